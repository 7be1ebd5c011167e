# SPDX-License-Identifier: GPL-2.0
"""What the host must provide: two programs, and either root or user namespaces."""

import functools
import os
import platform
import shutil
from pathlib import Path

from . import cache
from .steps import Failure, attempt, logged, step

DEBIAN_KEYRING = Path("/usr/share/keyrings/debian-archive-keyring.gpg")
_PROGRAMS = {"mmdebstrap": "mmdebstrap", "bwrap": "bubblewrap", "xz": "xz-utils", "gpg": "gpg"}


def _as_root(reason: str) -> list[str]:
    if os.geteuid() == 0:
        return []
    if not shutil.which("sudo"):
        raise Failure(f"{reason}. That takes root, and there is no sudo.")
    return ["sudo", "--preserve-env=http_proxy,https_proxy,no_proxy"]


def install_packages() -> None:
    """Installs the host's few packages, if any is missing."""
    path = cache.directory() / "host-packages"
    with cache.locked(path):
        missing = [package for name, package in _PROGRAMS.items() if not shutil.which(name)]
        if not DEBIAN_KEYRING.exists():
            missing.append("debian-archive-keyring")
        if not missing:
            return
        need = f"These packages must be installed: {' '.join(missing)}"
        if not shutil.which("apt-get"):
            raise Failure(f"{need}. The set-up runs on Debian and Ubuntu, and needs their apt.")
        apt = [*_as_root(need), "env", "DEBIAN_FRONTEND=noninteractive", "apt-get"]
        with step(f"installing {', '.join(missing)} on the host", "20 s"):
            # One stale third-party source fails the update; only the installation matters.
            attempt([*apt, "update"])
            install = [*apt, "install", "--yes", "--no-install-recommends", *missing]
            logged("Installing the host's packages", install, cache.beside(path, "log"))


def mmdebstrap() -> list[str]:
    """Returns the command that runs mmdebstrap with the least privilege that works."""
    install_packages()
    if os.geteuid() != 0 and attempt(["mmdebstrap", "--unshare-helper", "true"])[0]:
        return ["mmdebstrap", "--mode=unshare"]
    reason = "mmdebstrap has no user namespace (it needs the uidmap package and /etc/subuid)"
    return [*_as_root(reason), "mmdebstrap", "--mode=root"]


@functools.cache
def bwrap() -> tuple[list[str], list[str]]:
    """Returns the command that runs bubblewrap, and a prefix for the command inside it."""
    install_packages()
    probe = ["--unshare-pid", "--ro-bind", "/", "/", "--proc", "/proc", "true"]
    ok, refusal = attempt(["bwrap", *probe])
    if ok:
        return ["bwrap"], []
    reason = f"bubblewrap cannot make its sandbox ({refusal.strip()})"
    sudo = _as_root(reason)
    if not sudo or not attempt([*sudo, "bwrap", *probe])[0]:
        raise Failure(f"{reason}. In a container, allow it to create namespaces and to mount.")
    # Ubuntu denies user namespaces by default. Root then makes the sandbox, and the command
    # runs as the user again, so that the cache stays theirs.
    back_to_user = ["setpriv", f"--reuid={os.getuid()}", f"--regid={os.getgid()}", "--clear-groups"]
    return [*sudo, "bwrap"], back_to_user


def architecture() -> str:
    """Returns Debian's name for the host's architecture."""
    machine = platform.machine()
    return {"x86_64": "amd64", "aarch64": "arm64"}.get(machine, machine)
