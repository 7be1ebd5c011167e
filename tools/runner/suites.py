# SPDX-License-Identifier: GPL-2.0
"""The tests that run in the guest: KUnit, and the groups of tools/guest."""

import json
import shlex
from collections.abc import Mapping
from dataclasses import replace

from . import modules
from .machine import Prepared
from .qemu import Job, Machine, Outcome
from .results import Case, parse_ktap
from .steps import CHECKOUT, Failure, tail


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


def run(machine: Machine, job: Job) -> list[Case]:
    """Runs a job that prints KTAP."""
    outcome = machine.run(job)
    outcome.log.with_suffix(".ktap").write_text(outcome.output)
    return _with_verdict(parse_ktap(outcome.output), outcome)


def groups(
    machine: Machine, verb: str, only: str, substring: str, environment: Mapping[str, str]
) -> list[Job]:
    """Returns a job for each group of `guest-tests run` or `bench`, the longest first."""
    script = "guest-tests list --bench" if verb == "bench" else "guest-tests list"
    # The leak scan would take longer than the rest of this boot.
    bare = Job("list", script, board=None, modules=(), wait_for_nodes=False)
    listing = machine.run(replace(bare, kernel_arguments=("kmemleak=off",)))
    listing.check()
    jobs = [
        Job(
            group["group"],
            shlex.join(["guest-tests", verb, group["group"], *filter(None, [substring])]),
            board=CHECKOUT / group["board"],
            modules=group["modules"],
            wait_for_nodes=False,
            icount=group["icount"],
            timeout_s=group["timeout_s"],
            environment=environment,
        )
        for group in map(json.loads, listing.output.splitlines())
    ]
    names = [job.name for job in jobs]
    if unknown := set(only.split()) - set(names):
        raise Failure(f"There is no group {min(unknown)}. The groups are: {' '.join(names)}")
    chosen = [job for job in jobs if job.name in (only.split() or names)]
    return sorted(chosen, key=lambda job: -job.timeout_s)
