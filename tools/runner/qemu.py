# SPDX-License-Identifier: GPL-2.0
"""One boot of the simulated board, and the verdict on it. tools/init.sh is the other half."""

import io
import os
import re
import shlex
import subprocess
import sys
import tarfile
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from . import cache, devicetree, image, roots
from .guests import Guest
from .kernel import Kernel
from .modules import DRIVERS
from .steps import JOBS, OUT, Command, Failure, tail

BOARD_MODULES = ("analog-sim", *DRIVERS, "analog-sim-receiver")

_KERNEL_REPORT = re.compile(
    r"\b(WARNING|BUG|ODEBUG|UBSAN):|\[ cut here \]|Internal error:|Kernel panic|Unable to handle"
    r"|INFO: (task .* blocked|rcu_|trying to register non-static key)|rust_kernel: panicked"
)
# Linux 7.3 leaks the label of a line that userspace holds while any GPIO controller is removed.
_GPIOLIB_LEAK = re.compile(r"noprof\S+\s+gpiod_request_commit\S+\s+gpiod_request\S+\s+gpio_ioctl")
_VERDICTS = {"violations": "A chip model saw a violation", "leaks": "The leak check failed"}


@dataclass(frozen=True)
class Job:
    """What to do in one boot."""

    name: str
    script: str
    board: Path | None = devicetree.DEFAULT_BOARD
    modules: Sequence[str] = BOARD_MODULES
    wait_for_nodes: bool = True
    icount: bool = True
    timeout_s: float = 300
    kernel_arguments: Sequence[str] = ("kunit.enable=0",)
    environment: Mapping[str, str] = field(default_factory=dict)


@dataclass
class Outcome:
    output: str
    console: str
    log: Path
    status: int | None = None
    """The script's exit status, if it ended."""
    problems: list[str] = field(default_factory=list)
    """All else that went wrong: a hang, kernel reports, leaks, violations."""

    def check(self) -> None:
        problems = self.problems.copy()
        if self.status:
            problems.insert(0, f"The script failed with status {self.status}.")
        if problems:
            raise Failure("\n".join([*problems, f"The kernel's log is {self.log}"]))


@dataclass(frozen=True)
class Machine:
    kernel: Kernel
    initramfs: bytes
    guest: Guest
    kernel_arguments: Sequence[str] = ()

    def _command(self, job: Job, folder: Path, *options: str) -> Command:
        variables = {
            "modules": " ".join(job.modules),
            "wait_for_nodes": "true" if job.wait_for_nodes else "false",
        }
        settings = [f"{name}={shlex.quote(value)}\n" for name, value in variables.items()]
        settings += [f"export {k}={shlex.quote(v)}\n" for k, v in job.environment.items()]
        script = job.script.encode(errors="surrogateescape")
        own = image.archive({"job/settings": "".join(settings).encode(), "job/script": script})
        (folder / "initramfs").write_bytes(self.initramfs + own)

        arguments = ["console=ttyAMA0", "panic=-1", "oops=panic"]
        arguments += [*self.kernel_arguments, *job.kernel_arguments]
        if job.icount:
            # A second CPU would not run in parallel, but stall the first in its turn.
            arguments.append("maxcpus=1")
        argv = [*self.guest.qemu(), "-no-reboot", *options]
        argv += ["-kernel", f"/kernel/{self.guest.kernel_image}", "-initrd", "/run/initramfs"]
        argv += ["-append", " ".join(arguments), "-device", "virtio-serial-device,max_ports=1"]
        for port in ("output", "files"):
            (folder / port).touch()
            argv += ["-chardev", f"file,id={port},path=/run/{port}"]
        # They are ttyAMA1 and hvc0.
        argv += ["-serial", "chardev:output", "-device", "virtconsole,chardev=files"]
        if job.board:
            devicetree.build_to_boot(job.board, folder / "board.dtb", self.guest)
            argv += ["-dtb", "/run/board.dtb"]
        return roots.BOARD.command(
            *argv, read={"/kernel": self.kernel.build}, write={"/run": folder, "/logs": _logs()}
        )

    def run(self, job: Job, *, echo: bool = False) -> Outcome:
        """Boots, runs the job and powers off. With `echo` its output appears as it is made."""
        log = _logs() / f"{job.name}.log"
        log.write_text("")
        options = ["-serial", f"file:/logs/{log.name}", "-monitor", "stdio"]
        options += ["-icount", "shift=0,sleep=off"] if job.icount else []
        with cache.scratch() as folder:
            ended = _supervise(self._command(job, folder, *options), folder, job.timeout_s, echo)
            console = log.read_text(errors="replace")
            outcome = Outcome((folder / "output").read_text(errors="replace"), console, log)
            outcome.problems += kernel_reports(console)
            _collect(folder / "files", outcome)
        if not ended:
            outcome.problems.append(f"The guest hung: it had not ended after {job.timeout_s:g} s.")
        elif outcome.status is None:
            outcome.problems.append(f"The guest stopped early:\n{tail(console, 15)}")
        return outcome

    def interact(self, job: Job) -> None:
        """Gives the terminal to the guest's console. Idle time passes as it does outside."""
        options = ("-serial", "mon:stdio", "-icount", "shift=0,sleep=on")
        with cache.scratch() as folder:
            if subprocess.call(self._command(job, folder, *options)):
                raise Failure("QEMU failed.")
            outcome = Outcome("", "", Path())
            _collect(folder / "files", outcome)
        print(*outcome.problems, sep="\n")


def _logs() -> Path:
    (OUT / "logs").mkdir(parents=True, exist_ok=True)
    return OUT / "logs"


def _supervise(command: Command, folder: Path, timeout_s: float, echo: bool) -> bool:
    """Runs QEMU, and returns whether it ended in time."""
    with (
        (folder / "stderr").open("w") as stderr,
        (folder / "output").open("rb") as output,
        subprocess.Popen(command, stdin=subprocess.PIPE, stdout=stderr, stderr=stderr) as qemu,
    ):
        try:
            running = True
            while running and timeout_s > 0:
                time.sleep(0.1)
                running = qemu.poll() is None
                # A guest that is starved on a busy host has not hung.
                timeout_s -= 0.1 / max(1, os.getloadavg()[0] / JOBS)
                if echo:
                    sys.stdout.buffer.write(output.read())
                    sys.stdout.buffer.flush()
        finally:
            # Through its monitor: a signal may not reach a sandbox that sudo has made.
            qemu.communicate(b"quit\n")
    if not running and qemu.returncode:
        raise Failure(f"QEMU failed:\n{(folder / 'stderr').read_text()}")
    return not running


def kernel_reports(console: str) -> list[str]:
    """Returns the first report in a kernel's log, and the headlines of the next few."""
    lines = console.splitlines()
    for number, line in enumerate(lines):
        if _KERNEL_REPORT.search(line):
            first, rest = lines[number : number + 40], lines[number + 40 :]
            later = [f"Later: {text}" for text in rest if _KERNEL_REPORT.search(text)]
            return ["\n".join(["The kernel reported a fault:", *first, *later[:10]])]
    return []


def _collect(port: Path, outcome: Outcome) -> None:
    """Takes the verdict and the files of /out from the archive that the guest sent last."""
    try:
        with tarfile.open(fileobj=io.BytesIO(port.read_bytes()), mode="r:") as tar:
            members = [(member.name, tar.extractfile(member)) for member in tar if member.isreg()]
            files = {name: file.read() for name, file in members if file}
    except tarfile.ReadError:
        return
    verdict = {k: v.decode(errors="replace") for k, v in files.items() if k.startswith("job/")}
    if "job/status" in verdict:
        outcome.status = int(verdict["job/status"])
    leaks = re.split(r"^(?=unreferenced object)", verdict.get("job/leaks", ""), flags=re.MULTILINE)
    verdict["job/leaks"] = "".join(leak for leak in leaks if not _GPIOLIB_LEAK.search(leak))
    for name, title in _VERDICTS.items():
        if text := verdict.get(f"job/{name}", "").strip():
            outcome.problems.append("\n".join([f"{title}:", *text.splitlines()[:40]]))
    for name, data in files.items():
        path = (OUT / name.removeprefix("out/")).resolve()
        if name.startswith("out/") and OUT in path.parents:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(data)
