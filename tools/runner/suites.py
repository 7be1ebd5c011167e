# SPDX-License-Identifier: GPL-2.0
"""The tests: KUnit, the groups of tools/guest, and the samples' own."""

import json
import re
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import zip_longest
from pathlib import Path
from typing import Any

from . import cache, machine, modules, options
from .machine import Prepared
from .programs import ANALOG_CTL, GUEST_TESTS, Program
from .qemu import Job, Machine, Outcome
from .results import Case, Suite, documents, parse_ktap
from .steps import CHECKOUT, Failure, tail


@dataclass(frozen=True)
class Selection:
    """Which guest tests to run; by default all."""

    groups: Sequence[str] = ()
    substring: str = ""
    environment: Mapping[str, str] = field(default_factory=dict)

    @staticmethod
    def from_options() -> "Selection":
        return Selection(options.text("GROUP").split(), options.text("FILTER"), options.for_guest())


def _with_verdict(cases: list[Case], outcome: Outcome) -> list[Case]:
    """Adds a failed case for whatever went wrong in a boot that no test has shown."""
    problems = outcome.problems.copy()
    if outcome.status and all(case.failure is None for case in cases):
        problems.append(f"It ended with status {outcome.status}:\n{tail(outcome.output)}")
    if not problems:
        return cases
    return [*cases, Case("boot", "\n".join([*problems, f"The kernel's log is {outcome.log}"]))]


def kunit(prepared: Prepared, glob: str = "") -> list[Case]:
    """KUnit runs a module's suites as it is loaded. The board is bare, so nothing probes."""
    arguments = ["kunit.enable=1", "printk.time=0"]
    if glob:
        arguments.append(f"kunit.filter_glob={glob}")
    job = Job(
        "kunit",
        "true",
        board=None,
        modules=[path.stem for path in modules.listed(prepared.modules.build)],
        wait_for_nodes=False,
        kernel_arguments=arguments,
    )
    outcome = prepared.machine.run(job)
    # The suites that ran before the first process are the kernel's own.
    return _with_verdict(parse_ktap(outcome.console.partition("Run /init")[2]), outcome)


def run(board: Machine, job: Job, names: Sequence[str], may_be_empty: bool = False) -> list[Case]:
    """Runs a job that prints one KTAP document for each of the groups in `names`."""
    outcome = board.run(job)
    outcome.log.with_suffix(".ktap").write_text(outcome.output)
    cases = []
    for name, document in zip_longest(names, documents(outcome.output), fillvalue=""):
        found = parse_ktap(document)
        if not found and not (document and may_be_empty):
            found = [Case("run", "No test ran.")]
        cases += [replace(case, group=name) for case in found]
    return _with_verdict(cases, outcome)


def _listed(prepared: Prepared, verb: str) -> dict[str, Any]:
    def fill(path: Path) -> None:
        script = "guest-tests list --bench" if verb == "bench" else "guest-tests list"
        # The leak scan would take longer than the rest of this boot.
        bare = Job("list", script, board=None, modules=(), wait_for_nodes=False)
        listing = prepared.machine.run(replace(bare, kernel_arguments=("kmemleak=off",)))
        listing.check()
        (path / "list").write_text(listing.output)

    listing = cache.entry("groups", (verb, GUEST_TESTS.binary().name), fill) / "list"
    return {group["group"]: group for group in map(json.loads, listing.read_text().splitlines())}


def groups(prepared: Prepared, verb: str, selection: Selection) -> list[Suite]:
    """Returns the boots that run the groups of `guest-tests run` or `bench`, the longest first."""
    every = _listed(prepared, verb)
    if unknown := set(selection.groups) - set(every):
        raise Failure(f"There is no group {min(unknown)}. The groups are: {' '.join(every)}")
    wanted = [group for name, group in every.items() if name in (selection.groups or every)]

    debug = prepared
    if prepared.flavour != "debug" and any(group["debug_kernel"] for group in wanted):
        debug = machine.prepare("debug", [ANALOG_CTL, GUEST_TESTS])

    boots: dict[object, list[Any]] = {}
    for group in wanted:
        other_kernel = group["debug_kernel"] and debug is not prepared
        needs = (group["board"], *group["modules"], group["icount"], other_kernel)
        # A measurement starts from a fresh kernel.
        boots.setdefault(group["group"] if verb == "bench" else needs, []).append(group)

    def suite(shared: list[Any]) -> Suite:
        first, names = shared[0], [group["group"] for group in shared]
        name = f"{names[0]}+{len(names) - 1}".removesuffix("+0")
        job = Job(
            name if verb == "run" else f"{verb}-{name}",
            shlex.join(["guest-tests", verb, ",".join(names), selection.substring]),
            board=CHECKOUT / first["board"],
            modules=first["modules"],
            wait_for_nodes=False,
            icount=first["icount"],
            timeout_s=sum(group["timeout_s"] for group in shared),
            environment=selection.environment,
        )
        board = (debug if first["debug_kernel"] else prepared).machine
        filtered = bool(selection.substring)
        return Suite(name, partial(run, board, job, names, filtered), may_be_empty=filtered)

    longest_first = sorted(boots.values(), key=lambda shared: -max(g["timeout_s"] for g in shared))
    return [suite(shared) for shared in longest_first]


def minimal_subdev(prepared: Prepared) -> list[Case]:
    """Does what `make run` does with the sample's module, board and script."""
    folder = CHECKOUT / "samples/minimal-subdev"
    board = prepared.with_modules(folder)
    job = Job(folder.name, (folder / "try.sh").read_text(), folder / "board.dts")
    return _with_verdict([Case("try.sh")], board.run(replace(job, wait_for_nodes=False)))


def on_host(program: Program) -> list[Case]:
    printed = program.cargo("test", "--locked")
    results = re.findall(r"^test (.+) \.\.\. (\w+)", printed, re.MULTILINE)
    return [Case(name, None if verdict == "ok" else verdict) for name, verdict in results]
