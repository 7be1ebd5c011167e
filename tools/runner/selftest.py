# SPDX-License-Identifier: GPL-2.0
"""Shows that each way in which a test can go wrong fails the run, and for the right reason."""

import io
import re
from dataclasses import replace
from functools import partial

from . import cache, suites
from .machine import Prepared
from .qemu import Job
from .results import Case, Report, Suite, attempted
from .steps import CHECKOUT, Failure, attempt

_PASSES = "printf 'KTAP version 1\\n1..1\\nok 1 passes\\n'"
_BARE = Job("", "", board=None, modules=(), wait_for_nodes=False)


def _expect_failure(passed: bool, printed: str, cause: str) -> None:
    if passed or not re.search(r"^\d+ passed, [1-9]\d* failed$", printed, re.MULTILINE):
        raise Failure(f"The run did not fail:\n{printed}")
    if cause not in printed:
        raise Failure(f"The run failed without saying '{cause}':\n{printed}")


def _make_without_tests(flavour: str) -> None:
    with cache.scratch() as out:
        make = ("make", "-C", str(CHECKOUT), "kunit", f"KERNEL={flavour}", f"OUT={out}")
        _expect_failure(*attempt([*make, "FILTER=no_such_suite"]), "No test ran")


def run(prepared: Prepared) -> list[Case]:
    machine = prepared.with_modules(CHECKOUT / "tools/selftest")

    def fails(name: str, cause: str, script: str, job: Job = _BARE, boot: str = "") -> Case:
        arguments = (boot or "kunit.enable=0 kmemleak=off").split()
        job = replace(job, name=f"selftest-{name}", script=script, kernel_arguments=arguments)
        printed = io.StringIO()
        with cache.scratch() as folder:
            suite = Suite(name, partial(suites.run, machine, job))
            passed = Report(printed).run([suite], folder / "junit.xml")
        check = partial(_expect_failure, passed, printed.getvalue(), cause)
        return attempted(f"{name} fails the run", check)

    def after_passing(fault: str) -> str:
        return f"{_PASSES}; insmod /extra/faulty.ko fault={fault}; true"

    cases = [
        fails(
            "failed-test",
            "faulty.fails",
            "dmesg -c >/dev/null; insmod /extra/faulty.ko; dmesg",
            boot="kunit.enable=1 kunit.filter_glob=faulty printk.time=0 kmemleak=off",
        ),
        fails("kernel-warning", "WARNING", after_passing("warning")),
        fails("hang", "hung", f"{_PASSES}; sleep 1000", replace(_BARE, icount=False, timeout_s=10)),
        fails(
            "model-violation",
            "violation:",
            # The ISL98002's ID register is read-only.
            f"{_PASSES}; sleep 1; i2cset -y 0 0x4c 0x00 0x04",
            Job("", "", modules=("analog-sim",), wait_for_nodes=False),
        ),
        attempted("no-tests fails the command", partial(_make_without_tests, prepared.flavour)),
    ]
    if prepared.flavour == "debug":
        cases.append(fails("use-after-free", "KASAN", after_passing("use-after-free")))
        cases.append(fails("leak", "Memory leaked", after_passing("leak"), boot="kunit.enable=0"))
    return cases
