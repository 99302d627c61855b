# SPDX-License-Identifier: GPL-2.0-or-later
# One libFuzzer program for each file in tests/fuzz. `make fuzz` runs them in
# turn and `make fuzz/NAME` runs one. One more program serves fuzz/fs-TYPE, for
# each read-only file system. Inputs and findings stay in build/fuzz.
FUZZ := $(BUILD)/fuzz
FUZZ_SECONDS ?= 300
FUZZ_PACKAGES := clang-22 libclang-rt-22-dev
FUZZ_CC := clang-22 -O1 -g $(SANITIZE)
FUZZ_SOURCES := $(wildcard tests/fuzz/*.c)
FUZZ_NAMES := $(FUZZ_SOURCES:tests/fuzz/%.c=%)
FUZZ_TYPES := $(patsubst tests/specimens/%.c,fs-%,$(wildcard tests/specimens/*.c))
FUZZ_SHARED := $(LIB_SOURCES) tests/fuzz/support/checks.c
HOST_SOURCES += $(FUZZ_SOURCES) $(wildcard tests/fuzz/support/*.c)

$(FUZZ)/obj/%.o: %.c
	@mkdir -p $(@D)
	@echo "  CC  $@"
	@$(FUZZ_CC) -fsanitize=fuzzer-no-link $(HOST_FLAGS) -MMD -MP -c $< -o $@

$(FUZZ)/libferric.a: $(FUZZ_SHARED:%.c=$(FUZZ)/obj/%.o)
	@rm -f $@
	@$(AR) qcs $@ $^

$(FUZZ_NAMES:%=$(FUZZ)/%): $(FUZZ)/%: $(FUZZ)/obj/tests/fuzz/%.o $(FUZZ)/libferric.a
	@$(FUZZ_CC) -fsanitize=fuzzer -o $@ $^ $(LIB_LIBS)

$(FUZZ)/specimens: $(SPECIMEN_SOURCES:%.c=$(FUZZ)/obj/%.o) \
		$(FUZZ)/obj/tests/specimens/support/fuzz.o $(FUZZ)/libferric.a
	@$(FUZZ_CC) -fsanitize=fuzzer -o $@ $^ $(LIB_LIBS)

$(FUZZ)/fuzz-seeds: $(FUZZ)/obj/tests/fuzz/support/seeds.o \
		$(FUZZ)/obj/tests/support/random.o \
		$(FUZZ)/obj/tests/support/recordings.o \
		$(FUZZ)/obj/tests/support/samples.o \
		$(FUZZ)/obj/tests/support/sample_files.o $(FUZZ)/libferric.a
	@$(FUZZ_CC) -fsanitize=fuzzer-no-link -o $@ $^ $(LIB_LIBS)

.PHONY: fuzz fuzz-needs
fuzz:
	@scripts/install-packages $(PACKAGES) $(FUZZ_PACKAGES)
	@$(MAKE) $(JOBS) fuzz-needs
	@for name in $(FUZZ_NAMES) $(FUZZ_TYPES); do $(MAKE) fuzz/$$name || exit; done

fuzz-needs: $(FUZZ)/fuzz-seeds $(FUZZ)/specimens $(FUZZ_NAMES:%=$(FUZZ)/%)

# $(call run_fuzzer,NAME,VARIABLES)
define run_fuzzer
@mkdir -p $(FUZZ)/inputs/$(1)
@$(2) nice -n 19 $< -max_total_time=$(FUZZ_SECONDS) -timeout=60 \
	-artifact_prefix=$(FUZZ)/$(1)- $(FUZZ)/inputs/$(1) \
	>$(FUZZ)/$(1).log 2>&1 || { tail -n 40 $(FUZZ)/$(1).log; exit 1; }
@echo "$(1): nothing found. $$(tail -n 1 $(FUZZ)/$(1).log)"
endef

fuzz/fs-%: $(FUZZ)/specimens
	$(call run_fuzzer,fs-$*,FERRIC_SPECIMENS=$*)

fuzz/%: $(FUZZ)/% $(FUZZ)/fuzz-seeds
	@mkdir -p $(FUZZ)/inputs
	@$(FUZZ)/fuzz-seeds $(FUZZ)/inputs
	$(call run_fuzzer,$*)

-include $(shell find $(FUZZ)/obj -name '*.d' 2>/dev/null)
