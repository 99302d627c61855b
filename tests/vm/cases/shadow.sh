#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# Random I/O against a copy in memory, in every sector size.
# shellcheck source=tests/vm/suite.sh
. "$(dirname "$0")/../suite.sh"

OPERATIONS=${FERRIC_OPERATIONS:-20}
# 128 bytes with a half block at the end; FM then 256; FM then 1024, with every
# sector across two blocks; and 512 on a drive with no change line.
FORMATS=(ibm.3740 ibm.sys34 morrow.8ss1024 pc.360)
DRIVES=(sa800 sa850 sa850 tm100)

prepare() {
	local unit

	for unit in 0 1 2 3; do
		image "disk$unit" "${FORMATS[unit]}" $unit
		options+=(--sim "disk$unit.img,format=${FORMATS[unit]},drive=${DRIVES[unit]}")
	done
	image large msdos.8dsdd 4
}

test_four_drives_at_once() {
	local unit pids=()

	for unit in 0 1 2 3; do
		guest-tool shadow /dev/ferric$unit "$DISKS/disk$unit.img" $unit \
			"$OPERATIONS" >shadow$unit &
		pids+=($!)
	done
	for unit in 0 1 2 3; do
		wait "${pids[unit]}"
		saved_as disk$unit shadow$unit
	done
}

test_two_sides_of_1024_byte_sectors() {
	load 1 large msdos.8dsdd
	guest-tool shadow /dev/ferric1 "$DISKS/large.img" 4 "$OPERATIONS" >final
	saved_as large final
}

run_suite
