# SPDX-License-Identifier: GPL-2.0
#
# The commands; `make help` lists them. The work is done in tools/runner, and
# the kernel's build system reads Kbuild instead of this file.

# These count on the command line only: KERNEL, for one, is often in the
# environment for another purpose.
options := SCRIPT BOARD KERNEL MODULES TIMEOUT GROUP FILTER SEED ROUNDS CMD
$(foreach option,$(options),$(eval export $(option) =))

runner := PYTHONPATH=tools python3 -B -m runner
runner-targets := run shell kunit guest-test toolchain-run

.PHONY: $(runner-targets)
.NOTPARALLEL:

$(runner-targets):
	@$(runner) $@
