# SPDX-License-Identifier: GPL-2.0
"""Shows that each way in which a test can go wrong fails the run, and for the right reason."""

import io
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from . import cache, suites
from .machine import Prepared
from .qemu import Job
from .results import Case, Report, Suite, attempted
from .steps import CHECKOUT, Failure, attempt

_PASSES = "printf 'KTAP version 1\\n1..1\\nok 1 passes\\n'"
_BARE = Job("", "", board=None, modules=(), wait_for_nodes=False)


@dataclass(frozen=True)
class _Fault:
    name: str
    script: str
    cause: str
    """What the run must say."""
    needs_sanitizers: bool = False


def _module(fault: str) -> str:
    return f"insmod /extra/faulty.ko fault={fault}; rmmod faulty"


def _for_sanitizer(fault: str, cause: str) -> _Fault:
    return _Fault(fault, _module(fault), cause, needs_sanitizers=True)


_FAILED_TEST = _Fault("failed-test", f"dmesg -c >/dev/null; {_module('')}; dmesg", "faulty.fails")
_WARNING = _Fault("kernel-warning", _module("kernel-warning"), "at warning+")
_HANG = _Fault("hang", "sleep 1000", "hung")
# The ISL98002's ID register is read-only.
_VIOLATION = _Fault("model-violation", "sleep 1; i2cset -y 0 0x4c 0x00 0x04", "saw a violation")
_USE_AFTER_FREE = _for_sanitizer("use-after-free", "KASAN: slab-use-after-free")
_LEAK = _for_sanitizer("leak", "unreferenced object")
_ATOMIC_SLEEP = _for_sanitizer("atomic-sleep", "sleeping function called")
_FREED_TIMER = _for_sanitizer("freed-timer", "ODEBUG: free active")
# Lockdep stops at its first report, and at KASAN's.
_INVERSION = _for_sanitizer("lock-inversion", "circular locking dependency")
_IRQ_UNSAFE = _for_sanitizer("irq-unsafe-lock", "inconsistent lock state")
_NO_LEAK_CHECK = _Fault(
    "stopped-kmemleak", "echo off >/sys/kernel/debug/kmemleak", "kmemleak stopped", True
)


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
    """Faults share a boot where they can. The run must name each of them as a failure."""
    machine = prepared.with_modules(CHECKOUT / "tools/selftest")

    def fails(job: Job, faults: Sequence[_Fault]) -> list[Case]:
        faults = [f for f in faults if prepared.flavour == "debug" or not f.needs_sanitizers]
        job = replace(job, script="\n".join([job.script, *(f.script for f in faults), "true"]))
        printed = io.StringIO()
        with cache.scratch() as folder:
            suite = Suite("provoked", partial(suites.run, machine, job, ["provoked"]))
            passed = Report(printed).run([suite], folder / "junit.xml")
        check = partial(_expect_failure, passed, printed.getvalue())
        return [attempted(f"{f.name} fails the run", partial(check, f.cause)) for f in faults]

    passing = Job("selftest-passing", _PASSES, modules=("analog-sim",), wait_for_nodes=False)
    kunit = ("kunit.enable=1", "kunit.filter_glob=faulty", "printk.time=0")
    failing = replace(_BARE, name="selftest-failing", kernel_arguments=kunit)
    hanging = replace(_BARE, name="selftest-hang", script=_PASSES, icount=False, timeout_s=10)
    return [
        *fails(passing, [_VIOLATION, _WARNING, _ATOMIC_SLEEP, _FREED_TIMER, _INVERSION, _LEAK]),
        *fails(failing, [_FAILED_TEST, _IRQ_UNSAFE, _USE_AFTER_FREE, _NO_LEAK_CHECK]),
        *fails(hanging, [_HANG]),
        attempted("no-tests fails the command", partial(_make_without_tests, prepared.flavour)),
    ]
