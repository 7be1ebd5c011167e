# SPDX-License-Identifier: GPL-2.0
"""The checks that need no boot. Each sets up only the tools that it uses."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from . import bindings, cache, checkout, kernel, modules, roots, source
from .programs import ANALOG_CTL, GUEST_TESTS, TRIPLE
from .results import Case, Suite, attempted, chosen
from .steps import CHECKOUT, output, silent, step

_RUFF = "ruff==0.17.8"
_PYTHON = ("tools/runner", "Documentation/conf.py")
_PYPROJECT = "tools/pyproject.toml"
_CHECKPATCH_IGNORED = (
    # Macros that expand to declarations, which take no parentheses and evaluate nothing.
    "COMPLEX_MACRO",
    "MACRO_ARG_REUSE",
    # Any `source` line of a file named Kconfig.
    "EMBEDDED_FILENAME",
    # The wrappers' exports are generated, far from the definitions.
    "EXPORT_SYMBOL",
    # %pA is for Rust, whose arguments the C helpers pass on.
    "VSPRINTF_POINTER_EXTENSION",
)


def _rustfmt() -> None:
    silent("rustfmt", roots.COMPILER.command("rustfmt", "--check", *checkout.named("*.rs")))


def _clippy_modules(flavour: str) -> None:
    modules.linted(kernel.for_tests(flavour)).extra(CHECKOUT / "samples/minimal-subdev")


def _clippy_guest() -> None:
    # The guest's `char` is unsigned, which changes what clippy finds.
    GUEST_TESTS.clippy(f"--target={TRIPLE}")


def _checkpatch() -> None:
    names = checkout.named("*.[ch]", "*.rs", "*.dts*", "*.yaml", "*.rst", "*.sh", "Kconfig")
    script = ("/linux/scripts/checkpatch.pl", "--no-tree", "--terse", "--no-summary", "--strict")
    flags = ("--show-types", f"--ignore={','.join(_CHECKPATCH_IGNORED)}", "--file")
    command = roots.CHECKS.command(*script, *flags, *names, read={"/linux": source.tree()})
    silent("checkpatch", command)


def _shellcheck() -> None:
    silent("shellcheck", roots.CHECKS.command("shellcheck", ".ci/run", *checkout.named("*.sh")))


def _ruff() -> None:
    def fill(path: Path) -> None:
        pip = ("pip", "install", "--no-deps", "--only-binary=:all:", "--upgrade", "--target=/ruff")
        command = roots.CHECKS.command(*pip, _RUFF, write={"/ruff": path}, network=True)
        with step("installing ruff, which Debian lacks, from PyPI", "5 s"):
            output("pip", command)

    read = {"/ruff": cache.entry("ruff", _RUFF, fill)}
    for verb in (["check"], ["format", "--diff"]):
        ruff = ("/ruff/bin/ruff", *verb, "--no-cache", f"--config={_PYPROJECT}", *_PYTHON)
        output(f"ruff {verb[0]}", roots.CHECKS.command(*ruff, read=read))


def _mypy() -> None:
    mypy = ("mypy", f"--config-file={_PYPROJECT}", "--cache-dir=/cache", *_PYTHON)
    output("mypy", roots.CHECKS.command(*mypy, write={"/cache": cache.of_checkout("mypy")}))


def manual(html: Path) -> None:
    html.mkdir(parents=True, exist_ok=True)
    sphinx = ("sphinx-build", "-qW", "-d", "/tmp/doctrees", "Documentation", "/html")
    silent("Sphinx", roots.CHECKS.command(*sphinx, write={"/html": html}))


def _sphinx() -> None:
    with cache.scratch() as html:
        manual(html)


def suites(flavour: str, substring: str = "") -> list[Suite]:
    """Returns the checks whose names hold `substring`, the longest first."""

    def alone(name: str, check: Callable[[], None]) -> list[Case]:
        return [attempted(name, check)]

    checks: dict[str, Callable[[], None]] = {
        "clippy-modules": partial(_clippy_modules, flavour),
        "clippy-guest": _clippy_guest,
        "clippy-analog-ctl": ANALOG_CTL.clippy,
        "checkpatch": _checkpatch,
        "sphinx": _sphinx,
        "rustfmt": _rustfmt,
        "mypy": _mypy,
        "shellcheck": _shellcheck,
        "ruff": _ruff,
    }
    every = [Suite("dt-bindings", bindings.schemas), Suite("dt-boards", bindings.boards)]
    every.append(Suite("dt-overlays", bindings.overlays))
    every += [Suite(name, partial(alone, name, check)) for name, check in checks.items()]
    return chosen(every, substring)
