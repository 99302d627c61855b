#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# Empty, blank, protected, damaged and swapped diskettes.
# shellcheck source=tests/vm/suite.sh
. "$(dirname "$0")/../suite.sh"

# Unit 0 has neither a ready nor a change line; unit 1 has both.
prepare() {
	local name

	for name in a dirty idle scratch; do
		image $name pc.360 1
	done
	image b pc.360 2
	image small pc.160 3
	# twin shares only its first cylinder with a; clone differs from a in
	# one track.
	{ head -c 9216 a.img && tail -c +9217 b.img; } >twin.img
	cp a.img clone.img
	dd if=b.img of=clone.img bs=4608 skip=60 seek=60 count=1 conv=notrunc status=none
	for name in single flawed; do
		image $name ibm.3740 4
	done
	image other ibm.3740 5
	image double ibm.sys34 6
	image large morrow.8ss1024 7
	printf 'inches=8\ncylinders=77\nheads=1\nencoding=mfm\nsectors=4\nsize=2048\n' >huge.ini
	ferric mkfs huge.imd -f huge.ini -t fat >/dev/null
	options=(--sim "a.img,format=pc.360,drive=tm100"
		--sim "single.img,format=ibm.3740,drive=sa850")
}

# unchanged NAME: the host's image stays as it was made.
unchanged() {
	saved_as "$1" "$DISKS/$1.img"
}

motor_stops() {
	sim-control wait 3000
}

# Writes through descriptor 3, which stays open.
write_open() {
	dd "$@" >&3
}

# write_block UNIT BLOCK COUNT
write_block() {
	dd if=/dev/zero of="/dev/ferric$1" bs=$(($3 * 512)) seek=$(($2 * 512))B count=1 \
		oflag=direct status=none
}

test_opens_of_an_empty_drive() {
	sim-control eject 1
	equal "$(guest-tool opens /dev/ferric1)" \
		'r:ENOMEDIUM w:ENOMEDIUM 3:ok rn:ok/EIO wn:ok/ENOSPC 3n:ok'
	sim-control insert 1
	says /sys/block/ferric1/ferric/last_sense '^.4 '
}

test_opens_of_a_blank_diskette() {
	sim-control swap 0 "$DISKS/blank.mfm,blank"
	equal "$(guest-tool opens /dev/ferric0)" \
		'r:EMEDIUMTYPE w:ok/EIO 3:ok rn:ok/EIO wn:ok/EIO 3n:ok'
	equal "$(attribute 0 format)" none
}

# no_geometry PATTERN: unit 1 cannot be read, and the log says why.
no_geometry() {
	exits 1 dd if=/dev/ferric1 count=1
	says err 'Wrong medium type'
	equal "$(attribute 1 format)" none
	dmesg >log
	says log "ferric1: .*$1.*ferric read or ferric mount"
}

test_formats_that_no_chip_reads_get_no_geometry() {
	dmesg -C
	sim-control swap 1 "$DISKS/huge.imd"
	no_geometry 'over 1024 bytes'
	# To a chip, that is what an RX02 diskette is.
	load 1 single ibm.3740 fault=nodata
	no_geometry RX02
	exits 1 ferric -d /dev/ferric1 set-format dec.rx02
	says err 'RX02.*ferric read or ferric mount'
	load 1 single ibm.3740 fault=nodata:c=1
	same_blocks 1 single 100 1
}

test_opens_of_a_protected_then_a_good_diskette() {
	load 0 scratch pc.360 wp
	equal "$(guest-tool opens /dev/ferric0)" \
		'r:ok/ok w:EROFS 3:ok rn:ok/ok wn:ok/EPERM 3n:ok'
	equal "$(</sys/block/ferric0/ro)" 1
	sim-control protect 0 off
	equal "$(guest-tool opens /dev/ferric0)" \
		'r:ok/ok w:ok/ok 3:ok rn:ok/ok wn:ok/ok 3n:ok'
	equal "$(</sys/block/ferric0/ro)" 0
}

test_non_blocking_reader_finds_the_geometry_at_its_first_read() {
	load 0 small pc.160
	dd if=/dev/ferric0 of=got bs=64k iflag=nonblock status=none
	cmp got "$DISKS/small.img"
}

test_read_works_at_once_after_a_swap_to_another_format() {
	load 1 single ibm.3740
	same_blocks 1 single 100 4
	load 1 double ibm.sys34
	same_blocks 1 double 100 4
	equal "$(attribute 1 format) $(</sys/block/ferric1/size)" 'ibm.sys34 1996'
	load 0 a pc.360
	same_blocks 0 a 0 20
	motor_stops
	load 0 small pc.160
	same_blocks 0 small 0 20
	equal "$(</sys/block/ferric0/size)" 320
}

no_fault_pending() {
	[[ $(sim-control status) == *pending=0* ]]
}

# Command 1 asks about the drive, 2 reads the track and 3 retries the sector.
test_removing_the_diskette_in_each_phase_of_a_read() {
	local when

	for when in '1 after 0' '2 after 20' '2 after 150' '3 after 300'; do
		load 1 flawed ibm.3740 fault=crc:c=10:h=0:s=1
		exec 3</dev/ferric1
		sim-control at "$when" eject 1
		exits 1 dd bs=512 skip=65 count=1 iflag=direct <&3
		eventually no_fault_pending
		exec 3<&-
	done
	load 1 other ibm.3740
	same_blocks 1 other 65 1
}

# swap_unseen NAME: with the motor off, so that no index pulse is missed.
swap_unseen() {
	motor_stops
	load 0 "$1" pc.360
	dmesg -C
}

swap_was_logged() {
	dmesg >log
	says log 'ferric0: the diskette was replaced by another'
}

test_swap_keeps_dirty_pages_off_a_diskette_with_the_same_boot_track() {
	load 0 dirty pc.360
	exec 3<>/dev/ferric0
	write_open if=/dev/zero bs=4096 seek=50 count=2 status=none
	swap_unseen twin
	exits 1 write_open if=/dev/null conv=fsync
	exits 1 dd if=/dev/ferric0 count=1
	says err busy
	swap_was_logged
	exec 3<&-
	same_blocks 0 twin 400 16
	unchanged twin
}

test_swap_for_a_copy_that_differs_in_one_track_is_detected() {
	load 0 dirty pc.360
	exec 3<>/dev/ferric0
	same_blocks 0 dirty 540 1
	swap_unseen clone
	exits 1 write_open if=/dev/zero bs=512 seek=300 count=1 oflag=direct
	swap_was_logged
	exec 3<&-
	unchanged clone
}

test_swap_invalidates_clean_caches() {
	load 0 a pc.360
	exec 3</dev/ferric0
	same_blocks 0 a 18 1
	swap_unseen b
	exits 1 dd bs=512 skip=18 count=1 iflag=direct <&3
	swap_was_logged
	exec 3<&-
	same_blocks 0 b 18 1
}

test_the_same_diskette_carries_on_after_the_motor_stops() {
	load 0 idle pc.360
	exec 3<>/dev/ferric0
	write_open if=/dev/zero bs=4096 seek=50 count=1 status=none
	motor_stops
	write_open if=/dev/null conv=fsync status=none
	exec 3<&-
	cp "$DISKS/idle.img" expected
	dd if=/dev/zero of=expected bs=4096 seek=50 count=1 conv=notrunc status=none
	saved_as idle expected
}

test_swap_for_an_exact_copy_is_detected_by_a_change_line() {
	load 1 single ibm.3740
	exec 3<>/dev/ferric1
	same_blocks 1 single 0 1
	motor_stops
	load 1 flawed ibm.3740
	exits 1 dd bs=512 count=1 iflag=direct <&3
	exits 1 write_open if=/dev/zero bs=512 count=1 oflag=direct
	exec 3<&-
	unchanged flawed
}

test_unreadable_first_sector_leaves_the_rest_readable() {
	load 0 a pc.360 fault=noid:c=0:h=0:s=1
	exits 1 blocks /dev/ferric0 0 1 direct
	equal "$(attribute 0 format)" pc.360
	same_blocks 0 a 1 40
}

test_wrong_replies_are_refused() {
	local fault block=0

	load 1 single ibm.3740
	exec 3</dev/ferric1
	for fault in tag length index garbage short stall; do
		sim-control link $fault
		same_blocks 1 single $((block += 40)) 8
	done
	exec 3<&-
	sim-control status >counts
	says counts 'link_faults=6 '
}

test_wrong_ioctl_arguments_are_refused_in_64_and_32_bits() {
	load 0 a pc.360
	guest-tool ioctls /dev/ferric0
	guest-tool32 ioctls /dev/ferric0
	unchanged a
}

# Cylinder 3 starts in the middle of block 19, so sector 5 is in block 20.
test_one_bad_sector_fails_only_its_own_block() {
	load 1 flawed ibm.3740 fault=crc:c=3:h=0:s=5
	dmesg -C
	exits 1 blocks /dev/ferric1 20 1 direct
	says err 'Input/output error'
	same_blocks 1 flawed 21 8
	same_blocks 1 flawed 12 8
	dmesg >log
	says log 'ferric1: cannot read cylinder 3 head 0 sector 5: sense 1E'
	says /sys/block/ferric1/ferric/last_sense '^9e .*CRC'
	says /sys/block/ferric1/ferric/errors '^1e [1-9]'
}

# Sector 2 of cylinder 1 is bytes 4352 to 5375, in blocks 8 to 10.
test_part_of_an_unreadable_sector_is_never_written() {
	local writes

	load 1 large morrow.8ss1024 fault=crc:c=1:h=0:s=2
	writes=$(attribute 1 writes)
	exits 1 write_block 1 9 1
	equal "$(attribute 1 writes)" "$writes"
	write_block 1 8 3
	blocks /dev/ferric1 8 3 direct | cmp -n 1536 - /dev/zero
	same_blocks 1 large 0 8
}

test_small_reads_cost_one_turn() {
	local reads

	load 1 other ibm.3740
	# Detection reads one sector, to tell the diskette from an RX02.
	reads=$(($(attribute 1 reads) + 1))
	dd if=/dev/ferric1 of=got bs=512 skip=130 count=6 iflag=direct status=none
	equal $(($(attribute 1 reads) - reads)) 26
	guest-tool fdflush /dev/ferric1
	same_blocks 1 other 131 2
	# The flush has the format detected again.
	equal $(($(attribute 1 reads) - reads)) $((1 + 52))
}

test_the_next_program_finds_the_first_tracks_cached() {
	local reads

	load 1 other ibm.3740
	blocks /dev/ferric1 0 1 >first
	reads=$(attribute 1 reads)
	blocks /dev/ferric1 0 1 | cmp - first
	equal "$(attribute 1 reads)" "$reads"
}

test_a_set_format_lasts_until_a_swap_and_a_kept_one_beyond() {
	load 0 a pc.360
	ferric -d /dev/ferric0 set-format pc.180
	motor_stops
	equal "$(blockdev --getsz /dev/ferric0) $(attribute 0 format_source)" '360 set'
	swap_unseen b
	equal "$(blockdev --getsz /dev/ferric0) $(attribute 0 format_source)" '720 detected'
	ferric -d /dev/ferric0 set-format pc.180 --keep
	load 0 a pc.360
	equal "$(blockdev --getsz /dev/ferric0) $(attribute 0 format)" '360 pc.180'
	exits 1 ferric -d /dev/ferric0 set-format ibm.3740
	ferric -d /dev/ferric0 set-format auto
	equal "$(</sys/block/ferric0/size)" 720
}

run_suite
