#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# Plugging, sleeping, sharing a bridge, udev and permissions.
# shellcheck source=tests/vm/suite.sh
. "$(dirname "$0")/../suite.sh"

prepare() {
	local unit

	image a pc.360 0
	mkfs.fat -C fat.img 360 >/dev/null
	# A flat file could not hold the sector that unplugging tears.
	ferric convert fat.img fat.imd >/dev/null 2>&1
	options=(--sim "a.img,format=pc.360,drive=tm100" --sim "fat.imd,drive=tm100")
	options+=(--bridge)
	for unit in 2 3; do
		image eight$unit ibm.3740 $unit
		options+=(--sim "eight$unit.img,format=ibm.3740,drive=sa850,realtime")
	done
}

usb_folder() {
	readlink -f "/sys/block/ferric$1/device/.."
}

gone() {
	[ ! -e "/sys/block/ferric$1" ]
}

plugged() {
	grep -qsx 0 "/sys/block/ferric${1:-1}/device/scanning"
}

usb_node() {
	local folder

	folder=$(usb_folder "$1")
	printf '/dev/bus/usb/%03d/%03d' "$(<"$folder/busnum")" "$(<"$folder/devnum")"
}

test_attributes_and_listing() {
	equal "$(attribute 3 unit) $(attribute 3 drive) $(attribute 3 chip)" '1 sa850 fd1791'
	equal "$(</sys/block/ferric0/removable)" 1
	says /sys/block/ferric0/ferric/firmware '^[0-9]+\.[0-9]+'
	ferric list >drives
	says drives '/dev/ferric0.*tm100'
	says drives '/dev/ferric3.*SIM1'
}

# Read in real time, the first diskette takes 14 s.
test_a_busy_drive_does_not_starve_its_neighbour() {
	dd if=/dev/ferric2 of=/dev/null bs=256k iflag=direct status=none &
	eventually grep -qvx 0 /sys/block/ferric2/ferric/reads
	same_blocks 3 eight3 0 4
	[ "$(attribute 2 reads)" -lt 1900 ] || fail "it had to wait for the whole diskette"
	sim-control -b 1 eject 0
	! wait $! || fail "the reader did not notice the eject"
	sim-control -b 1 insert 0
}

as_nobody() {
	setpriv --reuid 65534 --regid 65534 --clear-groups "$@"
}

test_a_reader_cannot_change_the_diskette() {
	local device

	chmod 644 /dev/ferric0
	cp "$ROOT/build/vm/bin/guest-tool" "$ROOT/build/ferric" .
	chmod 777 .
	as_nobody ./guest-tool trespass /dev/ferric0
	as_nobody ./ferric -d /dev/ferric0 read copy.imd -f pc.360 --tracks c=0
	for device in /dev/ferric0 usb:SIM0/0; do
		exits 1 as_nobody ./ferric -d $device format -f pc.360 --yes
		says err 'Permission denied.*floppy'
	done
	equal "$(attribute 0 writes) $(attribute 0 formats)" '0 0'
	saved_as a "$DISKS/a.img"
}

test_reset_in_mid_read() {
	local node

	node=$(usb_node 0)
	exec 3</dev/ferric0
	dd bs=9216 count=12 iflag=direct status=none <&3 >got &
	guest-tool usb-reset "$node"
	wait $!
	cmp -n 110592 got "$DISKS/a.img"
}

test_reset_of_the_port_when_the_bridge_is_deaf() {
	exec 3</dev/ferric0
	sim-control link deaf
	same_blocks 0 a 600 1
	dmesg >log
	says log 'resetting the port'
}

test_sleep_when_idle_but_not_when_open() {
	local power

	power=$(usb_folder 0)/power
	echo 0 >"$power/autosuspend_delay_ms"
	echo auto >"$power/control"
	eventually grep -qx suspended "$power/runtime_status"
	exec 3</dev/ferric0
	same_blocks 0 a 300 4
	equal "$(<"$power/runtime_status")" active
	exec 3<&-
	eventually grep -qx suspended "$power/runtime_status"
	echo on >"$power/control"
}

# The quirk makes the USB core reset the bridge as it wakes, as after power loss.
test_sleep_with_a_reset_on_waking() {
	local folder

	same_blocks 0 a 320 4
	folder=$(usb_folder 0)
	echo 1209:0001:b >/sys/module/usbcore/parameters/quirks
	sim-control unplug
	eventually gone 0
	sim-control plug
	eventually plugged
	echo >/sys/module/usbcore/parameters/quirks
	ferric -d /dev/ferric0 set-format pc.360
	dmesg -C
	echo 0 >"$folder/power/autosuspend_delay_ms"
	echo auto >"$folder/power/control"
	eventually grep -qx suspended "$folder/power/runtime_status"
	echo on >"$folder/power/control"
	same_blocks 0 a 0 4
	dmesg >log
	says log 'reset full-speed USB device'
	equal "$(attribute 0 format_source)" set
}

test_udev_sets_rights_and_profiles_and_probes_nothing() {
	local link=/dev/disk/by-id/usb-Ferric_SIM0-unit1

	printf '[SIM0/1]\ndrive = 40track\n' | cat "$ROOT/userspace/udev/ferric.conf" - >/etc/ferric.conf
	start_udev
	sim-control unplug
	eventually gone 0
	sim-control plug
	eventually test -e $link
	./udevadm settle
	equal "$(stat -Lc '%G %a' $link "$(usb_node 0)")" $'floppy 660\nfloppy 660'
	equal "$(attribute 0 drive) $(attribute 1 drive)" 'tm100 40track'
	./udevadm info $link >record
	says record 'TAGS=.*:uaccess:'
	says record 'UDISKS_AUTO=0'
	says record 'ID_DRIVE_FLOPPY=1'

	# udev must not probe a new diskette: the drive stays still.
	sim-control eject 1
	sim-control insert 1
	./udevadm trigger --settle $link
	equal "$(attribute 1 turns) $(attribute 1 reads)" '0 0'
	blockdev --getsz $link
	./udevadm settle
	equal "$(attribute 1 reads)" 0
}

test_unload_and_load_through_the_tool() {
	rmmod ferric
	ferric list >drives </dev/null
	says drives 'usb:SIM1/1.*sa850'
	printf 'y\n' | script -qec 'ferric list' /dev/null >drives
	says drives /dev/ferric3
}

test_unplug_while_mounted_and_dirty() {
	local device

	device=$(ferric list | awk '/SIM0/ { last = $1 } END { print last }')
	mkdir mnt
	mount "$device" mnt
	seq 20000 >mnt/numbers
	sim-control at 3 after 100 unplug
	exits 1 sync mnt/numbers
	eventually gone "${device#/dev/ferric}"
	umount mnt
	sim-control plug
	eventually plugged "${device#/dev/ferric}"
	blocks "$device" 0 1 direct | cmp -n 11 - "$DISKS/fat.img"
}

run_suite
