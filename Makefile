# SPDX-License-Identifier: GPL-2.0-or-later
# Each part of the project adds to these lists from its own file in mk/.
BUILD := build
PROGRAMS :=
# Debian packages for the build and the demo, and those that only tests need.
PACKAGES :=
TEST_PACKAGES :=
# Executables that print TAP, and what must be built before they run.
TESTS :=
TEST_NEEDS :=
LINT_TARGETS :=

.DEFAULT_GOAL := all
.DELETE_ON_ERROR:
MAKEFLAGS += --no-print-directory
JOBS := $(if $(filter -j%,$(MAKEFLAGS)),,-j$(shell nproc))

include mk/host.mk
include $(filter-out mk/host.mk,$(sort $(wildcard mk/*.mk)))

.PHONY: all clean test test-needs check lint lint-all
all: $(PROGRAMS)

test:
	@scripts/install-packages $(PACKAGES) $(TEST_PACKAGES)
	@$(MAKE) $(JOBS) test-needs
	@$(MAKE) check

test-needs: $(TEST_NEEDS)

# Runs the tests as they are built; ONLY=word picks some by name.
check:
	@tests/run $(strip $(foreach t,$(TESTS),$(if $(findstring $(or $(ONLY),/),$(t)),$(t))))

lint:
	@scripts/install-packages $(PACKAGES) $(TEST_PACKAGES)
	@$(MAKE) $(JOBS) lint-all

lint-all: $(LINT_TARGETS)

clean:
	rm -rf $(BUILD)
