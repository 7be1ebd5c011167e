# SPDX-License-Identifier: GPL-2.0
"""`make dist`: the release tarball."""

import re
import tarfile
from pathlib import Path

from . import checkout
from .programs import ANALOG_CTL
from .steps import CHECKOUT, OUT, output


def _version() -> str:
    """The project has the version of its one program."""
    manifest = (CHECKOUT / ANALOG_CTL.folder / "Cargo.toml").read_text()
    return str(re.findall(r'^version = "(.+)"', manifest, re.MULTILINE)[0])


def _names() -> list[Path]:
    """In a clone, files that git does not track stay at home."""
    if not (CHECKOUT / ".git").exists():
        return checkout.files()
    tracked = output("git", ["git", "-C", CHECKOUT, "ls-files", "-z"]).split("\0")
    return [name for name in checkout.files() if str(name) in tracked]


def _anonymous(member: tarfile.TarInfo) -> tarfile.TarInfo:
    member.uid = member.gid = 0
    member.uname = member.gname = "root"
    member.mode = 0o755 if member.mode & 0o100 else 0o644
    return member


def tarball() -> Path:
    top = f"analog-capture-{_version()}"
    path = OUT / f"{top}.tar.gz"
    OUT.mkdir(parents=True, exist_ok=True)
    with tarfile.open(path, "w:gz") as tar:
        for name in _names():
            tar.add(CHECKOUT / name, f"{top}/{name}", filter=_anonymous)
    return path
