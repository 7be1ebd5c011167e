# SPDX-License-Identifier: GPL-2.0
"""The project's own files. A release tarball has no git to ask."""

import fnmatch
import hashlib
import os
from collections.abc import Iterable
from pathlib import Path

from .steps import CHECKOUT


def files(folder: str = "", top: Path = CHECKOUT) -> list[Path]:
    """Returns the files under `folder`, relative to `top`, less those that .gitignore names."""
    lines = (CHECKOUT / ".gitignore").read_text().splitlines()
    ignored = [".git", *(line.strip("/") for line in lines if line and line[0] != "#")]

    def kept(names: list[str]) -> list[str]:
        return [n for n in names if not any(fnmatch.fnmatch(n, pattern) for pattern in ignored)]

    found = []
    for parent, folders, names in os.walk(top / folder):
        folders[:] = kept(folders)
        paths = (Path(parent, name) for name in kept(names))
        found += [path.relative_to(top) for path in paths if path.is_file()]
    return sorted(found)


def named(*patterns: str) -> list[Path]:
    return [name for name in files() if any(map(name.match, patterns))]


def digest(names: Iterable[Path], top: Path = CHECKOUT) -> str:
    """Hashes the names and the contents of files, of which some may be missing."""
    total = hashlib.sha256()
    for name in names:
        content = (top / name).read_bytes() if (top / name).is_file() else None
        total.update(repr((str(name), content)).encode())
    return total.hexdigest()
