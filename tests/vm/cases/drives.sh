#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# Other chips, drives with no profile, and odd diskettes.
# shellcheck source=tests/vm/suite.sh
. "$(dirname "$0")/../suite.sh"

# Nothing here depends on the kernel's version.
: "${FERRIC_KERNELS:=6.12}"

prepare() {
	image narrow pc.360 0
	image sleepy pc.360 1
	image weak ibm.3740 2
	image rewritten pc.360 3
	guest-tool pattern 4 409600 >kaypro.img
	options=(--sim "sleepy.img,format=pc.360,drive=tm100,chip=wd1772,noprofile"
		--sim "kaypro.img,format=kaypro.4,drive=tm100"
		--bridge --sim "narrow.img,format=pc.360,drive=fd55gfr,chip=upd765a"
		--sim "weak.img,format=ibm.3740,drive=sa800,fault=flaky:c=2:h=0:s=3:p=10")
}

test_a_48_tpi_diskette_in_a_96_tpi_drive() {
	equal "$(attribute 2 chip)" upd765a
	same_blocks 2 narrow 700 20
	equal "$(attribute 2 format)" pc.360
}

test_a_drive_with_no_profile() {
	equal "$(attribute 0 chip)" wd1772
	same_blocks 0 sleepy 700 20
}

test_a_second_side_whose_ids_say_head_0() {
	same_blocks 1 kaypro 0 40
	equal "$(</sys/block/ferric1/size)" 800
}

test_a_unit_that_is_given_a_profile_gains_a_device() {
	[ ! -e /dev/ferric4 ] || fail "there is one already"
	printf '[unit 3]\ndrive = tm100\n' >ferric.conf
	ferric -d /dev/ferric0 configure --config ferric.conf
	equal "$(attribute 4 unit) $(attribute 4 drive)" '3 tm100'
	exits 1 blocks /dev/ferric4 0 1
}

read_well_after_an_error() {
	guest-tool fdflush /dev/ferric3
	same_blocks 3 weak 13 1 || fail "the weak sector was not read"
	[[ $(attribute 3 errors) == *1e* ]]
}

test_a_weak_sector_is_retried() {
	eventually read_well_after_an_error
}

test_a_write_by_the_tool_empties_the_caches() {
	load 1 rewritten pc.360
	exec 3</dev/ferric1
	blocks /dev/ferric1 0 18 >before
	ferric -d /dev/ferric1 write "$DISKS/narrow.img" -f pc.360 --tracks c=0 --yes
	blocks /dev/ferric1 0 18 >after
	cmp -n 9216 before "$DISKS/rewritten.img"
	cmp -n 9216 after "$DISKS/narrow.img"
}

run_suite
