# SPDX-License-Identifier: GPL-2.0
"""`make matrix`: other architectures, compilers and options, and the install paths."""

import re
import shutil
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from . import cache, guests, image, install, kernel, modules, roots, source
from .guests import Guest
from .kernel import Kernel
from .modules import WITH_KUNIT, WITH_SIMULATOR
from .qemu import Job, Machine
from .results import Case, Suite, attempted
from .roots import KERNEL_BUILD_PACKAGES, Root
from .steps import CHECKOUT, JOBS, Failure, logged, output, step, tail

_GCC = Root(
    "matrix-gcc",
    "GCC for ARM",
    f"""{KERNEL_BUILD_PACKAGES} bindgen gcc-aarch64-linux-gnu gcc-arm-linux-gnueabihf
    qemu-system-arm rust-src rustc rustfmt""",
)
_NEWEST = Root(
    "matrix-newest",
    "Debian's newest rustc",
    f"{KERNEL_BUILD_PACKAGES} bindgen libdw-dev zlib1g-dev "
    + " ".join(f"{name}/{roots.SUITE}-backports" for name in ("rust-src", "rustc", "rustfmt")),
)
# `core` divides to print a u64 or an i64. That links on 32-bit ARM, to a stub that traps.
_PRINTS_64_BITS = re.compile(rb"(3fmt3num3imp|6kernel3fmt)[xy]")
_KUNITCONFIG = "drivers/media/rust/.kunitconfig"


def _no_warnings(printed: str, expected: tuple[str, ...] = ()) -> None:
    lines = [line for line in printed.splitlines() if not line.startswith(expected)]
    if any("warning" in line.lower() for line in lines):
        raise Failure(f"The build gave warnings:\n{tail(chr(10).join(lines), 100)}")


def _as_user(target: Kernel, out: Path, *args: str) -> str:
    """Runs a target of our Makefile as a user does who has that kernel and its toolchain."""
    command = target.root.command(
        *("make", "-s", f"-j{JOBS}", "KDIR=/kernel", "MO=/out/build", *target.variables, *args),
        read={"/linux": target.source, "/kernel": target.build},
        write={"/out": out},
    )
    log = cache.of_checkout() / f"matrix-{target.build.name}.log"
    return logged(f"make {args[0]}", command, log, shown_lines=100)


def _installs_and_loads_by_alias(target: Kernel, guest: Guest) -> None:
    with cache.scratch() as out:
        _no_warnings(_as_user(target, out, "modules", WITH_SIMULATOR))
        for path in modules.listed(out / "build"):
            if _PRINTS_64_BITS.search(path.read_bytes()):
                raise Failure(f"{path.name} prints a 64-bit number, which crashes 32-bit ARM.")
        installed = image.install_kernel_modules(target, out)
        _no_warnings(_as_user(target, out, "modules_install", "INSTALL_MOD_PATH=/out"))
        machine = Machine(target, image.build(installed, {}, guest), guest)
    script = (CHECKOUT / "tools/coldplug.sh").read_text()
    job = Job(
        f"coldplug-{guest.debian_name}", f"set -x\n{script}", modules=(), wait_for_nodes=False
    )
    outcome = machine.run(job)
    if outcome.status:
        outcome.problems.append(tail(outcome.output))
    outcome.check()


def _test_kernel() -> list[Case]:
    check = partial(_installs_and_loads_by_alias, kernel.for_tests("default"), guests.ARM64)
    return [attempted("external_modules_install_and_load_by_alias", check)]


@dataclass(frozen=True)
class _Unlinked:
    """The modules compiled against a kernel that is only prepared, which saves most of its cost."""

    name: str
    root: Root
    variables: tuple[str, ...]
    fragments: Sequence[str]
    options: Sequence[str] = (WITH_SIMULATOR, WITH_KUNIT)

    def prepared(self) -> Kernel:
        tree, wanted = source.fetched(source.SERIES), kernel.fragments(*self.fragments)

        def fill(path: Path) -> None:
            with step(f"preparing a kernel for {self.name}", "2 min"):
                new = Kernel(path, tree, self.root, self.variables)
                new.configure(wanted)
                new.compile(f"-j{JOBS}", "modules_prepare")

        inputs = (kernel.identity(tree, self.root, wanted), self.variables)
        return Kernel(cache.entry("kernel-matrix", inputs, fill), tree, self.root, self.variables)

    def run(self) -> list[Case]:
        # Without a linked kernel, modpost cannot know any symbol, and says so.
        expected = ("WARNING: modpost:", "WARNING: /kernel/Module.symvers", 9 * " ")
        with cache.scratch() as out:
            # With symbol versions it needs this one, or it writes an empty table.
            (out / "symbols").write_text("0x00000001\tmodule_layout\tvmlinux\tEXPORT_SYMBOL\t\n")
            args = ("modules", "KBUILD_MODPOST_WARN=1", "KBUILD_EXTRA_SYMBOLS=/out/symbols")
            _no_warnings(_as_user(self.prepared(), out, *args, *self.options), expected)
        return [Case("compiles_without_warnings")]


_UNLINKED = (
    _Unlinked(
        "arm64-gcc-options-off",
        _GCC,
        ("ARCH=arm64", "CROSS_COMPILE=aarch64-linux-gnu-"),
        ["minimal"],
        options=(),
    ),
    _Unlinked(
        "x86-64-gcc-newest-rustc", _NEWEST, ("ARCH=x86_64",), ["minimal", "optional", "x86-64"]
    ),
)


class _Arm:
    """One whole 32-bit kernel, which takes the project in each of the three ways.

    Linking it shows that nothing needs libgcc's 64-bit division.
    """

    CROSS_COMPILE = f"{guests.ARM.triplet}-"

    def __init__(self) -> None:
        pristine = source.fetched(source.SERIES)
        self.wanted = kernel.fragments("base", "arm")

        def fill(path: Path) -> None:
            shutil.rmtree(path / "linux", ignore_errors=True)
            output("Copying the kernel's source", ["cp", "-al", pristine, path / "linux"])
            (path / "arm").mkdir(exist_ok=True)

        # Make follows changes of the options.
        self.top = cache.entry("kernel-arm", kernel.identity(pristine, _GCC, {}), fill)
        variables = ("ARCH=arm", f"CROSS_COMPILE={self.CROSS_COMPILE}")
        self.kernel = Kernel(self.top / "arm", self.top / "linux", _GCC, variables)

    def _kunit_py(self, build: Path, verb: str, *args: str) -> str:
        command = _GCC.command(
            *("tools/testing/kunit/kunit.py", verb, "--arch=arm", "--build_dir=/kernel"),
            *(f"--cross_compile={self.CROSS_COMPILE}", f"--kunitconfig={_KUNITCONFIG}", *args),
            read={"/linux": self.kernel.source},
            write={"/kernel": build},
            cwd="/linux",
        )
        return logged(f"kunit.py {verb}", command, self.top / "kunit.log", shown_lines=100)

    def _configure(self, ours: str) -> None:
        names = ("ISL9800X", "ADV728X", "ANALOG_SIM")
        tests = {"CONFIG_VIDEO_RUST_KUNIT_TEST": "y"} if ours == "y" else {}
        self.kernel.configure(self.wanted | tests | {f"CONFIG_VIDEO_{n}": ours for n in names})

    def _build(self, ours: str, *targets: str) -> None:
        self._configure(ours)
        _no_warnings(self.kernel.compile("-s", f"-j{JOBS}", *targets))

    def a_second_installation_changes_nothing(self) -> None:
        install.into_tree(self.kernel.source)
        if changed := install.into_tree(self.kernel.source):
            raise Failure(f"It changed {changed} files.")

    def the_kunitconfig_is_complete(self) -> None:
        with cache.scratch() as build:
            self._kunit_py(build, "config")

    def the_tree_builds_without_the_drivers(self) -> None:
        with step("building a 32-bit ARM kernel", "7 min the first time"):
            self._build("n", "zImage", "modules")

    def external_modules_install_and_load_by_alias(self) -> None:
        _installs_and_loads_by_alias(self.kernel, guests.ARM)

    def builds_in_the_tree_as_modules(self) -> None:
        self._build("m", "modules")
        built = {path.stem for path in modules.listed(self.kernel.build)}
        if missing := {*modules.DRIVERS, "analog-sim"} - built:
            raise Failure(f"There is no module {min(missing)}.")

    def builds_in_and_passes_kunit_py(self) -> None:
        # kunit.py would fill in Kconfig's defaults, which make another and larger kernel.
        self._configure("y")
        shutil.copy(self.kernel.build / ".config", self.kernel.build / "small.config")
        small = ("--kunitconfig=/kernel/small.config", f"--jobs={JOBS}", "--timeout=1800")
        _no_warnings(self._kunit_py(self.kernel.build, "run", *small))

    def run(self) -> list[Case]:
        checks = (
            self.a_second_installation_changes_nothing,
            self.the_kunitconfig_is_complete,
            self.the_tree_builds_without_the_drivers,
            self.external_modules_install_and_load_by_alias,
            self.builds_in_the_tree_as_modules,
            self.builds_in_and_passes_kunit_py,
        )
        with cache.locked(self.top):
            return [attempted(check.__name__, check) for check in checks]


SUITES = (
    Suite("arm64-clang-external", _test_kernel),
    *(Suite(build.name, build.run) for build in _UNLINKED),
    Suite("arm-gcc-every-way", lambda: _Arm().run()),
)
