#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# The tool on the real image, the board test's messages, and the size report.
# shellcheck source=tests/support/tap.sh
. "$(dirname "$0")/../support/tap.sh"

BLANK=sim:blank.imd,blank,drive=tm100

test_read_matches_the_host_simulator() {
	local mcu

	head -c 368640 /dev/urandom >disk.img
	for mcu in "" ,mcu=rp2040; do
		exits 0 "$ROOT/build/ferric" --json -d "sim:disk.img,chip=upd765a$mcu" \
			read "copy$mcu.imd" -f pc.360 --tracks c=0
		equal "$(jq .violations out)" 0
		jq .elapsed_ms out >"ms$mcu"
	done
	# The first line has the time of day.
	cmp <(tail -n +2 copy.imd) <(tail -n +2 copy,mcu=rp2040.imd)
	equal "$(jq -s '.[0] / .[1] | . > 0.97 and . < 1.03' ms ms,mcu=rp2040)" true
}

test_board_passes_every_stage() {
	exits 0 ferric -d "$BLANK,chip=wd1772" diag board
	equal "$(grep -c '^ok' out)" 6
	says out 'chip .*WD1772'
	says out '300.0 rpm'
}

test_board_test_stops_at_the_named_stage() {
	exits 0 ferric --json -d "$BLANK,chip=none,mcu=rp2040" diag board inputs
	equal "$(jq -c '[.stages[].stage]' out)" '["pins","clocks","bus","inputs"]'
	exits 2 ferric -d sim:,drive=tm100 diag board solder
	says err "unknown stage 'solder'"
}

test_board_test_names_a_stuck_line() {
	exits 1 ferric -d "$BLANK,chip=upd765a,fault=stuckline:d=5:v=0,mcu=rp2040" diag board
	says out '^  D5 is stuck low$'
	says err "controller's socket"
	exits 1 ferric --json -d "$BLANK,fault=stuckline:d=2:v=1" diag board
	equal "$(jq -c '.stages[-1].lines | map([.net, .fault])' out)" '[["D2","stuck high"]]'
}

test_board_test_says_what_is_missing() {
	exits 1 ferric -d "$BLANK,fault=nopower" diag board
	says out '^FAIL +bus'
	says err 'power is not good'
	exits 1 ferric -d "$BLANK,chip=none" diag board
	says err 'no controller answers'
	exits 1 ferric -d sim:,drive=tm100 diag board
	says out '^FAIL +drive'
}

test_update_needs_neither_chip_nor_power() {
	exits 0 ferric -d sim:,drive=tm100,chip=none,fault=nopower,mcu=rp2040 update
	says out RPI-RP2
	says out RP2350
	equal "$(cat err)" ""
}

test_missing_parts_are_named() {
	mkdir -p a/b/c
	cp "$ROOT/build/ferric" a/b/c
	exits 1 a/b/c/ferric -d sim:,drive=tm100,mcu=rp2040 sense
	says err 'make emulator'
	exits 1 env PATH=/nonexistent "$ROOT/build/ferric" -d sim:,drive=tm100,mcu=rp2040 sense
	says err 'install Node.js 26'
}

test_pio_programs_also_work_on_rp2040js() {
	local program

	for program in separator clocks precomp recorder; do
		exits 0 node "$ROOT/build/emulator/pio_oracle.js" "$ROOT/build/ferric.uf2" $program
	done
}

test_build_reports_its_sizes() {
	says "$ROOT/build/rp2040/usage" "^Flash: $(($(wc -c <"$ROOT/build/rp2040/ferric.bin") + 4)) of"
	says "$ROOT/build/rp2040/usage" '^RAM: +[0-9]+ of'
	# With recursion, a condition would follow.
	says "$ROOT/build/rp2040/usage" '^Stack: at worst [0-9]+ of [0-9]+ bytes$'
}

run_tests
