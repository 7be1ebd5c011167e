# SPDX-License-Identifier: GPL-2.0
"""The architectures that the simulated board boots on."""

from dataclasses import dataclass

from .roots import Root


@dataclass(frozen=True)
class Guest:
    debian_name: str
    triplet: str
    loader: str
    kernel_image: str
    emulator: str
    cpu: str

    def qemu(self) -> tuple[str, ...]:
        machine = ("-M", "virt", "-cpu", self.cpu, "-smp", "2", "-m", "512M")
        return (self.emulator, *machine, "-nodefaults", "-display", "none")

    def programs(self) -> Root:
        options = ("--variant=extract", f"--architectures={self.debian_name}")
        return Root("guest", "the guest's programs", "busybox-static i2c-tools v4l-utils", options)


ARM64 = Guest(
    debian_name="arm64",
    triplet="aarch64-linux-gnu",
    loader="ld-linux-aarch64.so.1",
    kernel_image="arch/arm64/boot/Image",
    emulator="qemu-system-aarch64",
    cpu="cortex-a57",
)
ARM = Guest(
    debian_name="armhf",
    triplet="arm-linux-gnueabihf",
    loader="ld-linux-armhf.so.3",
    kernel_image="arch/arm/boot/zImage",
    emulator="qemu-system-arm",
    cpu="cortex-a15",
)
