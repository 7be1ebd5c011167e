# SPDX-License-Identifier: GPL-2.0

obj-$(CONFIG_VIDEO_ANALOG_SIM) += analog-sim.o
analog-sim-y := analog_sim.o
