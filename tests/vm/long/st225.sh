#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# A whole ST-225 is formatted, partitioned, filled, remounted and compared.
# shellcheck source=tests/vm/suite.sh
. "$(dirname "$0")/../suite.sh"
# shellcheck source=tests/vm/hard_disk.sh
. "$ROOT/tests/vm/hard_disk.sh"

KB=20000

prepare() {
	options=(--sim "st225.img,chip=wd1003,drive=st225,blank,noprofile")
}

test_an_st225_takes_a_file_system() {
	format_and_fill /dev/ferrichd0 st225 $KB
	equal "$(</sys/block/ferrichd0/size)" 41820
}

conclude() {
	holds_the_files st225.img $KB
}

run_suite
