# SPDX-License-Identifier: GPL-2.0
"""The guest's initramfs. It is not compressed: unpacking under emulation would take longer."""

import re
import shutil
import stat
from collections.abc import Mapping
from pathlib import Path, PurePosixPath

from . import cache, checkout, modules, roots
from .modules import Modules
from .steps import CHECKOUT, output

_DEBIAN_PROGRAMS = (
    *(f"usr/bin/{name}" for name in ("media-ctl", "v4l2-compliance", "v4l2-ctl")),
    *(f"usr/sbin/{name}" for name in ("i2cdetect", "i2cdump", "i2cget", "i2cset", "i2ctransfer")),
    "usr/sbin/v4l2-dbg",
    "usr/bin/busybox",
)
_LIBRARIES = "usr/lib/aarch64-linux-gnu"
_LOADER = "ld-linux-aarch64.so.1"


def _record(name: str, mode: int, data: bytes = b"") -> bytes:
    """One member of a "newc" archive, as Documentation/driver-api/early-userspace defines it."""
    path = name.encode() + b"\0"
    fields = (0, mode, 0, 0, 1, 0, len(data), 0, 0, 0, 0, len(path), 0)
    header = b"070701" + b"".join(b"%08x" % field for field in fields) + path
    return header + bytes(-len(header) % 4) + data + bytes(-len(data) % 4)


def archive(files: Mapping[str, Path | bytes], links: Mapping[str, str] | None = None) -> bytes:
    """Packs executable files and symbolic links. The kernel reads archives back to back."""
    links = links or {}
    folders = {str(parent) for name in (*files, *links) for parent in PurePosixPath(name).parents}
    records = [_record(name, stat.S_IFDIR | 0o755) for name in sorted(folders - {"."})]
    for name, content in files.items():
        data = content if isinstance(content, bytes) else content.read_bytes()
        records.append(_record(name, stat.S_IFREG | 0o755, data))
    records += [_record(name, stat.S_IFLNK | 0o777, to.encode()) for name, to in links.items()]
    return b"".join([*records, _record("TRAILER!!!", 0)])


def _debian_part() -> bytes:
    """Debian's programs, with only the libraries that they load."""
    guest = roots.GUEST.path()

    def fill(path: Path) -> None:
        names: set[str] = set()
        new = {*_DEBIAN_PROGRAMS, f"{_LIBRARIES}/{_LOADER}"}
        while new:
            names |= new
            readelf = roots.BOARD.command("readelf", "-d", *new, read={"/g": guest}, cwd="/g")
            needed = re.findall(r"Shared library: \[(.+)\]", output("readelf", readelf))
            new = {f"{_LIBRARIES}/{name}" for name in needed} - names
        links = {name: f"usr/{name}" for name in ("bin", "sbin", "lib")}
        links[f"usr/lib/{_LOADER}"] = f"/{_LIBRARIES}/{_LOADER}"
        (path / "cpio").write_bytes(archive({name: guest / name for name in sorted(names)}, links))

    return (cache.entry("initramfs", (guest.name, _DEBIAN_PROGRAMS), fill) / "cpio").read_bytes()


def _modules_part(ours: Modules) -> bytes:
    """The kernel's modules and ours, indexed for modprobe."""
    kernel, release = ours.kernel.build, ours.kernel.release()
    with cache.scratch() as top:
        folder = top / "lib/modules" / release
        folder.mkdir(parents=True)
        indexes = [kernel / f"modules.{name}" for name in ("order", "builtin", "builtin.modinfo")]
        with cache.locked(ours.build):
            for path in (*modules.listed(kernel), *modules.listed(ours.build), *indexes):
                shutil.copy(path, folder)
        output("depmod", roots.BOARD.command("depmod", "-b", "/m", release, write={"/m": top}))
        return archive({f"usr/lib/modules/{release}/{p.name}": p for p in folder.iterdir()})


def build(ours: Modules, programs: Mapping[str, Path]) -> bytes:
    files: dict[str, Path] = {"init": CHECKOUT / "tools/init.sh"}
    files |= {f"usr/bin/{name}": path for name, path in programs.items()}
    files |= {str(name): CHECKOUT / name for name in checkout.files("samples")}
    return _debian_part() + _modules_part(ours) + archive(files)
