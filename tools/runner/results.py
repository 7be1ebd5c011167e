# SPDX-License-Identifier: GPL-2.0
"""Test results: read from KTAP, shown to the user, and written as JUnit XML."""

import importlib
import os
import re
import sys
import textwrap
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TextIO
from xml.etree import ElementTree

from . import source
from .steps import Failure, duration

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f]")


@dataclass(frozen=True)
class Case:
    name: str
    failure: str | None = None
    group: str = ""
    """What it belongs to, in a suite that has several parts."""


def attempted(name: str, check: Callable[[], object]) -> Case:
    """Makes a case of a function that raises `Failure` if it fails."""
    try:
        check()
    except Failure as failure:
        return Case(name, str(failure))
    return Case(name)


@dataclass(frozen=True)
class Suite:
    name: str
    run: Callable[[], list[Case]]
    may_be_empty: bool = False
    """Whether a filter may leave it without tests."""
    in_background: bool = False
    """Whether it takes no turn, but runs on the CPU time that the other suites leave."""


def chosen(suites: Sequence[Suite], substring: str) -> list[Suite]:
    found = [suite for suite in suites if substring in suite.name]
    if not found:
        raise Failure(f"FILTER={substring} is in none of: {' '.join(s.name for s in suites)}")
    return found


def _kunit_tool(module: str) -> Any:
    folder = str(source.tree() / "tools/testing/kunit")
    if folder not in sys.path:
        sys.path.append(folder)
    return importlib.import_module(module)


def _leaves(test: Any, prefix: str) -> Iterator[Case]:
    for child in test.subtests:
        name = prefix + (child.name or "(unfinished)")
        cases = list(_leaves(child, f"{name}."))
        yield from cases
        # A skipped test has not passed. A suite can fail although none of its tests did.
        if child.status.name != "SUCCESS" and not any(case.failure for case in cases):
            yield Case(name, "\n".join([*child.log, child.status.name]))
        elif not cases:
            yield Case(name)


def documents(text: str) -> list[str]:
    """Splits KTAP. Each module that is loaded starts a document, and so does each group."""
    return re.split(r"^(?=KTAP version)", text, flags=re.MULTILINE)[1:]


def parse_ktap(text: str) -> list[Case]:
    """Reads KTAP with the kernel's own parser."""
    parser, printer = _kunit_tool("kunit_parser"), _kunit_tool("kunit_printer")
    cases = []
    for document in documents(text):
        test = parser.parse_run_tests(document.splitlines(), printer.null_printer)
        found = list(_leaves(test, ""))
        if found and test.counts.errors and not any(case.failure for case in found):
            found.append(Case("ktap", f"The results are malformed:\n{document}"))
        cases += found
    return cases


class Report:
    """Runs suites side by side, and shows each as it ends."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self._suites: list[tuple[str, list[Case], float]] = []
        self._lock = threading.Lock()

    def _show(self, text: str) -> None:
        print(text, file=self._stream, flush=True)

    def _run_one(self, suite: Suite) -> None:
        start = time.monotonic()
        try:
            cases = suite.run()
        except Failure as failure:
            cases = [Case("run", str(failure))]
        if not cases and suite.may_be_empty:
            return
        cases = cases or [Case("run", "No test ran.")]
        seconds = time.monotonic() - start
        failed = [case for case in cases if case.failure is not None]
        with self._lock:
            self._suites.append((suite.name, cases, seconds))
            for case in failed:
                detail = textwrap.indent(str(case.failure), "    ")
                self._show(f"FAILED {case.group or suite.name}: {case.name}\n{detail}")
            score = f"{len(cases) - len(failed)}/{len(cases)}"
            verdict = "FAIL" if failed else "ok"
            self._show(f"{verdict:4} {suite.name:32} {score:>9}  {duration(seconds)}")

    def _junit(self) -> ElementTree.ElementTree:
        top = ElementTree.Element("testsuites")
        for name, cases, seconds in self._suites:
            failures = sum(case.failure is not None for case in cases)
            counts = {"tests": str(len(cases)), "failures": str(failures), "time": f"{seconds:.1f}"}
            suite = ElementTree.SubElement(top, "testsuite", counts, name=name)
            for case in cases:
                names = {"classname": case.group or name, "name": case.name}
                element = ElementTree.SubElement(suite, "testcase", names)
                if case.failure is not None:
                    text = _NOT_IN_XML.sub("", case.failure)
                    ElementTree.SubElement(element, "failure").text = text
        ElementTree.indent(top)
        return ElementTree.ElementTree(top)

    def run(self, suites: Sequence[Suite], junit: Path, at_once: int = 1) -> bool:
        """Ends with the XML and the closing line, and returns whether all passed."""
        with (
            ThreadPoolExecutor(at_once) as pool,
            # On Linux, niceness belongs to a thread and to what it starts.
            ThreadPoolExecutor(1, initializer=os.nice, initargs=(10,)) as background,
        ):
            runs = [
                (background if suite.in_background else pool).submit(self._run_one, suite)
                for suite in suites
            ]
            try:
                for run in runs:
                    run.result()
            finally:
                for run in runs:
                    run.cancel()
        if not self._suites:
            self._run_one(Suite("all", list))
        junit.parent.mkdir(parents=True, exist_ok=True)
        self._junit().write(junit, encoding="utf-8", xml_declaration=True)
        cases = [(case.group or name, case) for name, suite, _ in self._suites for case in suite]
        failed = [f"{name}: {case.name}" for name, case in cases if case.failure is not None]
        for name in failed:
            self._show(f"failed: {name}")
        self._show(f"{len(cases) - len(failed)} passed, {len(failed)} failed")
        return not failed
