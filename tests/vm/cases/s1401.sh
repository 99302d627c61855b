#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# Four drives behind a Xebec S-1401.
# shellcheck source=tests/vm/suite.sh
. "$(dirname "$0")/../suite.sh"

# Nothing here depends on the kernel's version.
: "${FERRIC_KERNELS:=6.12}"

prepare() {
	head -c 256256 /dev/zero | tr '\0' '\345' >cpm.img
	seq 3000 >numbers.txt
	cpmcp -f ibm-3740 cpm.img numbers.txt 0:
	image one ibm.sys34 1
	image two ibm.3740 2
	image other ibm.3740 3
	options=(--sim "cpm.img,format=ibm.3740,drive=sa800,chip=s1401"
		--sim "one.img,format=ibm.sys34,drive=sa850"
		--sim "two.img,format=ibm.3740,drive=sa800"
		--sim ",drive=sa800")
}

test_a_cpm_diskette_mounts() {
	mkdir mnt
	ferric -d /dev/ferric0 mount mnt -o rw
	trap '! mountpoint -q mnt || umount mnt' EXIT
	cmp -n "$(stat -c %s "$DISKS/numbers.txt")" mnt/numbers.txt "$DISKS/numbers.txt"
	seq 640 >more.txt
	cp more.txt mnt
	umount mnt
	eventually cpmcp -f ibm-3740 /dev/ferric0 0:more.txt back.txt
	cmp -n "$(stat -c %s more.txt)" back.txt more.txt
}

test_four_drives_appear() {
	for unit in 0 1 2 3; do
		eventually test -b /dev/ferric$unit
		equal "$(attribute $unit chip) $(attribute $unit unit)" "s1401 $unit"
	done
	same_blocks 1 one 0 40
	equal "$(attribute 1 format)" ibm.sys34
	exits 1 blocks /dev/ferric3 0 1
}

test_the_block_device_writes_but_not_after_a_swap() {
	dd if="$DISKS/other.img" of=/dev/ferric2 bs=512 count=20 conv=fsync status=none
	guest-tool fdflush /dev/ferric2
	same_blocks 2 other 0 20
	same_blocks 2 two 20 20
	exec 3<>/dev/ferric2
	load 2 other ibm.3740
	exits 1 dd if=/dev/zero bs=512 count=1 conv=fsync of=/dev/fd/3
	exec 3>&-
	same_blocks 2 other 0 40
}

run_suite
