#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# /dev/ferrichdN. The tests run in the order of their names.
# shellcheck source=tests/vm/suite.sh
. "$(dirname "$0")/../suite.sh"
# shellcheck source=tests/vm/hard_disk.sh
. "$ROOT/tests/vm/hard_disk.sh"

# tests/vm/long/st225.sh runs on both.
: "${FERRIC_KERNELS:=6.12}"
NEW=mfm:cylinders=10:heads=4
OLD=mfm:cylinders=8:heads=3
KB=128

prepare() {
	guest-tool pattern 9 $((8 * 3 * 17 * 512)) >old.img
	echo 'start=17, size=200, type=1' | sfdisk -q old.img
	options=(--sim "new.img,chip=wd1003,drive=$NEW,blank,noprofile"
		--sim "old.img,drive=$OLD,noprofile,interleave=2,fault=ecc:c=5:h=0:s=3,fault=burst:n=2:c=6:h=0:s=1")
}

hard_attribute() {
	attribute "hd$1" "$2"
}

test_1_a_drive_with_no_ids_is_not_called_blank() {
	exits 1 blocks /dev/ferrichd0 0 1
	says err 'wrong medium type'
	dmesg >log
	says log "perhaps another controller's format"
}

test_2_a_blank_drive_takes_a_file_system() {
	format_and_fill /dev/ferrichd0 $NEW $KB
}

test_3_the_first_open_finds_the_shape_and_the_partitions() {
	equal "$(hard_attribute 1 geometry)" '0 0 0'
	same_blocks hd1 old 0 250
	equal "$(hard_attribute 1 geometry) $(hard_attribute 1 drive)" '8 3 17 measured'
	exits 0 sfdisk --show-geometry /dev/ferrichd1
	says out '8 cylinders, 3 heads, 17 sectors'
	cmp -i 0:$((17 * 512)) -n $((200 * 512)) /dev/ferrichd1p1 "$DISKS/old.img"
	ferric --json list >out
	equal "$(jq -r '.drives[1] | "\(.device) \(.unit)"' out)" '/dev/ferrichd1 3'
}

test_4_nothing_is_written_unless_it_is_allowed() {
	exits 1 ferric -d /dev/ferrichd1 format --yes
	exits 0 ferric -d /dev/ferrichd1 --drive $OLD identify
	blockdev --setrw /dev/ferrichd1
	exits 1 dd if=/dev/zero of=/dev/ferrichd1 count=1 conv=fsync
	exits 1 dd if=/dev/zero of=/dev/ferrichd1 count=1 oflag=nonblock,direct
	exits 1 dd if=/dev/zero of=/dev/ferrichd1p1 count=1 conv=fsync
	exits 1 ferric -d /dev/ferrichd1p1 identify
	same_blocks hd1 old 0 20
}

test_5_a_bad_sector_fails_only_its_own_block() {
	exits 1 blocks /dev/ferrichd1 257 1 direct
	same_blocks hd1 old 240 17
	same_blocks hd1 old 258 150
	equal "$(hard_attribute 1 corrected)" 1
	[[ $(hard_attribute 1 last_error) == '1e 40 uncorrectable'* ]]
	exits 0 ferric -d /dev/ferrichd1 sense
	says out 'bit 6: uncorrectable'
	exits 3 ferric -d /dev/ferrichd1 read copy.img
	says out '406 good, 1 corrected, 0 flagged bad, 1 lost'
}

test_6_a_write_by_the_tool_brings_its_partitions() {
	guest-tool pattern 8 $((100 * 512)) >small.img
	printf '%s\n' 'start=17, size=30' 'start=50, size=40' | sfdisk -q small.img
	ferric -d /dev/ferrichd1 write small.img --yes
	equal "$(</sys/block/ferrichd1/ferrichd1p2/size) $(</sys/block/ferrichd1/ro)" '40 1'
	cmp -n $((100 * 512)) small.img /dev/ferrichd1
}

test_7_a_mounted_drive_keeps_its_profile() {
	mkdir mnt
	mount /dev/ferrichd0p1 mnt
	exits 1 ferric -d /dev/ferrichd0 --drive st412 identify
	exits 0 ferric -d /dev/ferrichd0 park
	umount mnt
}

test_8_unplugging_loses_no_acknowledged_write() {
	ferric -d /dev/ferrichd1 --drive $OLD:write configure
	guest-tool pattern 7 $((60 * 512)) >data
	dd if=data of=/dev/ferrichd1 bs=30k seek=1 oflag=direct status=none
	exec 3</dev/ferrichd1p1
	sim-control at 2 after 30 unplug
	exits 1 dd if=/dev/zero of=/dev/ferrichd1 bs=30k seek=2 count=4 oflag=direct conv=nocreat
	eventually test ! -e /sys/block/ferrichd1
	exec 3<&-
	sim-control plug
	eventually test -b /dev/ferrichd1
	exits 3 ferric -d usb:/3 --json identify
	equal "$(jq .hard_disk.cylinders out)" 8
	blocks /dev/ferrichd1 60 60 direct | cmp - data
}

test_9_a_stuck_data_line_passes_off_no_data() {
	sim-control fault 3 highline:d=2:v=0
	ferric -d /dev/ferrichd1 --drive mfm:cylinders=7:heads=3 configure
	exits 1 blocks /dev/ferrichd1 60 1 direct
	dmesg >log
	says log 'a data line of the adapter is faulty'
	sim-control heal 3
	blocks /dev/ferrichd1 60 60 direct | cmp - <(guest-tool pattern 7 $((60 * 512)))
}

conclude() {
	holds_the_files new.img $KB
}

run_suite
