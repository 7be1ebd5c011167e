# SPDX-License-Identifier: GPL-2.0
"""The guest's Rust programs, cross-built and static."""

import filecmp
import json
import shutil
from dataclasses import dataclass
from pathlib import Path

from . import cache, checkout, roots
from .steps import CHECKOUT, Command, logged, output, step

TRIPLE = "aarch64-unknown-linux-gnu"
_KEPT_BUILDS = 16


def toolchain(*argv: str, target: Path, sources: Path = CHECKOUT, cwd: str = "") -> Command:
    """Returns a command in the root that has cargo, set up for the guest as well."""
    prefix = f"CARGO_TARGET_{TRIPLE.upper().replace('-', '_')}"
    return roots.BOARD.command(
        *argv,
        write={"/project": sources, "/cargo": cache.directory("cargo-home"), "/target": target},
        env={
            "CARGO_HOME": "/cargo",
            "CARGO_TARGET_DIR": "/target",
            f"{prefix}_LINKER": "aarch64-linux-gnu-gcc",
            f"{prefix}_RUSTFLAGS": "-C target-feature=+crt-static",
            f"BINDGEN_EXTRA_CLANG_ARGS_{TRIPLE}": "-isystem /usr/aarch64-linux-gnu/include",
        },
        cwd=f"/project/{cwd}",
        network=True,
    )


def _mirror(copy: Path) -> None:
    """Makes `copy` equal to the checkout; only the files that differ get a new time."""
    wanted = set(checkout.files())
    for stale in set(checkout.files(top=copy)) - wanted:
        (copy / stale).unlink()
    for name in wanted:
        if not (copy / name).exists() or not filecmp.cmp(CHECKOUT / name, copy / name, False):
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(CHECKOUT / name, copy / name)


@dataclass(frozen=True)
class Program:
    name: str
    folder: str
    profile: str
    estimate: str

    def cargo(self, *args: str) -> str:
        """Runs cargo on this package, and returns what it printed.

        All checkouts share one target folder, so that dependencies are compiled once. Cargo
        judges freshness by file times, which mean nothing between checkouts; it therefore works
        on one copy of the sources, which follows whichever checkout holds the lock.
        """
        with cache.locked(self._shared()):
            return self._cargo(*args)

    def clippy(self, *args: str) -> None:
        self.cargo("clippy", "--locked", "--workspace", "--all-targets", *args, "--", "-Dwarnings")

    def _shared(self, *parts: str) -> Path:
        return cache.directory(f"cargo-{self.name}", *parts)

    def _cargo(self, *args: str) -> str:
        _mirror(self._shared("source"))
        command = toolchain(
            *("cargo", *args),
            target=self._shared("target"),
            cwd=self.folder,
            sources=self._shared("source"),
        )
        log = cache.of_checkout() / f"{self.name}-{args[0]}.log"
        return logged(f"cargo {args[0]} in {self.folder}", command, log, shown_lines=150)

    def binary(self) -> Path:
        """Returns the program, which is built unless any checkout has built the same sources."""
        roots.BOARD.path()
        sources = checkout.digest(checkout.files(self.folder))
        key = cache.key(sources, self.profile, roots.BOARD.versions("rustc"))
        binary = self._shared("built") / key
        if not self._is_current(binary):
            with cache.locked(self._shared()):
                if not self._is_current(binary):
                    with step(f"building {self.name}", self.estimate):
                        self._build(binary)
        binary.touch()
        return binary

    @staticmethod
    def _is_current(binary: Path) -> bool:
        """The package may include files from elsewhere in the checkout; those count too."""
        record = binary.with_suffix(".json")
        if not record.exists():
            return False
        names, digest = json.loads(record.read_text())
        return bool(checkout.digest(map(Path, names)) == digest)

    def _build(self, binary: Path) -> None:
        record = binary.with_suffix(".json")
        record.unlink(missing_ok=True)
        self._cargo("build", "--locked", f"--profile={self.profile}", f"--target={TRIPLE}")
        built = Path(TRIPLE, "debug" if self.profile == "dev" else self.profile, self.name)
        strip = ("aarch64-linux-gnu-strip", "-o", "/target/stripped", f"/target/{built}")
        output("strip", toolchain(*strip, target=self._shared("target")))
        (self._shared("target") / "stripped").replace(binary)

        used = (self._shared("target") / built).with_suffix(".d").read_text().split()
        names = [name.removeprefix("/project/") for name in used if name.startswith("/project/")]
        digest = checkout.digest(map(Path, names), top=self._shared("source"))
        record.with_suffix(".new").write_text(json.dumps([names, digest]))
        record.with_suffix(".new").replace(record)

        builds = [path for path in binary.parent.iterdir() if not path.suffix]
        for old in sorted(builds, key=lambda path: path.stat().st_mtime)[:-_KEPT_BUILDS]:
            old.with_suffix(".json").unlink(missing_ok=True)
            old.unlink()


ANALOG_CTL = Program("analog-ctl", "samples/analog-ctl", "release", "3 min the first time")
GUEST_TESTS = Program("guest-tests", "tools/guest", "dev", "1 min the first time")
