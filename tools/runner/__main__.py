# SPDX-License-Identifier: GPL-2.0
"""The Makefile's targets. Each returns whether it succeeded, or raises `Failure`."""

import shutil
import subprocess
import sys
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from . import (
    bench,
    cache,
    devicetree,
    dist,
    install,
    lint,
    machine,
    matrix,
    options,
    programs,
    selftest,
    suites,
)
from .programs import ANALOG_CTL, GUEST_TESTS
from .qemu import Job, Machine
from .results import Report, Suite, chosen
from .steps import CHECKOUT, JOBS, OUT, Failure, say


def _flavour() -> str:
    return options.text("KERNEL", "default")


def _run_suites(every: Sequence[Suite], at_once: int = JOBS) -> bool:
    return Report(sys.stdout).run(every, OUT / "junit.xml", at_once)


def _user_job(name: str, script: str) -> tuple[Machine, Job]:
    board = options.path("BOARD") or devicetree.DEFAULT_BOARD
    job = Job(name, script, board, timeout_s=options.number("TIMEOUT", 1) or Job.timeout_s)
    extra = options.path("MODULES")
    prepared = machine.prepare(_flavour(), [ANALOG_CTL])
    return prepared.with_modules(extra) if extra else prepared.machine, job


def make_demo() -> bool:
    board = machine.prepare(_flavour(), [ANALOG_CTL], kunit=False).machine
    outcome = board.run(Job("demo", (CHECKOUT / "tools/demo.sh").read_text()), echo=True)
    outcome.check()
    print(f"\nThe pictures are in {OUT}")
    return True


def make_run() -> bool:
    script = options.path("SCRIPT")
    if not script or script.is_dir():
        raise Failure("Name the shell script to run: make run SCRIPT=file")
    board, job = _user_job("run", script.read_text(errors="surrogateescape") + "\n")
    board.run(job, echo=True).check()
    return True


def make_shell() -> bool:
    board, job = _user_job("shell", "")
    say("Leave with `exit`, which brings the guest's /out to out/. Ctrl-A X stops QEMU at once.")
    board.interact(replace(job, kernel_arguments=(*job.kernel_arguments, "quiet")))
    return True


def make_bench() -> bool:
    """A missed target is shown, but only a measurement that breaks fails the command."""
    selection = suites.Selection.from_options()
    prepared = machine.prepare("default", [ANALOG_CTL, GUEST_TESTS], kunit=False)
    shutil.rmtree(bench.GUEST_RESULTS, ignore_errors=True)
    passed = _run_suites(suites.groups(prepared, "bench", selection))
    bench.publish(prepared.modules)
    return passed


def make_test() -> bool:
    flavour = options.text("KERNEL", "debug")
    everything = suites.Selection(environment=options.for_guest())
    prepared = machine.prepare(flavour, [ANALOG_CTL, GUEST_TESTS])
    return _run_suites(
        [
            *suites.groups(prepared, "run", everything),
            Suite("kunit", partial(suites.kunit, prepared)),
            Suite("runner-selftest", partial(selftest.run, prepared)),
            Suite("analog-ctl-on-the-host", partial(suites.on_host, ANALOG_CTL)),
            Suite("minimal-subdev", partial(suites.minimal_subdev, prepared)),
            *(replace(suite, in_background=True) for suite in lint.suites(flavour)),
        ]
    )


def make_lint() -> bool:
    return _run_suites(lint.suites(_flavour(), options.text("FILTER")))


def make_kunit() -> bool:
    prepared = machine.prepare(_flavour(), [])
    return _run_suites([Suite("kunit", partial(suites.kunit, prepared, options.text("FILTER")))])


def make_guest_test() -> bool:
    selection = suites.Selection.from_options()
    prepared = machine.prepare(_flavour(), [ANALOG_CTL, GUEST_TESTS])
    return _run_suites(suites.groups(prepared, "run", selection))


def make_matrix() -> bool:
    return _run_suites(chosen(matrix.SUITES, options.text("FILTER")), at_once=1)


def make_check_kernel() -> bool:
    install.check_kernel(Path(options.text("KDIR")).expanduser())
    return True


def make_kernel_install() -> bool:
    tree = options.path("KDIR")
    if not tree:
        raise Failure("Name the kernel's source tree: make kernel-install KDIR=dir")
    print(f"{install.into_tree(tree)} files of {tree} changed.")
    print("Enable CONFIG_VIDEO_ISL9800X or CONFIG_VIDEO_ADV728X there, and build the kernel.")
    return True


def make_docs() -> bool:
    lint.manual(OUT / "html")
    print(OUT / "html/index.html")
    return True


def make_dist() -> bool:
    print(dist.tarball())
    return True


def make_toolchain_run() -> bool:
    command = programs.toolchain(
        *("sh", "-c", options.text("CMD", "bash")), target=cache.of_checkout("target")
    )
    return subprocess.call(command) == 0


def main() -> int:
    target: Callable[[], bool] = globals()[f"make_{sys.argv[1].replace('-', '_')}"]
    try:
        return 0 if target() else 1
    except (Failure, OSError) as failure:
        say(str(failure))
        return 1
    except KeyboardInterrupt:
        say("Interrupted. The same command resumes the set-up.")
        return 130


if __name__ == "__main__":
    sys.exit(main())
