# SPDX-License-Identifier: GPL-2.0
"""The cache outside the checkout. Any number of checkouts may use it at once."""

import fcntl
import hashlib
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from .steps import CHECKOUT, say


def directory(*parts: str) -> Path:
    """Returns a folder of the cache, which is created if need be."""
    default = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "analog-capture"
    top = Path(os.environ.get("ANALOG_CAPTURE_CACHE") or default).expanduser().resolve()
    path = top.joinpath(*parts)
    path.mkdir(parents=True, exist_ok=True)
    return path


def key(*inputs: object) -> str:
    return hashlib.sha256(repr(inputs).encode()).hexdigest()[:12]


def of_checkout(*parts: str) -> Path:
    """Returns a folder for the incremental builds of this checkout."""
    return directory("checkouts", f"{CHECKOUT.name}-{key(str(CHECKOUT))}", *parts)


def beside(path: Path, suffix: str) -> Path:
    return path.with_name(f"{path.name}.{suffix}")


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Keeps other processes and threads away from `path`."""
    with beside(path, "lock").open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            if str(os.getpid()) != _holder(path):
                say(f"[set-up] waiting for another run, which is building {path.name}")
            fcntl.flock(lock, fcntl.LOCK_EX)
        beside(path, "pid").write_text(str(os.getpid()))
        try:
            yield
        finally:
            beside(path, "pid").unlink(missing_ok=True)


def _holder(path: Path) -> str | None:
    try:
        return beside(path, "pid").read_text()
    except FileNotFoundError:
        return None


def entry(name: str, inputs: object, fill: Callable[[Path], None]) -> Path:
    """Returns the folder that `fill` makes from `inputs`, calling it only if none is complete.

    After an interruption `fill` is called on what it left, to resume or to start again.
    """
    path = directory() / f"{name}-{key(inputs)}"
    done = path / ".complete"
    if not done.exists():
        with locked(path):
            if not done.exists():
                path.mkdir(exist_ok=True)
                fill(path)
                done.touch()
    return path


@contextmanager
def scratch() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(dir=directory("tmp")) as path:
        yield Path(path)
