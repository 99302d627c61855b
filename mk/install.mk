# SPDX-License-Identifier: GPL-2.0-or-later
# The shared library, and make install with PREFIX and DESTDIR.
VERSION := $(shell sed -n 's/^\#define FERRIC_VERSION "\(.*\)"/\1/p' common/protocol.h)
SONAME := libferric.so.0
PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
# mount(8) looks for its helpers in /sbin alone, and udev ignores other prefixes.
SBINDIR ?= $(if $(filter /usr /usr/local,$(PREFIX)),/sbin,$(PREFIX)/sbin)
SYSCONFDIR ?= $(if $(filter /usr /usr/local,$(PREFIX)),/etc,$(PREFIX)/etc)
UDEVDIR ?= $(PREFIX)/lib/udev/rules.d

TEST_PACKAGES += man-db
HOST_SOURCES += $(wildcard examples/*.c)

LIB_HEADERS := $(wildcard userspace/include/ferric/*.h)
COMMON_HEADERS := $(addprefix common/,exchange.h formats.h geometry.h \
	hard_disk.h hard_disk_profile.h hard_disk_sense.h \
	protocol.h sense.h track.h types.h)

PROGRAMS_INSTALLED := $(addprefix $(BUILD)/,ferric ferric-sim mount.ferric $(SONAME))
all: $(BUILD)/$(SONAME)
TEST_NEEDS += $(BUILD)/$(SONAME)

EXPORTS := userspace/libferric.sym
$(BUILD)/$(SONAME): $(LIB_SOURCES:%.c=$(BUILD)/obj/%.o) $(EXPORTS)
	@echo "  LD  $@"
	@$(CC) $(CFLAGS) $(LDFLAGS) -shared -o $@ $(filter %.o,$^) $(LIB_LIBS) \
		-Wl,-z,defs,--no-undefined-version \
		-Wl,-soname,$(SONAME),--version-script=$(EXPORTS)

# $(call put,MODE,FOLDER,FILES)
put = install -D -m $(1) -t "$(DESTDIR)$(2)" $(3)

.PHONY: install install-dkms test-packages
install: $(PROGRAMS_INSTALLED) firmware-if-possible
	$(call put,755,$(PREFIX)/bin,$(BUILD)/ferric $(BUILD)/ferric-sim)
	$(call put,755,$(SBINDIR),$(BUILD)/mount.ferric)
	install -D -m 644 $(BUILD)/$(SONAME) "$(DESTDIR)$(LIBDIR)/libferric.so.$(VERSION)"
	ln -sf libferric.so.$(VERSION) "$(DESTDIR)$(LIBDIR)/$(SONAME)"
	ln -sf $(SONAME) "$(DESTDIR)$(LIBDIR)/libferric.so"
	$(call put,644,$(PREFIX)/include/ferric,$(LIB_HEADERS))
	$(call put,644,$(PREFIX)/include/ferric/common,$(COMMON_HEADERS))
	$(call put,644,$(PREFIX)/share/man/man1,man/*.1)
	$(call put,644,$(PREFIX)/share/man/man5,man/*.5)
	$(call put,644,$(PREFIX)/share/man/man8,man/*.8)
	$(call put,644,$(PREFIX)/share/doc/ferric,README.md examples/*.c)
	$(call put,644,$(PREFIX)/share/doc/ferric/docs,docs/*)
	install -D -m 644 userspace/cli/completion.bash \
		"$(DESTDIR)$(PREFIX)/share/bash-completion/completions/ferric"
	install -d "$(DESTDIR)$(LIBDIR)/pkgconfig" "$(DESTDIR)$(UDEVDIR)"
	sed 's|@PREFIX@|$(PREFIX)|; s|@LIBDIR@|$(LIBDIR)|; s|@VERSION@|$(VERSION)|' \
		userspace/libferric.pc.in >"$(DESTDIR)$(LIBDIR)/pkgconfig/libferric.pc"
	sed 's|/usr/bin/ferric|$(PREFIX)/bin/ferric|' userspace/udev/60-ferric.rules \
		>"$(DESTDIR)$(UDEVDIR)/60-ferric.rules"
	test -e "$(DESTDIR)$(SYSCONFDIR)/ferric.conf" || \
		$(call put,644,$(SYSCONFDIR),userspace/udev/ferric.conf)
	@if $(firmware_is_current); then set -x; \
		$(call put,644,$(PREFIX)/share/ferric,$(BUILD)/ferric.uf2); \
	else \
		echo "Warning: ferric.uf2 was NOT installed. It is missing or out of date," \
			"and the ARM tool chain or the Pico SDK is not here." >&2; \
		echo "Run 'make firmware', which fetches both, and then install again." >&2; \
	fi

DKMS_DIR = /usr/src/ferric-$(VERSION)
install-dkms:
	$(call put,644,$(DKMS_DIR),Kbuild)
	$(call put,644,$(DKMS_DIR)/kernel,kernel/*.[ch])
	$(call put,644,$(DKMS_DIR)/common,common/*.[ch])
	$(call put,644,$(DKMS_DIR)/common/formats,common/formats/*)
	sed 's/#MODULE_VERSION#/$(VERSION)/' debian/ferric-dkms.dkms >"$(DESTDIR)$(DKMS_DIR)/dkms.conf"

test-packages:
	@scripts/install-packages $(PACKAGES) $(TEST_PACKAGES) git debhelper dh-dkms dkms fakeroot pahole
	@$(MAKE) $(JOBS) $(BUILD)/vm/6.1/release $(BUILD)/vm/6.12/release \
		$(BUILD)/ferric $(EMULATOR)/main.js
	@FERRIC_TEST_TIMEOUT=1800 tests/run tests/packages.sh
