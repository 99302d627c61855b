#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# MAME's floptool and our firmware must agree on the bits, both ways.
# shellcheck source=tests/support/tap.sh
. "$(dirname "$0")/../support/tap.sh"
# shellcheck source=tests/support/disks.sh
. "$ROOT/tests/support/disks.sh"
PATH=$ROOT/build:$PATH

# their_decoder_reads_ours FORMAT MAME_FORMAT CHIP
their_decoder_reads_ours() {
	make_disk a "$1"
	rm -f disk.mfm
	exits 0 ferric -d "sim:disk.mfm,blank,chip=$3" --json format -f "$1" --yes
	equal "$(field .violations)" 0
	exits 0 ferric -d "sim:disk.mfm,chip=$3" --json write a.img -f "$1" --yes
	equal "$(field .violations)" 0
	exits 0 floptool flopconvert mfm "$2" disk.mfm decoded.img
	cmp decoded.img a.img
	rm a.imd
}

# our_firmware_reads_theirs FORMAT MAME_FORMAT CHIP
our_firmware_reads_theirs() {
	make_disk a "$1"
	exits 0 floptool flopconvert "$2" mfm a.img disk.mfm
	exits 0 ferric -d "sim:disk.mfm,chip=$3" --json read --force -f "$1" read.img
	equal "$(field .violations)" 0
	cmp read.img a.img
	rm a.imd
}

test_fm_that_we_wrote() {
	for chip in fd1791 upd765a; do
		their_decoder_reads_ours ibm.3740 mds2 $chip
	done
}

test_mfm_that_we_wrote() {
	for chip in fd1791 wd1772 upd765a; do
		their_decoder_reads_ours pc.360 pc $chip
	done
}

test_fm_that_they_encoded() {
	for chip in fd1791 upd765a; do
		our_firmware_reads_theirs ibm.3740 mds2 $chip
	done
}

test_mfm_that_they_encoded() {
	for chip in fd1791 wd1772 upd765a; do
		our_firmware_reads_theirs pc.360 pc $chip
	done
}

run_tests
