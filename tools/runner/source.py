# SPDX-License-Identifier: GPL-2.0
"""The kernel's source: the user's own tree, Debian's package, or kernel.org's tarball."""

import os
import re
import shutil
import urllib.request
from pathlib import Path

from . import cache, roots
from .steps import Failure, logged, say, step

SERIES = "7.3"


def version(tree: Path) -> tuple[int, ...]:
    """Returns the version that a kernel tree's Makefile states."""
    makefile = tree / "Makefile"
    text = makefile.read_text(errors="replace") if makefile.is_file() else ""
    found = re.search(r"^VERSION = (\d+)\nPATCHLEVEL = (\d+)\nSUBLEVEL = (\d+)", text, re.MULTILINE)
    if not found:
        raise Failure(f"{tree} is not a kernel source tree: no Makefile there states a version.")
    return tuple(map(int, found.groups()))


def _from_debian(series: str, folder: Path) -> Path:
    roots.install(folder, f"linux-source-{series}", "--variant=extract")
    return folder / f"usr/src/linux-source-{series}.tar.xz"


def _from_kernel_org(series: str, folder: Path) -> Path:
    mirror = os.environ.get("KERNEL_MIRROR") or "https://cdn.kernel.org/pub/linux/kernel"
    tarball = folder / f"linux-{series}.tar.xz"
    url = f"{mirror}/v{series.split('.')[0]}.x/{tarball.name}"
    try:
        with urllib.request.urlopen(url, timeout=60) as reply, tarball.open("wb") as file:
            shutil.copyfileobj(reply, file)
    except (OSError, ValueError) as error:
        raise Failure(
            f"Downloading {url} failed: {error}\n"
            f"Pass KERNEL_SRC=<a Linux {series} tree>, or KERNEL_MIRROR=<a kernel.org mirror>."
        ) from error
    return tarball


def fetched(series: str) -> Path:
    def fill(path: Path) -> None:
        with step(f"fetching the source of Linux {series}", "1 min"):
            download, tree = path / "download", path / "linux"
            for folder in (download, tree):
                shutil.rmtree(folder, ignore_errors=True)
                folder.mkdir()
            try:
                tarball = _from_debian(series, download)
            except Failure:
                log = cache.beside(download, "log")
                say(f"[set-up] no linux-source-{series} from Debian (see {log}); trying kernel.org")
                tarball = _from_kernel_org(series, download)
            unpack = ["tar", "-xC", str(tree), "--strip-components=1", "--no-same-owner", "-f"]
            logged("Unpacking the kernel", [*unpack, tarball], path / "unpack.log")
            shutil.rmtree(download)

    return cache.entry(f"source-{series}", series, fill) / "linux"


def own_tree() -> Path | None:
    """Returns the tree that KERNEL_SRC names, if it is set."""
    name = os.environ.get("KERNEL_SRC")
    if not name:
        return None
    path = Path(name).expanduser().resolve()
    version(path)
    return path


def tree() -> Path:
    return own_tree() or fetched(SERIES)
