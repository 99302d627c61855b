#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# A hard disk beside a diskette: link faults, a late drive, and udev.
# shellcheck source=tests/vm/suite.sh
. "$(dirname "$0")/../suite.sh"

PROFILE=mfm:cylinders=20:heads=4
BYTES=$((20 * 4 * 17 * 512))

prepare() {
	image floppy pc.360 0
	guest-tool pattern 1 $BYTES >hard.img
	echo 'start=17, type=1' | sfdisk -q hard.img
	options=(--sim "floppy.img,format=pc.360,drive=tm100,chip=wd1003"
		--sim "hard.img,drive=$PROFILE,noprofile")
}

replug() {
	sim-control unplug
	eventually test ! -e /sys/block/ferrichd0
	"$@"
	sim-control plug
}

test_1_link_faults_and_resets_lose_nothing() {
	local fault n=2

	ferric -d /dev/ferrichd0 --drive $PROFILE:write configure
	for fault in stall short garbage tag length deaf; do
		guest-tool pattern $((n++)) $((240 * 512)) >data
		sim-control at 2 link $fault
		dd if=data of=/dev/ferrichd0 bs=60k seek=1 oflag=direct status=none
		sim-control at 2 link $fault
		blocks /dev/ferrichd0 120 240 direct | cmp - data
	done
	dmesg >log
	says log 'resetting the port'
}

test_2_a_diskette_is_copied_onto_it() {
	dd if=/dev/ferric0 of=/dev/ferrichd0p1 bs=32k conv=fsync status=none
	blocks /dev/ferrichd0 17 720 direct | cmp - "$DISKS/floppy.img"
}

test_3_a_drive_that_spins_up_late_appears() {
	replug sim-control fault 2 spinup:n=12
	eventually test -b /dev/ferric0
	[ ! -e /dev/ferrichd0 ] || fail "it was there at once"
	eventually test -b /dev/ferrichd0
}

test_4_udev_applies_the_profile_and_links_the_partitions() {
	local link=/dev/disk/by-id/usb-Ferric_SIM0-unit2

	printf '[unit 2]\ndrive = %s\nwrite = yes\n' $PROFILE >/etc/ferric.conf
	start_udev
	replug true
	eventually test -e $link-part1
	./udevadm settle
	equal "$(stat -Lc '%G %a' $link $link-part1)" $'floppy 660\nfloppy 660'
	equal "$(attribute hd0 drive) $(</sys/block/ferrichd0/ro)" 'mfm 0'
	exits 0 ferric -d $link park
}

run_suite
