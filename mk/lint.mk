# SPDX-License-Identifier: GPL-2.0-or-later
# Debian's default, version 14, does not know C23.
CLANG_FORMAT := clang-format-22
CLANG_TIDY := clang-tidy-22
TEST_PACKAGES += $(CLANG_FORMAT) $(CLANG_TIDY) shellcheck
LINT_TARGETS += lint-format lint-includes lint-tidy lint-shell

SOURCE_DIRS := $(wildcard common firmware hardware kernel userspace tests examples \
	scripts debian .ci)
C_FILES = $(shell find $(SOURCE_DIRS) -name '*.[ch]')
SHELL_FILES = $(shell grep -rlE '^\#!/bin/(ba)?sh|^\# shellcheck shell=' $(SOURCE_DIRS))

.PHONY: format lint-format lint-includes lint-tidy lint-shell
format:
	@$(CLANG_FORMAT) -i $(C_FILES)

lint-format:
	@$(CLANG_FORMAT) --dry-run --Werror $(C_FILES)

lint-includes:
	@scripts/check-includes

lint-shell:
	@shellcheck -x $(SHELL_FILES)

# make tidy/FILE.c checks one file, if it or a header has changed since it passed.
tidy/%: $(BUILD)/tidy/%.passed
	@:

.PRECIOUS: $(BUILD)/tidy/%.passed
$(BUILD)/tidy/%.passed: % .clang-tidy tests/.clang-tidy
	@echo "  TIDY $*"
	@mkdir -p $(@D)
	@$(CC) $(HOST_FLAGS) -MM -MP -MT $@ -MF $(@:.passed=.d) $*
	@out=$$($(CLANG_TIDY) --quiet $* -- $(HOST_FLAGS) 2>&1) || { echo "$$out"; exit 1; }
	@touch $@

-include $(shell find $(BUILD)/tidy -name '*.d' 2>/dev/null)

lint-tidy:
	@$(MAKE) -k $(sort $(HOST_SOURCES:%=tidy/%))
