# SPDX-License-Identifier: GPL-2.0-or-later
# The module, ferric-sim, and the guests in which both are tried.
PACKAGES += libusbredirparser-dev make gcc-12 qemu-system-x86 busybox-static cpio \
	kmod xz-utils zstd libelf1 libssl3 binutils util-linux mount \
	dosfstools cpmtools fuse3
TEST_PACKAGES += sparse mtools fdisk fdutils gddrescue socat bsdutils libc6-dev-i386 lib32gcc-12-dev
KASAN_PACKAGES := bc bison flex libelf-dev libssl-dev perl
BACKPORTS_PACKAGES := patchelf debian-archive-keyring
ARM_PACKAGES := gcc-12-aarch64-linux-gnu gcc-12-arm-linux-gnueabihf

$(eval $(call program,ferric-sim,$(wildcard userspace/sim/server/*.c),libusbredirparser-0.5))

VM := $(BUILD)/vm
GUEST_KERNELS := 6.1 6.12
MODULE_SOURCES := Kbuild $(wildcard kernel/*.[ch] common/*.[ch] common/*/*)

# $(call kbuild,HEADERS,FOLDER,OPTIONS). Kbuild writes beside its sources, so
# it is given a folder of links to them.
define kbuild
@echo "  KO  $(2)/ferric.ko"
@mkdir -p $(2)
@find $(2) -xtype l -delete
@cp -rsf $(addprefix "$(CURDIR)"/,Kbuild kernel common) $(2)
@$(MAKE) -s -C $(1) M="$(abspath $(2))" CONFIG_DEBUG_INFO_BTF_MODULES= $(3) modules
@touch $(2)/ferric.ko
endef

# For the running kernel, or with KDIR= for another.
KDIR ?= /lib/modules/$(shell uname -r)/build
.PHONY: module
module:
	@test -d "$(KDIR)" || { echo "There are no kernel headers in $(KDIR);" \
		"install linux-headers-$$(uname -r), or give KDIR=" >&2; exit 1; }
	+$(call kbuild,"$(KDIR)",$(BUILD)/module)
ifneq ($(wildcard $(KDIR)/Makefile),)
all: module
endif

.PRECIOUS: $(VM)/%/release $(VM)/%/module/ferric.ko
$(VM)/%/release:
	@$(if $(filter backports,$*),scripts/install-packages $(BACKPORTS_PACKAGES))
	@$(if $(filter arm%,$*),scripts/install-packages $(ARM_PACKAGES))
	@tests/vm/make-kernel $* $(@D)

$(VM)/%/module/ferric.ko: $(VM)/%/release $(MODULE_SOURCES)
	+$(call kbuild,$(VM)/$*/headers,$(@D),W=1 KCFLAGS=-Werror)

$(VM)/%/initramfs: $(VM)/%/module/ferric.ko tests/vm/init tests/vm/make-initramfs
	@tests/vm/make-initramfs $(@D)

$(VM)/packages: $(wildcard mk/*.mk)
	@scripts/install-packages $(PACKAGES)
	@mkdir -p $(@D)
	@touch $@

# What tests/vm/run asks for.
.SECONDEXPANSION:
guest-%: $(VM)/%/initramfs $$(filter-out %.uf2,$$(PROGRAMS))
	@:
.PRECIOUS: $(VM)/%/initramfs

# The guests' test program, also in 32 bits for the sake of the ioctls.
TOOL_SOURCES := $(wildcard tests/vm/tool/*.c)
TOOLS := $(VM)/bin/guest-tool $(VM)/bin/guest-tool32
HOST_SOURCES += $(TOOL_SOURCES)
# The guest kernels' compiler, as a GCC 16 need not have 32-bit libraries.
$(VM)/bin/guest-tool32: CC := gcc-12
$(VM)/bin/guest-tool32: TOOL_FLAGS := -m32 -idirafter /usr/include/x86_64-linux-gnu
$(TOOLS): $(TOOL_SOURCES) $(wildcard tests/vm/tool/*.h kernel/ferric_ioctl.h common/*.h)
	@mkdir -p $(@D)
	@echo "  LD  $@"
	@$(CC) $(subst gnu23,gnu2x,$(HOST_FLAGS)) $(WARNINGS) -O2 -static $(TOOL_FLAGS) -o $@ $(TOOL_SOURCES)

# Unpacked, not installed: installing udev would start it on this machine.
$(VM)/udev/lib/udev/rules.d:
	@bash -ec '. tests/vm/fetch.sh; unpack "$$PWD/$(VM)/udev" echo udev'

TESTS += $(wildcard tests/vm/cases/*.sh)
TEST_NEEDS += $(GUEST_KERNELS:%=$(VM)/%/initramfs) $(TOOLS) $(VM)/udev/lib/udev/rules.d

.PHONY: demo soak soak-kasan test-vm-long lint-sparse
demo: $(VM)/packages
	@scripts/demo

test-vm-long: $(VM)/packages $(VM)/bin/guest-tool $(VM)/udev/lib/udev/rules.d
	@FERRIC_OPERATIONS=300 FERRIC_GUEST_TIMEOUT=800 FERRIC_TEST_TIMEOUT=1800 \
		tests/run $(wildcard tests/vm/long/*.sh) tests/vm/cases/shadow.sh

soak: $(VM)/packages $(VM)/bin/guest-tool
	@FERRIC_FAULTS=$(or $(FAULTS),1000) FERRIC_SEED=$(or $(SEED),1) tests/vm/cases/soak.sh

soak-kasan:
	@scripts/install-packages $(KASAN_PACKAGES)
	@FERRIC_KERNELS=kasan $(MAKE) soak

# Remove $(VM)/backports to get a kernel that has come out since.
.PHONY: test-vm-backports soak-backports module-arm module-arm64 module-armhf
test-vm-backports: $(VM)/packages $(TOOLS) $(VM)/udev/lib/udev/rules.d guest-backports \
		$(BUILD)/tests/write-specimens
	@FERRIC_KERNELS=backports tests/run $(wildcard tests/vm/cases/*.sh)

soak-backports:
	@FERRIC_KERNELS=backports $(MAKE) soak

module-arm: module-arm64 module-armhf
module-arm64 module-armhf: module-%: $(VM)/%/module/ferric.ko

LINT_TARGETS += lint-sparse
lint-sparse: $(VM)/6.1/release
	+$(call kbuild,$(VM)/6.1/headers,$(VM)/sparse,W=1 KCFLAGS=-Werror C=2 CF=-Wsparse-error)

# Debian ships checkpatch only in the kernel's source; the rest is not kept.
CHECKPATCH := $(VM)/checkpatch/checkpatch.pl
CHECKPATCH_FILES := checkpatch.pl spelling.txt const_structs.checkpatch
TEST_PACKAGES += perl
$(CHECKPATCH):
	@echo "Downloading Debian's Linux 6.1 source for checkpatch"
	@bash -ec '. tests/vm/fetch.sh; unpack "$$PWD/$(@D)/root" echo linux-source-6.1'
	@tar -xf $(@D)/root/usr/src/linux-source-6.1.tar.xz -C $(@D) \
		--strip-components=2 --occurrence=1 \
		$(CHECKPATCH_FILES:%=linux-source-6.1/scripts/%)
	@rm -rf $(@D)/root

# A module outside the kernel's tree has to test the kernel's version.
.PHONY: lint-checkpatch
LINT_TARGETS += lint-checkpatch
lint-checkpatch: $(CHECKPATCH)
	@perl $< --no-tree --quiet --terse --show-types \
		--ignore LINUX_VERSION_CODE -f $(wildcard kernel/*.[ch])
