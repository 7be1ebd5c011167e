# SPDX-License-Identifier: GPL-2.0
"""The host side of the Makefile: set-up, builds, QEMU and the test runners."""
