# SPDX-License-Identifier: GPL-2.0
"""`make matrix`: other architectures, compilers, options and series, and the install paths."""

import shutil
from dataclasses import dataclass
from pathlib import Path

from . import cache, install, kernel, modules, roots, source
from .kernel import Kernel
from .results import Case, Suite, attempted, parse_ktap
from .roots import KERNEL_BUILD_PACKAGES, Root
from .steps import CHECKOUT, JOBS, Failure, logged, output, step, tail

_OLDEST = Root(
    "matrix-oldest",
    "cross compilers and the oldest rustc",
    f"""{KERNEL_BUILD_PACKAGES} bindgen clang gcc-aarch64-linux-gnu lld llvm qemu-system-arm
    rust-src rustc rustfmt""",
)
_NEWEST = Root(
    "matrix-newest",
    "Debian's newest rustc",
    f"{KERNEL_BUILD_PACKAGES} bindgen clang libdw-dev zlib1g-dev "
    + " ".join(f"{name}/{roots.SUITE}-backports" for name in ("rust-src", "rustc", "rustfmt")),
)
_EVERYTHING = (modules.WITH_SIMULATOR, modules.WITH_KUNIT)
_KUNITCONFIG = "drivers/media/rust/.kunitconfig"


def _no_warnings(printed: str, *, linked: bool = True) -> None:
    """Without a linked kernel, modpost cannot know any symbol, and says so."""
    expected = () if linked else ("WARNING: modpost:", "WARNING: Module.symvers")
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
    return logged(f"make {args[0]}", command, cache.of_checkout() / "matrix.log", shown_lines=100)


@dataclass(frozen=True)
class _Unlinked:
    """The modules compiled against a kernel that is only prepared, which saves most of its cost."""

    name: str
    root: Root
    variables: tuple[str, ...]
    fragments: tuple[str, ...]
    options: tuple[str, ...] = _EVERYTHING
    series: str = source.SERIES

    def prepared(self) -> Kernel:
        tree, wanted = source.fetched(self.series), kernel.fragments(*self.fragments)

        def fill(path: Path) -> None:
            with step(f"preparing a kernel for {self.name}", "2 min"):
                new = Kernel(path, tree, self.root, self.variables)
                new.configure(wanted)
                new.compile(f"-j{JOBS}", "modules_prepare")

        inputs = (kernel.identity(tree, self.root, wanted), self.variables)
        return Kernel(cache.entry("kernel-matrix", inputs, fill), tree, self.root, self.variables)

    def run(self) -> list[Case]:
        with cache.scratch() as out:
            args = ("modules", "KBUILD_MODPOST_WARN=1", *self.options)
            _no_warnings(_as_user(self.prepared(), out, *args), linked=False)
        return [Case("compiles_without_warnings")]


_UNLINKED = (
    _Unlinked(
        "arm64-gcc-options-off",
        _OLDEST,
        ("ARCH=arm64", "CROSS_COMPILE=aarch64-linux-gnu-"),
        ("minimal",),
        options=(),
    ),
    _Unlinked(
        "x86-64-gcc-newest-rustc", _NEWEST, ("ARCH=x86_64",), ("minimal", "optional", "x86-64")
    ),
    _Unlinked(
        "arm64-clang-oldest-series",
        _OLDEST,
        ("ARCH=arm64", "LLVM=1"),
        ("minimal", "optional"),
        series=source.OLDEST_SERIES,
    ),
)


class _Arm:
    """One whole 32-bit kernel, with the project installed in its tree.

    Linking it shows that nothing needs libgcc's 64-bit division.
    """

    def __init__(self) -> None:
        pristine = source.fetched(source.SERIES)
        self.wanted = kernel.fragments("minimal", "optional", "arm")

        def fill(path: Path) -> None:
            shutil.rmtree(path / "linux", ignore_errors=True)
            output("Copying the kernel's source", ["cp", "-al", pristine, path / "linux"])
            (path / "build").mkdir(exist_ok=True)

        self.top = cache.entry("kernel-arm", kernel.identity(pristine, _OLDEST, self.wanted), fill)
        self.kernel = Kernel(
            self.top / "build", self.top / "linux", _OLDEST, ("ARCH=arm", "LLVM=1")
        )

    def _kunit_py(self, build: Path, verb: str, *args: str) -> str:
        command = _OLDEST.command(
            *("tools/testing/kunit/kunit.py", verb, "--arch=arm", "--make_options=LLVM=1"),
            *("--build_dir=/kernel", f"--kunitconfig={_KUNITCONFIG}", *args),
            read={"/linux": self.kernel.source},
            write={"/kernel": build},
            cwd="/linux",
        )
        return logged(f"kunit.py {verb}", command, self.top / "kunit.log", shown_lines=100)

    def _configure(self, drivers: str) -> None:
        ours = kernel.options((CHECKOUT / _KUNITCONFIG).read_text())
        names = (*modules.DRIVERS, "analog_sim")
        self.kernel.configure(
            self.wanted | ours | {f"CONFIG_VIDEO_{name.upper()}": drivers for name in names}
        )

    def a_second_installation_changes_nothing(self) -> None:
        install.into_tree(self.kernel.source)
        if changed := install.into_tree(self.kernel.source):
            raise Failure(f"It changed {changed} files.")

    def the_kunitconfig_is_complete(self) -> None:
        with cache.scratch() as build:
            self._kunit_py(build, "config")

    def builds_in_tree_as_modules(self) -> None:
        self._configure("m")
        with step("building a 32-bit ARM kernel", "6 min the first time"):
            _no_warnings(self.kernel.compile("-s", f"-j{JOBS}", "vmlinux", "modules"))
        built = {path.stem for path in modules.listed(self.kernel.build)}
        if missing := {*modules.DRIVERS, "analog-sim"} - built:
            raise Failure(f"There is no module {min(missing)}.")

    def builds_and_installs_out_of_tree(self) -> None:
        with cache.scratch() as out:
            _no_warnings(_as_user(self.kernel, out, "modules"))
            _as_user(self.kernel, out, "modules_install", "INSTALL_MOD_PATH=/out")
            aliases = "".join(path.read_text() for path in out.glob("lib/modules/*/modules.alias"))
        for alias in ("Cisil,isl98002 isl9800x", "Cadi,adv7282-m adv728x"):
            if alias not in aliases:
                raise Failure(f"modules.alias has no line that ends in {alias}.")

    def builds_in_and_passes_kunit_py(self) -> None:
        # kunit.py would fill in Kconfig's defaults, which make a far larger kernel.
        self._configure("y")
        shutil.copy(self.kernel.build / ".config", self.kernel.build / "small.config")
        small = ("--kunitconfig=/kernel/small.config", f"--jobs={JOBS}", "--timeout=1800")
        _no_warnings(self._kunit_py(self.kernel.build, "run", *small))

    def run(self) -> list[Case]:
        checks = (
            self.a_second_installation_changes_nothing,
            self.the_kunitconfig_is_complete,
            self.builds_in_tree_as_modules,
            self.builds_and_installs_out_of_tree,
            self.builds_in_and_passes_kunit_py,
        )
        log = self.kernel.build / "test.log"
        with cache.locked(self.top):
            log.unlink(missing_ok=True)
            cases = [attempted(check.__name__, check) for check in checks]
            return cases + (parse_ktap(log.read_text(errors="replace")) if log.exists() else [])


SUITES = (
    *(Suite(build.name, build.run) for build in _UNLINKED),
    Suite("arm-clang-in-tree", lambda: _Arm().run()),
)
