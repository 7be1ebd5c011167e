# SPDX-License-Identifier: GPL-2.0
"""Debian root file systems that hold the tools, and the sandbox that enters them.

There are several so that the kernel can start compiling early, the demo installs no linter,
and a new package does not invalidate a kernel.
"""

import os
import re
import shlex
import shutil
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from . import cache, host
from .steps import CHECKOUT, Command, logged, step

SUITE = "trixie"
_PREVIOUS_SUITE = "bookworm"

# mmdebstrap has chosen a mirror by the time this runs; backports come from the same one.
_ADD_BACKPORTS = (
    rf"sed -n 's/^\(deb .*\) {SUITE} /\1 {SUITE}-backports /p' "
    '"$1/etc/apt/sources.list" >"$1/etc/apt/sources.list.d/backports.list"'
)
_NO_DOCUMENTATION = [f"--dpkgopt=path-exclude=/usr/share/{d}/*" for d in ("doc", "man", "locale")]
_CA_BUNDLE = "/etc/ssl/certs/ca-certificates.crt"
_NETWORK_VARIABLES = re.compile(r"(https?|no|all)_proxy|PIP_INDEX_URL", re.IGNORECASE)

Mounts = Mapping[str, Path]


def _bootstrap(target: Path, suite: str, options: list[str]) -> None:
    """Fills `target` by way of a tar stream, so that the user owns it whoever made it."""
    shutil.rmtree(target)
    target.mkdir()
    create = shlex.join([*host.mmdebstrap(), "--format=tar", *_NO_DOCUMENTATION, *options, suite])
    unpack = shlex.join(["tar", "-xC", str(target), "--no-same-owner", "--exclude=./dev/*"])
    pipeline = ["bash", "-o", "pipefail", "-c", f"{create} | {unpack}"]
    logged("Installing Debian packages", pipeline, cache.beside(target, "log"))


def _keyring() -> Path:
    """Returns keys that verify the suite.

    An older host lacks them, but can verify the previous suite, whose keyring package has them.
    """
    host.install_packages()
    if any(host.DEBIAN_KEYRING.parent.glob(f"debian-archive-{SUITE}-*")):
        return host.DEBIAN_KEYRING

    def fill(path: Path) -> None:
        options = ["--variant=extract", "--include=debian-archive-keyring"]
        with step(f"fetching the keys of Debian {SUITE}", "10 s"):
            _bootstrap(path, _PREVIOUS_SUITE, [*options, f"--keyring={host.DEBIAN_KEYRING}"])

    return cache.entry("keyring", SUITE, fill) / host.DEBIAN_KEYRING.relative_to("/")


def install(target: Path, packages: str, *options: str) -> None:
    """Makes `target` a root with these packages. `options` are mmdebstrap's."""
    # In a user namespace apt runs as another user, who may be unable to read the cache.
    with tempfile.NamedTemporaryFile(suffix=".gpg") as keyring:
        shutil.copyfile(_keyring(), keyring.name)
        os.chmod(keyring.name, 0o644)
        common = [f"--keyring={keyring.name}", f"--setup-hook={_ADD_BACKPORTS}"]
        _bootstrap(target, SUITE, [*common, f"--include={','.join(packages.split())}", *options])


@dataclass(frozen=True)
class Root:
    name: str
    purpose: str
    packages: str
    options: tuple[str, ...] = ("--variant=apt",)

    def path(self) -> Path:
        def fill(path: Path) -> None:
            with step(f"installing {self.purpose}", "1 min"):
                install(path, self.packages, *self.options)

        inputs = (SUITE, sorted(self.packages.split()), self.options)
        return cache.entry(f"root-{self.name}", inputs, fill)

    def versions(self, *packages: str) -> list[str]:
        status = (self.path() / "var/lib/dpkg/status").read_text()
        found = re.findall(r"^Package: (\S+)\n(?:.+\n)*?Version: (\S+)", status, re.MULTILINE)
        return sorted(f"{name} {version}" for name, version in found if name in packages)

    def command(
        self,
        *argv: str | Path,
        read: Mounts | None = None,
        write: Mounts | None = None,
        env: Mapping[str, str] | None = None,
        cwd: str = "/project",
        network: bool = False,
    ) -> Command:
        """Returns a host command that runs `argv` in this root, with the checkout at /project.

        Paths inside are the same on every machine, so a cached build survives a move.
        """
        root = self.path()
        bwrap, prefix = host.bwrap()
        args: list[str | Path] = [*bwrap, "--die-with-parent", "--unshare-pid", "--clearenv"]
        for name in ("usr", "etc", "var"):
            args += ["--ro-bind", root / name, f"/{name}"]
        for name in ("bin", "sbin", "lib", "lib64"):
            args += ["--symlink", f"usr/{name}", f"/{name}"]
        args += ["--dev", "/dev", "--proc", "/proc"]
        for name in ("/tmp", "/dev/shm"):
            args += ["--perms", "1777", "--tmpfs", name]

        variables = {"PATH": "/usr/bin:/usr/sbin", "HOME": "/tmp", "LC_ALL": "C.UTF-8"}
        if network:
            bundle = os.environ.get("SSL_CERT_FILE", _CA_BUNDLE)
            args += ["--ro-bind-try", bundle, _CA_BUNDLE]
            for name in ("/etc/resolv.conf", "/etc/hosts"):
                (root / name.lstrip("/")).touch()
                args += ["--ro-bind-try", name, name]
            variables |= {"SSL_CERT_FILE": _CA_BUNDLE, "PIP_CERT": _CA_BUNDLE}
            variables |= {k: v for k, v in os.environ.items() if _NETWORK_VARIABLES.fullmatch(k)}

        for inside, outside in {"/project": CHECKOUT, **(read or {})}.items():
            args += ["--ro-bind", outside, inside]
        for inside, outside in (write or {}).items():
            args += ["--bind", outside, inside]
        for name, value in {**variables, **(env or {})}.items():
            args += ["--setenv", name, value]
        return [*args, "--chdir", cwd, *prefix, *argv]


KERNEL_BUILD_PACKAGES = "bc bison flex gcc kmod libc6-dev libelf-dev libssl-dev make perl python3"

COMPILER = Root(
    "compiler",
    "the kernel's toolchain",
    f"{KERNEL_BUILD_PACKAGES} bindgen clang lld llvm rust-clippy rust-src rustc rustfmt",
)
BOARD = Root(
    "board",
    "QEMU and the guest's toolchain",
    """ca-certificates cargo cpp device-tree-compiler gcc gcc-aarch64-linux-gnu kmod libc6-dev
    libc6-dev-arm64-cross libclang-common-19-dev libclang1-19 libstd-rust-dev:arm64
    qemu-system-arm rust-clippy rustc rustfmt""",
    ("--variant=apt", f"--architectures={host.architecture()},arm64"),
)
CHECKS = Root(
    "checks",
    "the linters and Sphinx",
    """ca-certificates cpp device-tree-compiler dt-schema mypy perl python3-pip python3-sphinx
    shellcheck yamllint""",
)
