# SPDX-License-Identifier: GPL-2.0
"""The variables of make's command line, which arrive in the environment."""

import os
from pathlib import Path

from .steps import Failure


def text(name: str, default: str = "") -> str:
    return os.environ.get(name) or default


def number(name: str, least: int) -> int | None:
    if not text(name):
        return None
    if not text(name).isdecimal() or int(text(name)) < least:
        raise Failure(f"{name}={text(name)} is not a whole number of at least {least}.")
    return int(text(name))


def path(name: str) -> Path | None:
    if not text(name):
        return None
    found = Path(text(name)).expanduser().resolve()
    if not found.exists():
        raise Failure(f"{name}={text(name)} does not exist.")
    return found


def for_guest() -> dict[str, str]:
    """Returns SEED and ROUNDS as the guest's tests read them."""
    given = {"GUEST_SEED": number("SEED", 0), "GUEST_ROUNDS": number("ROUNDS", 1)}
    return {name: str(value) for name, value in given.items() if value is not None}
