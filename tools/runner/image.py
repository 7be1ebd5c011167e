# SPDX-License-Identifier: GPL-2.0
"""The guest's initramfs. It is not compressed: unpacking under emulation would take longer."""

import re
import shutil
import stat
from collections.abc import Mapping
from pathlib import Path, PurePosixPath

from . import cache, checkout, modules, roots
from .guests import Guest
from .kernel import Kernel
from .modules import Modules
from .steps import CHECKOUT, output

_DEBIAN_PROGRAMS = (
    *(f"usr/bin/{name}" for name in ("media-ctl", "v4l2-compliance", "v4l2-ctl")),
    *(f"usr/sbin/{name}" for name in ("i2cdetect", "i2cdump", "i2cget", "i2cset", "i2ctransfer")),
    "usr/sbin/v4l2-dbg",
    "usr/bin/busybox",
)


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


def _debian_part(guest: Guest) -> bytes:
    """Debian's programs, with only the libraries that they load."""
    root, libraries = guest.programs().path(), f"usr/lib/{guest.triplet}"

    def fill(path: Path) -> None:
        names: set[str] = set()
        new = {*_DEBIAN_PROGRAMS, f"{libraries}/{guest.loader}"}
        while new:
            names |= new
            readelf = roots.BOARD.command("readelf", "-d", *new, read={"/g": root}, cwd="/g")
            needed = re.findall(r"Shared library: \[(.+)\]", output("readelf", readelf))
            new = {f"{libraries}/{name}" for name in needed} - names
        links = {name: f"usr/{name}" for name in ("bin", "sbin", "lib")}
        links[f"usr/lib/{guest.loader}"] = f"/{libraries}/{guest.loader}"
        (path / "cpio").write_bytes(archive({name: root / name for name in sorted(names)}, links))

    return (cache.entry("initramfs", (root.name, _DEBIAN_PROGRAMS), fill) / "cpio").read_bytes()


def install_kernel_modules(kernel: Kernel, top: Path) -> Path:
    """Fills lib/modules/<release> under `top`, and returns that folder."""
    folder = top / "lib/modules" / kernel.release()
    folder.mkdir(parents=True)
    indexes = [kernel.build / f"modules.{name}" for name in ("order", "builtin", "builtin.modinfo")]
    for path in (*modules.listed(kernel.build), *indexes):
        shutil.copy(path, folder)
    return folder


def install(ours: Modules, top: Path) -> Path:
    """As `install_kernel_modules`, with our modules too, and indexed for modprobe."""
    folder = install_kernel_modules(ours.kernel, top)
    with cache.locked(ours.build):
        for path in modules.listed(ours.build):
            shutil.copy(path, folder)
    output("depmod", roots.BOARD.command("depmod", "-b", "/m", folder.name, write={"/m": top}))
    return folder


def build(installed: Path, programs: Mapping[str, Path], guest: Guest) -> bytes:
    files: dict[str, Path] = {"init": CHECKOUT / "tools/init.sh"}
    files |= {f"usr/bin/{name}": path for name, path in programs.items()}
    files |= {str(name): CHECKOUT / name for name in checkout.files("samples")}
    for path in filter(Path.is_file, installed.rglob("*")):
        files[f"usr/lib/modules/{path.relative_to(installed.parent)}"] = path
    return _debian_part(guest) + archive(files)
