# SPDX-License-Identifier: GPL-2.0
"""The ways into a user's own kernel: as external modules, or as part of its tree."""

import os
import platform
import re
import shlex
import shutil
from collections.abc import Iterator
from pathlib import Path

from . import checkout, kernel, source
from .steps import CHECKOUT, Failure, attempt

_SELECTED = "It has no prompt: enable a driver that selects it, such as CONFIG_VIDEO_IMX219=m."
_NEEDED = {
    "MODULES": "Set it to y.",
    "OF": "Set it to y.",
    "COMMON_CLK": "Set it to y.",
    "VIDEO_DEV": "Set it and CONFIG_MEDIA_SUPPORT to m or y.",
    "MEDIA_CONTROLLER": "Set it to y.",
    "VIDEO_V4L2_SUBDEV_API": _SELECTED,
    "V4L2_FWNODE": _SELECTED,
    "REGMAP_I2C": _SELECTED,
}
_MANUAL = Path("Documentation/admin-guide/media/analog-capture")


def _check_version(tree: Path, version: tuple[int, ...]) -> None:
    if version < tuple(map(int, source.SERIES.split("."))):
        raise Failure(
            f"{tree} is Linux {'.'.join(map(str, version))}. "
            f"The drivers need {source.SERIES} or later."
        )


def _family(arch: str) -> str:
    """Maps the names of one architecture, the kernel's and uname's, to one."""
    return re.sub(r"^(x86.*|i.86)$", "x86", re.sub(r"^armv.*", "arm", arch)).replace(
        "aarch64", "arm64"
    )


def _kernel_faults(build: Path, options: dict[str, str]) -> Iterator[str]:
    if "CONFIG_RUST" not in options:
        yield "CONFIG_RUST is off. Set it to y; `make rustavailable` there says what it needs."
    elif not (build / "rust/libkernel.rmeta").exists():
        yield (
            "It lacks its Rust metadata (rust/*.rmeta), as most header packages do. "
            "Build the kernel, and pass its build folder as KDIR."
        )
    if options.get("CONFIG_I2C") != "y":
        yield "CONFIG_I2C is not built in, which Rust I2C drivers need. Set it to y."
    for name, remedy in _NEEDED.items():
        if f"CONFIG_{name}" not in options:
            yield f"CONFIG_{name} is off. {remedy}"


def _toolchain_faults(arch: str, options: dict[str, str]) -> Iterator[str]:
    if _family(os.environ.get("ARCH") or platform.machine()) != _family(arch):
        yield f"It is for another architecture. Pass ARCH={arch}, and CROSS_COMPILE= for GCC."
    clang = bool(os.environ.get("LLVM")) or "clang" in os.environ.get("CC", "")
    if clang != ("CONFIG_CC_IS_CLANG" in options):
        yield "It was built with " + ("GCC. Leave LLVM= out." if clang else "clang. Pass LLVM=1.")
    rustc = shlex.split(os.environ.get("RUSTC") or "rustc")
    have = attempt([*rustc, "--version"])[1].strip() if shutil.which(rustc[0]) else "no rustc"
    wanted = options.get("CONFIG_RUSTC_VERSION_TEXT", have).strip('"')
    if have != wanted:
        yield f"It was built with {wanted}, but here is {have}. Pass RUSTC=<that compiler>."
    if not shutil.which(shlex.split(os.environ.get("BINDGEN") or "bindgen")[0]):
        yield "There is no bindgen. Install it, or pass BINDGEN=<its path>."


def check_kernel(build: Path) -> None:
    """Fails, with all that must change, unless the modules can be built for this kernel."""
    config = build / ".config"
    text = config.read_text(errors="replace") if config.is_file() else ""
    title = re.search(r"^# Linux/(\S+) (\d+)\.(\d+)", text, re.MULTILINE)
    if not title:
        raise Failure(f"{build} is not a configured kernel. Pass KDIR=<a kernel's build folder>.")
    _check_version(build, (int(title[2]), int(title[3])))
    options = kernel.options(text)
    faults = list(_kernel_faults(build, options)) or list(_toolchain_faults(title[1], options))
    if faults:
        lines = "".join(f"\n  - {fault}" for fault in faults)
        raise Failure(f"The modules cannot be built for the kernel in {build}:{lines}")


def _place(name: Path) -> Path | None:
    """Returns where a file of the checkout belongs in a kernel tree, if anywhere."""
    if name.parts[0] in ("drivers", "include") or name.parts[:2] == ("Documentation", "devicetree"):
        return name
    if name.parts[0] == "Documentation" and name.name != "conf.py":
        return _MANUAL.joinpath(*name.parts[1:])
    return None


def _with_lines(path: Path, lines: list[str], after: str | None = None) -> bytes:
    """Returns a file with those of `lines` that it lacks, after the line `after` or at its end."""
    if not path.is_file():
        raise Failure(f"{path} is missing. KDIR must be a whole kernel source tree.")
    have = path.read_text().splitlines()
    if after and after not in have:
        raise Failure(f"{path} has no line `{after.strip()}`, after which the drivers are added.")
    at = have.index(after) + 1 if after else len(have)
    have[at:at] = [line for line in lines if line not in have]
    return "".join(f"{line}\n" for line in have).encode()


def into_tree(tree: Path) -> int:
    """Adds the project to a kernel's source, and returns the number of files that changed."""
    _check_version(tree, source.version(tree))
    sources = re.findall(r"^source .*", (CHECKOUT / "Kconfig").read_text(), re.MULTILINE)
    hooks = {
        "drivers/media/Kconfig": (sources, 'source "drivers/media/i2c/Kconfig"'),
        "drivers/media/Makefile": (["include $(src)/rust/Makefile"], None),
        "drivers/media/test-drivers/Makefile": (
            ["obj-$(CONFIG_VIDEO_ANALOG_SIM) += analog-sim/"],
            None,
        ),
        str(_MANUAL.with_name("v4l-drivers.rst")): ([f"\t{_MANUAL.name}/index"], None),
    }
    # Nothing is written until all is known to fit.
    contents = {tree / name: _with_lines(tree / name, *hook) for name, hook in hooks.items()}
    for name in checkout.files():
        if place := _place(name):
            contents[tree / place] = (CHECKOUT / name).read_bytes()

    changed = [p for p, data in contents.items() if not p.is_file() or p.read_bytes() != data]
    for path in changed:
        path.parent.mkdir(parents=True, exist_ok=True)
        # By way of a new file: the old one may be a hard link into another tree.
        new = path.with_name(f".{path.name}.new")
        new.write_bytes(contents[path])
        new.replace(path)
    return len(changed)
