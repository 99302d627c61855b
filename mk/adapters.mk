# SPDX-License-Identifier: GPL-2.0-or-later
# The adapters' netlists, parts lists and diagrams, as part of make board.
ADAPTERS := isa sasi

board: $(ADAPTERS:%=board/%)

board/%: $(BUILD)/tools/ferric-board
	@$< netlist $(DESCRIPTION) hardware/$*/$*.txt >$(BUILD)/ferric-$*.net
	@$< parts $(DESCRIPTION) hardware/$*/$*.txt >docs/$*-parts.md
	@$< diagram $(DESCRIPTION) hardware/$*/$*.txt >docs/$*.svg
