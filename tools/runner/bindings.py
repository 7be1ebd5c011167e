# SPDX-License-Identifier: GPL-2.0
"""Checking the device tree bindings, and every board against them."""

import re
import shutil
from functools import partial
from pathlib import Path

from . import cache, checkout, devicetree, roots, source
from .results import Case, attempted
from .steps import CHECKOUT, Command, Failure, output, silent

_FOLDER = "Documentation/devicetree/bindings"
# Of the kernel's thousands of bindings, which take minutes to load, those that our boards use.
_KERNELS_OWN = (
    "clock/fixed-clock.yaml",
    "display/connector/analog-tv-connector.yaml",
    "display/connector/vga-connector.yaml",
    "media/brcm,bcm2835-unicam.yaml",
    "media/i2c/adi,adv7180.yaml",
    "media/raspberrypi,rp1-cfe.yaml",
    "media/renesas,vin.yaml",
    "pinctrl/renesas,pfc.yaml",
    "regulator/fixed-regulator.yaml",
    "vendor-prefixes.yaml",
)
_WRONG_ON_PURPOSE = "*-bad.dts"
# Test boards need these, which no binding can allow: a misspelt vendor, and a hint for Linux.
_TOLERATED_IN_TESTS = re.compile("'(adv,force-bt656-4|post-init-providers)' does not match")
# The kernel's binding claims the A parts by their fallback compatibles, and does not know them.
_OVERRULED = re.compile(r"\(adi,adv7282a(-m)?\): .*/adi,adv7180\.yaml", re.DOTALL)
_SHOWN_FOR_A_BOARD = 6


def _ours() -> list[Path]:
    return [name.relative_to(_FOLDER) for name in checkout.files(_FOLDER) if name.suffix == ".yaml"]


def _schemas() -> Path:
    """Returns a folder with our bindings and all that they refer to, also as one JSON file."""
    theirs = source.tree() / _FOLDER

    def fill(path: Path) -> None:
        pending = [*_ours(), *map(Path, _KERNELS_OWN)]
        done = set()
        while pending:
            name = pending.pop()
            found = [top / name for top in (CHECKOUT / _FOLDER, theirs) if (top / name).is_file()]
            # What neither folder has is part of dt-schema itself.
            if found and name not in done:
                done.add(name)
                (path / "yaml" / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy(found[0], path / "yaml" / name)
                for root, to in re.findall(r"\$ref: (/schemas/)?(\S+\.yaml)", found[0].read_text()):
                    pending.append(Path(to) if root else name.parent / to)
        combine = ("dt-mk-schema", "-j", "-o", "/schemas/all.json", "/schemas/yaml")
        silent("dt-mk-schema", roots.CHECKS.command(*combine, write={"/schemas": path}))

    inputs = (checkout.digest(_ours(), CHECKOUT / _FOLDER), _KERNELS_OWN, str(theirs))
    return cache.entry("schemas", (inputs, roots.CHECKS.versions("dt-schema")), fill)


def _tool(*argv: str | Path, blobs: Path = CHECKOUT) -> Command:
    read = {"/linux": source.tree(), "/schemas": _schemas(), "/blobs": blobs}
    return roots.CHECKS.command(*argv, read=read)


def _complaints(folder: Path) -> dict[str, list[str]]:
    """Validates the blobs of a folder, in one run because the schemas are slow to load."""
    command = _tool("dt-validate", "-m", "-s", "/schemas/all.json", "/blobs", blobs=folder)
    found: dict[str, list[str]] = {blob.stem: [] for blob in folder.glob("*.dtb")}
    first, *rest = re.split(r"^/blobs/(\S+)\.dtb: ?", output("dt-validate", command), flags=re.M)
    if first.strip():
        raise Failure(f"dt-validate could not use the schemas:\n{first}")
    for name, text in zip(rest[::2], rest[1::2], strict=True):
        if not _OVERRULED.search(text):
            found[name].append(text.rstrip())
    return found


def _schema(name: Path) -> None:
    path, copy = Path(_FOLDER, name), Path("/schemas/yaml", name)
    silent("dt-doc-validate", _tool("dt-doc-validate", "-u", "/schemas/yaml", copy))
    silent("yamllint", _tool("yamllint", "-f", "parsable", f"-c/linux/{_FOLDER}/.yamllint", path))
    with cache.scratch() as folder:
        example = folder / "example.dts"
        example.write_text(output("dt-extract-example", _tool("dt-extract-example", path)))
        # The wrapper that dt-extract-example puts around an example draws the first warning.
        quiet = ("-Wno-avoid_unnecessary_addr_size", "-Wno-interrupt_provider")
        warnings = devicetree.build(example, folder / "example.dtb", *quiet).splitlines()
        if problems := warnings + _complaints(folder)["example"]:
            raise Failure("\n".join(["The example is wrong:", *problems]))


def schemas() -> list[Case]:
    return [attempted(name.name, partial(_schema, name)) for name in _ours()]


def boards() -> list[Case]:
    """What is said of QEMU's own nodes, whose bindings are not loaded, does not count."""
    names = checkout.named("*.dts")
    with cache.scratch() as folder:
        (folder / "bare.dts").write_text('/dts-v1/;\n#include "qemu-virt.dtsi"\n')
        devicetree.build(folder / "bare.dts", folder / "bare.dtb", "-q")
        for number, name in enumerate(names):
            devicetree.build(CHECKOUT / name, folder / f"{number}.dtb", "-q")
        found = _complaints(folder)
    cases = []
    for number, name in enumerate(names):
        own = [text for text in dict.fromkeys(found[str(number)]) if text not in found["bare"]]
        if name.parts[0] == "tools":
            own = [text for text in own if not _TOLERATED_IN_TESTS.search(text)]
        problems = "\n".join(own[:_SHOWN_FOR_A_BOARD])
        if name.match(_WRONG_ON_PURPOSE):
            cases.append(Case(f"{name} is refused", None if problems else "It was accepted."))
        else:
            cases.append(Case(str(name), problems or None))
    return cases


def _overlay(name: Path) -> None:
    """What is said of the board without the overlay does not count."""
    stated = re.search(r"Base: (\S+)", (CHECKOUT / name).read_text())
    if not stated:
        raise Failure("It does not name the kernel's board that it is for, after `Base:`.")
    with cache.scratch() as folder:
        devicetree.build(source.tree() / stated[1], folder / "base.dtb", "-q", "-@")
        warnings = devicetree.build(CHECKOUT / name, folder / "overlay.dtbo").splitlines()
        apply = ("fdtoverlay", "-i", "base.dtb", "-o", "applied.dtb", "overlay.dtbo")
        silent("fdtoverlay", roots.BOARD.command(*apply, write={"/dt": folder}, cwd="/dt"))
        found = _complaints(folder)
    if problems := warnings + [text for text in found["applied"] if text not in found["base"]]:
        raise Failure("\n".join(problems))


def overlays() -> list[Case]:
    return [attempted(str(name), partial(_overlay, name)) for name in checkout.named("*.dtso")]
