# SPDX-License-Identifier: GPL-2.0
"""Compiling boards."""

import re
from pathlib import Path

from . import cache, roots, source
from .guests import ARM64, Guest
from .steps import CHECKOUT, Failure, output, say

DEFAULT_BOARD = CHECKOUT / "dts/sim-default.dts"
# A board states the version. Of the 32 virtio slots QEMU fills the last first; the others would
# only slow down each boot, system suspend and check.
_UNWANTED = re.compile(r"/dts-v1/;|virtio_mmio@(?!a003e00)\w+ \{[^}]*\};")


def _generated(guest: Guest) -> Path:
    """Returns the folder of qemu-virt.dtsi, which is QEMU's own description of its machine."""
    # The second serial port exists only if something is attached to it.
    qemu = (*guest.qemu(), "-serial", "null", "-serial", "null")

    def fill(path: Path) -> None:
        dump = (*qemu, "-M", "dumpdtb=/dt/virt.dtb")
        output("Dumping QEMU's device tree", roots.BOARD.command(*dump, write={"/dt": path}))
        text = output("dtc", roots.BOARD.command("dtc", "-q", "/dt/virt.dtb", read={"/dt": path}))
        (path / "qemu-virt.dtsi").write_text(_UNWANTED.sub("", text))

    inputs = (qemu, _UNWANTED.pattern, roots.BOARD.versions("qemu-system-arm"))
    return cache.entry("qemu-virt", inputs, fill)


def build(board: Path, blob: Path, *dtc_options: str, guest: Guest = ARM64) -> str:
    """Compiles a board or an overlay to `blob`, and returns the warnings."""
    if not board.is_file():
        raise Failure(f"The board {board} does not exist.")
    inside = Path("/project", board.relative_to(CHECKOUT)) if CHECKOUT in board.parents else None
    read = {"/linux": source.tree(), "/generated": _generated(guest), "/board": board.parent}
    includes = ("/project/dts", "/generated", "/linux/scripts/dtc/include-prefixes")

    def run(*argv: str | Path) -> str:
        command = roots.BOARD.command(*argv, read=read, write={"/out": blob.parent})
        return output(f"Compiling {board}", command)

    expanded = f"/out/{blob.name}.dts"
    warnings = run(
        *("cpp", "-nostdinc", "-undef", "-D__DTS__", "-x", "assembler-with-cpp"),
        *(f"-I{folder}" for folder in includes),
        *(inside or f"/board/{board.name}", "-o", expanded),
    )
    return warnings + run("dtc", *dtc_options, "-o", f"/out/{blob.name}", expanded)


def build_to_boot(board: Path, blob: Path, guest: Guest) -> None:
    """Tests boot wrong boards on purpose, so dtc's remarks on them are left out."""
    if warnings := build(board, blob, "-q", guest=guest):
        say(warnings.rstrip())
