# SPDX-License-Identifier: GPL-2.0-or-later
# One Check program for each file in tests/unit, and the scripts in tests/cli.
TEST_PACKAGES += check jq mame-tools bsdutils

UNIT_SOURCES := $(wildcard tests/unit/*.c)
SUPPORT_SOURCES := $(wildcard tests/support/*.c)
UNIT_TESTS := $(UNIT_SOURCES:tests/unit/%.c=$(SAN)/tests/%)
HOST_SOURCES += $(UNIT_SOURCES) $(SUPPORT_SOURCES)
TESTS += $(UNIT_TESTS) $(wildcard tests/cli/*.sh)
TEST_NEEDS += $(UNIT_TESTS)

$(SAN)/libsupport.a: $(SUPPORT_SOURCES:%.c=$(SAN)/obj/%.o)
	@rm -f $@
	@$(AR) qcs $@ $^

$(UNIT_TESTS): $(SAN)/tests/%: $(SAN)/obj/tests/unit/%.o $(SAN)/libsupport.a \
		$(SAN)/libferric.a
	$(call link,$(SANITIZE),$(call pkg_libs,check))

# Without sanitizers: it is long, and the unit tests cover the same code.
MATRIX := $(BUILD)/tests/matrix
HOST_SOURCES += tests/matrix/matrix.c
TESTS += $(MATRIX)
TEST_NEEDS += $(MATRIX)

$(MATRIX): $(BUILD)/obj/tests/matrix/matrix.o $(BUILD)/libferric.a
	$(call link)

.PHONY: matrix
matrix: $(MATRIX)
	@tests/matrix/whole $(MATRIX)

HOST_SOURCES += tests/cli/good_sectors.c
TEST_NEEDS += $(BUILD)/tests/good-sectors
$(BUILD)/tests/good-sectors: $(BUILD)/obj/tests/cli/good_sectors.o $(BUILD)/libferric.a
	$(call link)
