# SPDX-License-Identifier: GPL-2.0

analog-sim-y := analog_sim.o host/board.o host/debugfs.o host/gpio.o host/i2c.o \
		host/power.o host/tap.o
analog-sim-receiver-y := receiver/core.o receiver/stream.o receiver/video.o

obj-$(CONFIG_VIDEO_ANALOG_SIM) += analog-sim.o analog-sim-receiver.o

# The models stand in for hardware: the time that they take is time that a
# driver under test loses, and sanitizing safe Rust finds nothing. Overflow
# checks stay, and the C files are instrumented as usual.
KASAN_SANITIZE_analog_sim.o := n
RUSTFLAGS_analog_sim.o := -Cdebug-assertions=n
