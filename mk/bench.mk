# SPDX-License-Identifier: GPL-2.0-or-later
# The figures of docs/benchmarks.md.
HOST_SOURCES += tests/bench/turns.c tests/bench/recovery.c

$(BUILD)/bench/turns: $(BUILD)/obj/tests/bench/turns.o $(BUILD)/libferric.a
	$(call link)

# The figures of docs/flux.md.
$(BUILD)/bench/recovery: $(patsubst %,$(BUILD)/obj/tests/%.o,bench/recovery \
		support/damage support/recordings support/random) $(BUILD)/libferric.a
	$(call link)

.PHONY: bench bench-recovery
bench-recovery: $(BUILD)/bench/recovery
	@$<

bench:
	@scripts/install-packages $(PACKAGES) $(TEST_PACKAGES) time
	@$(MAKE) $(JOBS) all $(BUILD)/bench/turns $(WRITE_SPECIMENS) $(RELEASES_BUILT)
	@tests/bench/run
