# SPDX-License-Identifier: GPL-2.0
"""Running the steps of a job, and telling the user about them."""

import os
import shlex
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[2]
OUT = Path(os.environ.get("OUT") or CHECKOUT / "out").expanduser().resolve()
JOBS = len(os.sched_getaffinity(0))

Command = Sequence[str | Path]


class Failure(Exception):
    """Ends the job. The message is all that the user is shown."""


def say(message: str) -> None:
    """Reports progress on stderr, which leaves stdout to the results."""
    sys.stderr.write(f"{message}\n")
    sys.stderr.flush()


def duration(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes} min {rest} s" if minutes else f"{rest} s"


@contextmanager
def step(what: str, estimate: str) -> Iterator[None]:
    say(f"[set-up] {what} (about {estimate} on two cores)")
    start = time.monotonic()
    yield
    say(f"[set-up] {what}: done in {duration(time.monotonic() - start)}")


def tail(text: str, lines: int = 40) -> str:
    return "\n".join(text.splitlines()[-lines:])


def attempt(command: Command) -> tuple[bool, str]:
    """Returns whether a command succeeded, and all that it printed."""
    done = subprocess.run(
        command,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
        check=False,
    )
    return done.returncode == 0, done.stdout


def output(what: str, command: Command) -> str:
    """Runs a short command and returns all that it printed."""
    ok, text = attempt(command)
    if not ok:
        raise Failure(f"{what} failed:\n{text.rstrip()}")
    return text


def silent(what: str, command: Command) -> None:
    """Runs a checker, whose every remark is a failure whatever its status."""
    if text := output(what, command).rstrip():
        raise Failure(f"{what} found:\n{text}")


def logged(what: str, command: Command, log: Path, *, shown_lines: int = 40) -> str:
    """Runs a long command, whose progress can be followed in `log`. Returns what it printed."""
    with log.open("w") as file:
        print(shlex.join(map(str, command)), file=file, flush=True)
        status = subprocess.call(command, stdin=subprocess.DEVNULL, stdout=file, stderr=file)
    text = log.read_text(errors="replace").partition("\n")[2]
    if status:
        raise Failure(f"{what} failed:\n{tail(text, shown_lines)}\nThe whole log is {log}")
    return text


def together(*jobs: Callable[[], object]) -> None:
    """Runs jobs side by side, and fails as the first of them that failed."""

    def run(job: Callable[[], object]) -> None:
        try:
            job()
        except Failure as failure:
            cause = str(failure).splitlines()[0].rstrip(":")
            say(f"{cause}; details follow when the other steps have ended")
            raise

    with ThreadPoolExecutor(len(jobs)) as pool:
        for future in [pool.submit(run, job) for job in jobs]:
            future.result()
