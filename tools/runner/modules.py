# SPDX-License-Identifier: GPL-2.0
"""Building the checkout's modules, and a user's, for a kernel in the cache."""

from dataclasses import dataclass
from pathlib import Path

from . import cache
from .kernel import Kernel
from .steps import JOBS, Command, Failure, logged, say, step

DRIVERS = ("isl9800x", "adv728x")
WITH_KUNIT = "CONFIG_VIDEO_RUST_KUNIT_TEST=y"
WITH_SIMULATOR = "CONFIG_VIDEO_ANALOG_SIM=m"


def listed(build: Path) -> list[Path]:
    """Returns the modules of a build folder; files of earlier builds do not count."""
    names = (build / "modules.order").read_text().split()
    return [(build / name).with_suffix(".ko") for name in names]


def _build(what: str, command: Command, folder: Path) -> None:
    with cache.locked(folder):
        log = cache.beside(folder, "log")
        warnings = logged(f"Building {what}", command, log, shown_lines=150)
    if warnings:
        say(warnings.rstrip())


@dataclass(frozen=True)
class Modules:
    """The drivers, their wrappers and the simulator."""

    kernel: Kernel
    build: Path
    variables: tuple[str, ...]

    def compile(self) -> None:
        command = self.kernel.make(
            *("-sk", f"-j{JOBS}", "M=/project", "MO=/build", WITH_SIMULATOR, *self.variables),
            "modules",
            write={"/build": self.build},
        )
        _build("the modules", command, self.build)

    def extra(self, folder: Path) -> list[Path]:
        """Builds a further external module folder, which may use the wrappers."""
        if not any((folder / name).is_file() for name in ("Kbuild", "Makefile")):
            raise Failure(f"MODULES={folder} has neither a Kbuild nor a Makefile.")
        build = cache.of_checkout(f"extra-{cache.key(str(folder), self.build.name)}")
        command = self.kernel.make(
            *("-s", f"-j{JOBS}", "M=/extra", "MO=/extra-build", *self.variables, "modules"),
            *("ANALOG_CAPTURE_BUILD=/build", "KBUILD_EXTRA_SYMBOLS=/build/Module.symvers"),
            read={"/extra": folder, "/build": self.build},
            write={"/extra-build": build},
        )
        _build(str(folder), command, build)
        if not listed(build):
            raise Failure(f"MODULES={folder} built no module: it needs an obj-m line.")
        return listed(build)


def _built(kernel: Kernel, kind: str, *variables: str) -> Modules:
    modules = Modules(kernel, cache.of_checkout(f"{kind}-{kernel.build.name}"), variables)
    if (modules.build / "Module.symvers").exists():
        modules.compile()
    else:
        with step(f"building the {kind} modules", "1 min"):
            modules.compile()
    return modules


def build(kernel: Kernel, *, kunit: bool) -> Modules:
    return _built(kernel, "tested", WITH_KUNIT) if kunit else _built(kernel, "plain")


def linted(kernel: Kernel) -> Modules:
    """Warnings are errors here, or the next incremental build would not repeat them."""
    strict = ("CLIPPY=1", "KRUSTFLAGS=-Dwarnings", "KCFLAGS=-Werror")
    return _built(kernel, "linted", WITH_KUNIT, *strict)
