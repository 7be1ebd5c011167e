# SPDX-License-Identifier: GPL-2.0
#
# The commands. The work is done in tools/runner, and the kernel's build system
# reads Kbuild instead of this file.

define help
On the simulated board. Each command first does the set-up that it needs.
  make demo                  detect two sources and capture; pictures land in out/
  make shell                 a prompt on the board
  make run SCRIPT=file       run a shell script on the board
      [BOARD=file.dts] [KERNEL=debug] [MODULES=dir] [TIMEOUT=seconds]
  make bench [GROUP=name]    time, bus and size, beside mainline's adv7180

For your own kernel, with your own toolchain (ARCH=, CROSS_COMPILE=, LLVM=)
  make modules KDIR=dir          build external modules, into out/modules
  make modules_install KDIR=dir  install them [INSTALL_MOD_PATH=dir]
  make kernel-install KDIR=dir   add the drivers to a kernel's source tree

Checks
  make test                  all but the matrix, on the kernel with sanitizers
  make lint [FILTER=text]    linters, device tree bindings and the manual
  make kunit [FILTER=glob]   the unit tests
  make guest-test [GROUP=name] [FILTER=text] [SEED=n] [ROUNDS=n] [KERNEL=debug]
  make matrix [FILTER=text]  other architectures, compilers and options

Other
  make docs                  the manual, into out/html
  make dist                  a release tarball, into out/
  make toolchain-run CMD=... a command beside cargo and rustfmt
  make clean                 remove out/

KERNEL_SRC=dir takes your own kernel source for the simulated board.
Documentation/building.rst and Documentation/testing.rst say more.
endef

# These count on the command line only: KERNEL, for one, is often in the
# environment for another purpose.
options := SCRIPT BOARD KERNEL MODULES TIMEOUT GROUP FILTER SEED ROUNDS CMD OUT
$(foreach option,$(options),$(eval export $(option) =))

runner := PYTHONPATH=tools python3 -B -m runner
runner-targets := demo shell run bench kernel-install test lint kunit guest-test \
	matrix docs dist toolchain-run

KDIR ?= /lib/modules/$(shell uname -r)/build
# Kbuild refuses any other build of a checkout that has objects beside its sources.
MO ?= out/modules
# A shell leaves the tilde of KDIR=~/linux alone, unless it is bash.
absolute = $(abspath $(patsubst ~/%,$(HOME)/%,$(1)))
kbuild = -C $(call absolute,$(KDIR)) M=$(CURDIR) MO=$(call absolute,$(MO))

.PHONY: help modules modules_install clean $(runner-targets)
.NOTPARALLEL:

help:
	@: $(info $(help))

$(runner-targets):
	@$(runner) $@

modules:
	@KDIR='$(KDIR)' $(runner) check-kernel
	@$(MAKE) $(kbuild) modules

modules_install:
	@test -s $(call absolute,$(MO))/modules.order || \
		{ echo 'There are no modules in $(MO). Run "make modules" first.' >&2; false; }
	@$(MAKE) $(kbuild) modules_install

clean:
	rm -rf out
