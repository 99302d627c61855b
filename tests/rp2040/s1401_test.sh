#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# The real image as a SASI initiator.
# shellcheck source=tests/support/tap.sh
. "$(dirname "$0")/../support/tap.sh"
PATH=$ROOT/build:$PATH

test_tracks_are_formatted_written_and_read() {
	local board=chip=s1401,drive=sa800,mcu=rp2040

	head -c 256256 /dev/urandom >disk.img
	ferric convert disk.img disk.imd -f ibm.3740 >/dev/null
	exits 0 ferric --json -d "sim:disk.imd,$board" read got.img --tracks c=0-1
	equal "$(jq .violations out)" 0
	cmp -n $((2 * 26 * 128)) got.img disk.img
	head -c 256256 /dev/urandom >new.img
	exits 0 ferric --json -d "sim:disk.imd,$board" raw --yes 06 00 01 00 01 40
	equal "$(jq .violations out)" 0
	exits 0 ferric --json -d "sim:disk.imd,$board" write new.img -f ibm.3740 --tracks c=1 --yes
	equal "$(jq .violations out)" 0
	ferric convert disk.imd back.img >/dev/null
	cmp -i $((26 * 128)) -n $((26 * 128)) back.img new.img
}

run_tests
