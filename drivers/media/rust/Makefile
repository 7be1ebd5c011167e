# SPDX-License-Identifier: GPL-2.0
#
# The wrappers and the drivers that use them. Kbuild cannot order crates in
# different directories, so one Makefile includes this file and builds them all.
# $(media-dir) is the path from there to drivers/media/; in a kernel tree it is
# empty.

v4l2-dir := $(media-dir)rust
v4l2-obj := $(obj)/$(v4l2-dir)

obj-$(CONFIG_VIDEO_V4L2_RUST) += v4l2-rust.o
v4l2-rust-y := $(addprefix $(v4l2-dir)/, v4l2.o helpers.o exports.o)

# The drivers wait for a bus and not for the CPU. Shared generics would be kept
# even where they are inlined.
v4l2-small := -Copt-level=s -Zshare-generics=n

# $(call v4l2-rust-driver,name,y|m)
define v4l2-rust-driver
obj-$(2) += $(1).o
$(1)-y := $(media-dir)i2c/$(1)/$(1).o
$(obj)/$(media-dir)i2c/$(1)/$(1).o: $(v4l2-obj)/v4l2.o
RUSTFLAGS_$(media-dir)i2c/$(1)/$(1).o := -L $(v4l2-obj) --extern v4l2 $(v4l2-small)
endef

$(eval $(call v4l2-rust-driver,isl9800x,$(CONFIG_VIDEO_ISL9800X)))
$(eval $(call v4l2-rust-driver,adv728x,$(CONFIG_VIDEO_ADV728X)))

# Bindings for the media headers only: other types come from `kernel::bindings`,
# so that each has one definition. libclang does not know all of GCC's options,
# so it gets just those that change what a header declares.
v4l2-bindgen-cflags = -w -Wp,-MMD,$(depfile) -fno-builtin -D__BINDGEN__ \
	--target=$(shell $(CC) $(CLANG_FLAGS) -dumpmachine) \
	$(NOSTDINC_FLAGS) $(LINUXINCLUDE) \
	-include $(srctree)/include/linux/compiler_types.h \
	$(filter -D% -U% -std=% -fms-% -fshort-wchar -funsigned-char \
		 -march=% -mabi=aapcs% -m%-endian -m32 -m64, $(c_flags))

quiet_cmd_v4l2_bindgen = BINDGEN $@
      cmd_v4l2_bindgen = $(BINDGEN) $< -o $@ --rust-target 1.85 --use-core \
	--ctypes-prefix ffi --with-derive-default --no-debug '.*' \
	--no-layout-tests --no-doc-comments --no-prepend-enum-name \
	--no-recursive-allowlist \
	$$(grep -v '^\#' $(src)/$(v4l2-dir)/bindgen_parameters) \
	-- $(v4l2-bindgen-cflags) && \
	sed -i 's/pub const RUST_CONST_HELPER_/pub const /' $@

targets += $(v4l2-dir)/bindings_generated.rs
$(v4l2-obj)/bindings_generated.rs: $(src)/$(v4l2-dir)/helpers.c \
		$(src)/$(v4l2-dir)/bindgen_parameters FORCE
	$(call if_changed_dep,v4l2_bindgen)

$(v4l2-obj)/v4l2.o: $(v4l2-obj)/bindings_generated.rs
$(v4l2-obj)/v4l2.o: export V4L2_BINDINGS := \
	$(abspath $(v4l2-obj)/bindings_generated.rs)
RUSTFLAGS_$(v4l2-dir)/v4l2.o := --emit=metadata=$(v4l2-obj)/libv4l2.rmeta
clean-files += $(v4l2-dir)/libv4l2.rmeta

# Only Rust calls the helpers, through prototypes that bindgen derives.
CFLAGS_REMOVE_$(v4l2-dir)/helpers.o := -Wmissing-prototypes -Wmissing-declarations

# Generic code is compiled into the driver that uses it, and may refer to any
# symbol of the crate or any helper.
quiet_cmd_v4l2_exports = EXPORTS $@
      cmd_v4l2_exports = $(NM) -p --defined-only $(real-prereqs) | awk \
	'$$2 ~ /^[TRDB]$$/ && $$3 ~ /^(_R|v4l2_rust_)/ && $$3 !~ /_MOD|_module$$/ \
	 { print "EXPORT_RUST(" $$3 ");" }' > $@

targets += $(v4l2-dir)/exports_generated.h
$(v4l2-obj)/exports_generated.h: $(v4l2-obj)/v4l2.o $(v4l2-obj)/helpers.o FORCE
	$(call if_changed,v4l2_exports)

$(v4l2-obj)/exports.o: $(v4l2-obj)/exports_generated.h
CFLAGS_$(v4l2-dir)/exports.o := -I $(v4l2-obj)

ifdef CONFIG_MODVERSIONS
# exports.c calls every symbol an int; the true types are in these objects.
$(v4l2-obj)/exports.o: private cmd_gensymtypes_c = $(call getexportsymbols,\1) | \
	$(objtree)/scripts/gendwarfksyms/gendwarfksyms \
	$(v4l2-obj)/v4l2.o $(v4l2-obj)/helpers.o
endif
