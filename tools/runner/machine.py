# SPDX-License-Identifier: GPL-2.0
"""All the set-up that a boot needs, in an order that keeps the cores busy."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from . import cache, guests, image, kernel, modules, roots
from .modules import Modules
from .programs import Program
from .qemu import Machine
from .steps import together


@dataclass(frozen=True)
class Prepared:
    machine: Machine
    modules: Modules
    flavour: str

    def with_modules(self, folder: Path) -> Machine:
        """Builds an external module folder, and adds its modules to the guest's /extra."""
        files = {f"extra/{path.name}": path for path in self.modules.extra(folder)}
        return replace(self.machine, initramfs=self.machine.initramfs + image.archive(files))


def prepare(flavour: str, programs: Sequence[Program], *, kunit: bool = True) -> Prepared:
    """Builds what is missing. Downloads and cargo run while the kernel compiles."""
    built: list[Modules] = []
    binaries: dict[str, Path] = {}

    def kernel_side() -> None:
        built.append(modules.build(kernel.for_tests(flavour), kunit=kunit))

    def user_side() -> None:
        roots.COMPILER.path()
        together(roots.BOARD.path, guests.ARM64.programs().path)
        binaries.update({program.name: program.binary() for program in programs})

    together(kernel_side, user_side)
    ours = built[0]
    with cache.scratch() as top:
        initramfs = image.build(image.install(ours, top), binaries, guests.ARM64)
    # Without a debug flag, the allocator keeps stale pointers that hide a leak from kmemleak.
    arguments = ("slab_debug=Z,kmalloc-*",) if flavour == "debug" else ()
    return Prepared(Machine(ours.kernel, initramfs, guests.ARM64, arguments), ours, flavour)
