# SPDX-License-Identifier: GPL-2.0
"""The Makefile's targets. Its variables arrive in the environment."""

import os
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path

from . import cache, devicetree, machine, programs, suites
from .programs import ANALOG_CTL, GUEST_TESTS
from .qemu import Job, Machine
from .results import Report
from .steps import JOBS, OUT, Failure, say


def _variable(name: str, default: str = "") -> str:
    return os.environ.get(name) or default


def _path(name: str) -> Path | None:
    if not _variable(name):
        return None
    path = Path(_variable(name)).expanduser().resolve()
    if not path.exists():
        raise Failure(f"{name}={_variable(name)} does not exist.")
    return path


def _user_job(name: str, script: str) -> tuple[Machine, Job]:
    timeout = _variable("TIMEOUT", "300")
    if not timeout.isdecimal() or not int(timeout):
        raise Failure(f"TIMEOUT={timeout} is not a number of seconds.")
    job = Job(name, script, _path("BOARD") or devicetree.DEFAULT_BOARD, timeout_s=int(timeout))
    prepared = machine.prepare(_variable("KERNEL", "default"), [ANALOG_CTL], extra=_path("MODULES"))
    from . import modules  # TEMP
    have = [p.stem for p in modules.listed(prepared.modules.build)]  # TEMP
    job = replace(job, modules=[m for m in job.modules if m in have])  # TEMP
    if not job.board.exists(): job = replace(job, board=None, wait_for_nodes=False)  # TEMP
    return prepared.machine, job


def run() -> bool:
    script = _path("SCRIPT")
    if not script or script.is_dir():
        raise Failure("Name the shell script to run: make run SCRIPT=file")
    board, job = _user_job("run", script.read_text(errors="surrogateescape") + "\n")
    board.run(job, echo=True).check()
    return True


def shell() -> bool:
    board, job = _user_job("shell", "")
    say("Leave with `exit`, which brings the guest's /out to out/. Ctrl-A X stops QEMU at once.")
    board.interact(replace(job, kernel_arguments=(*job.kernel_arguments, "quiet")))
    return True


def _guest_suites(report: Report, board: Machine) -> list[Callable[[], None]]:
    seeds = {f"GUEST_{name}": _variable(name) for name in ("SEED", "ROUNDS") if _variable(name)}
    substring = _variable("FILTER")
    return [
        partial(report.run, job.name, partial(suites.run, board, job), may_be_empty=bool(substring))
        for job in suites.groups(board, "run", _variable("GROUP"), substring, seeds)
    ]


def _one_per_core(jobs: list[Callable[[], None]]) -> None:
    with ThreadPoolExecutor(JOBS) as pool:
        list(pool.map(lambda job: job(), jobs))


def kunit() -> bool:
    prepared = machine.prepare(_variable("KERNEL", "default"), [])
    report = Report()
    report.run("kunit", partial(suites.kunit, prepared, _variable("FILTER")))
    return report.finish(OUT / "junit.xml")


def guest_test() -> bool:
    prepared = machine.prepare(_variable("KERNEL", "default"), [ANALOG_CTL, GUEST_TESTS])
    report = Report()
    _one_per_core(_guest_suites(report, prepared.machine))
    return report.finish(OUT / "junit.xml")


def toolchain_run() -> bool:
    command = programs.toolchain(
        *("sh", "-c", _variable("CMD", "bash")), target=cache.of_checkout("target")
    )
    return subprocess.call(command) == 0


TARGETS = {
    target.__name__.replace("_", "-"): target
    for target in (run, shell, kunit, guest_test, toolchain_run)
}


def main() -> int:
    try:
        return 0 if TARGETS[sys.argv[1]]() else 1
    except (Failure, OSError) as failure:
        say(str(failure))
        return 1
    except KeyboardInterrupt:
        say("Interrupted. The same command resumes the set-up.")
        return 130


if __name__ == "__main__":
    sys.exit(main())
