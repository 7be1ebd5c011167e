# SPDX-License-Identifier: GPL-2.0
#
# The external-module build. Kconfig does not run for one, so the options are
# make variables: CONFIG_VIDEO_ADV728X=n leaves that driver out, and
# CONFIG_VIDEO_ANALOG_SIM=m or CONFIG_VIDEO_RUST_KUNIT_TEST=y adds to the build.

CONFIG_VIDEO_V4L2_RUST := m
CONFIG_VIDEO_ISL9800X ?= m
CONFIG_VIDEO_ADV728X ?= m

ifeq ($(CONFIG_VIDEO_RUST_KUNIT_TEST),y)
export KBUILD_RUSTFLAGS_MODULE += --cfg CONFIG_VIDEO_RUST_KUNIT_TEST
endif

media-dir := drivers/media/
include $(src)/drivers/media/rust/Makefile

obj-$(CONFIG_VIDEO_ANALOG_SIM) += drivers/media/test-drivers/analog-sim/
export CONFIG_VIDEO_ANALOG_SIM
