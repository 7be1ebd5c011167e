# SPDX-License-Identifier: GPL-2.0
"""Configuring and building a kernel."""

from dataclasses import dataclass
from pathlib import Path

from . import cache, checkout, roots, source
from .roots import Mounts, Root
from .steps import CHECKOUT, JOBS, Command, Failure, logged, step, together

_FRAGMENTS = {"default": ["base"], "debug": ["base", "debug"]}
_ESTIMATES = {"default": "9 min", "debug": "10 min"}
_FASTER = "tools/kernel/faster"
# Flags for the sanitizers' own helpers, and the kernel's files that get them.
_HELPER_FLAGS = {
    # Under lockdep even a tracepoint that is off makes a call, and these files run the most.
    "-DNOTRACE": ("lockdep", "slub", "trace_preemptirq"),
    "-include inlining.h": ("context_tracking", "entry-common", "lockdep", "stacktrace"),
    "-include irq_flags.h": ("lockdep",),
    "-include one_caller.h": ("trace_preemptirq",),
    "-include private_locks.h": ("debugobjects", "kmemleak"),
    "-include small_depot.h": ("stackdepot",),
    # The kernel's own flag for this file, which ours would replace.
    "-fno-builtin": ("stackdepot",),
}
# Lockdep still has KASAN check each lock that is taken.
_WITHOUT_KASAN = (
    *("context_tracking", "entry-common"),
    *("spinlock", "spinlock_debug", "stacktrace", "trace_preemptirq"),
)


def options(text: str) -> dict[str, str]:
    """Parses the assignments of a .config."""
    lines = (line.partition("=") for line in text.splitlines() if line.startswith("CONFIG_"))
    return {name: value for name, _, value in lines}


def fragments(*names: str) -> dict[str, str]:
    """Merges files of tools/kernel; the last one wins."""
    return options("\n".join((CHECKOUT / f"tools/kernel/{n}.config").read_text() for n in names))


@dataclass(frozen=True)
class Kernel:
    """A build folder, with the source and the toolchain that belong to it."""

    build: Path
    source: Path
    root: Root = roots.COMPILER
    variables: tuple[str, ...] = ("ARCH=arm64", "LLVM=1")

    def make(self, *args: str, read: Mounts | None = None, write: Mounts | None = None) -> Command:
        """Returns a make command. The kernel is read-only to it unless `write` has /kernel."""
        return self.root.command(
            *("make", "-C", "/linux", "O=/kernel", *self.variables, *args),
            read={"/linux": self.source, "/kernel": self.build, **(read or {})},
            write=write,
            env={"KBUILD_BUILD_USER": "test", "KBUILD_BUILD_HOST": "analog-capture"},
        )

    def release(self) -> str:
        return (self.build / "include/config/kernel.release").read_text().strip()

    def configure(self, wanted: dict[str, str]) -> None:
        """Sets `wanted` on top of allnoconfig, and fails if Kconfig drops any of it."""
        text = "".join(f"{name}={value}\n" for name, value in wanted.items())
        (self.build / "wanted.config").write_text(text)
        self.compile("KCONFIG_ALLCONFIG=/kernel/wanted.config", "allnoconfig")
        got = options((self.build / ".config").read_text())
        dropped = [f"{k}={v}" for k, v in wanted.items() if got.get(k, "n") != v]
        if dropped:
            raise Failure(
                f"Kconfig did not take {', '.join(dropped)}: a dependency is unmet, or "
                f"{self.source} has no such option. The result is {self.build / '.config'}"
            )

    def compile(self, *args: str) -> str:
        command = self.make(*args, write={"/kernel": self.build})
        return logged("Building the kernel", command, cache.beside(self.build, "log"))


def identity(tree: Path, root: Root, wanted: dict[str, str]) -> object:
    """Returns all that a kernel's build depends on. Other packages of the root do not count."""
    compilers = root.versions("bindgen", "clang", "gcc", "rustc")
    return source.version(tree), compilers, sorted(wanted.items())


def _faster() -> list[str]:
    """Returns the make variables that spare the emulator work in the sanitizers' helpers."""
    flags: dict[str, str] = {}
    for flag, names in _HELPER_FLAGS.items():
        for name in names:
            flags[name] = f"{flags.get(name, f'-iquote /project/{_FASTER}')} {flag}"
    return [
        *(f"CFLAGS_{name}.o={text}" for name, text in flags.items()),
        *(f"KASAN_SANITIZE_{name}.o=n" for name in _WITHOUT_KASAN),
    ]


def for_tests(flavour: str) -> Kernel:
    """Returns the kernel of the simulated board, `default` or `debug`, built if need be."""
    if flavour not in _FRAGMENTS:
        raise Failure(f"KERNEL={flavour} is not one of: {', '.join(_FRAGMENTS)}.")
    together(roots.COMPILER.path, source.tree)
    tree, own_tree = source.tree(), source.own_tree()
    wanted = fragments(*_FRAGMENTS[flavour])
    headers = checkout.files(_FASTER) if flavour == "debug" else []
    flags = _faster() if flavour == "debug" else []

    def build(path: Path) -> None:
        kernel = Kernel(path, tree)
        kernel.configure(wanted)
        kernel.compile(f"-j{JOBS}", *flags, "Image", "modules")

    def fill(path: Path) -> None:
        with step(f"building the {flavour} kernel", _ESTIMATES[flavour]):
            build(path)

    base = identity(tree, roots.COMPILER, wanted)
    inputs = (base, flags, checkout.digest(headers), str(own_tree))
    path = cache.entry(f"kernel-{flavour}", inputs, fill)
    if own_tree:
        # The user may have edited it, which only make can tell.
        with cache.locked(path):
            build(path)
    return Kernel(path, tree)
