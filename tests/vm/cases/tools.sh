#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# Existing programs and real diskettes on the block device.
# shellcheck source=tests/vm/suite.sh
. "$(dirname "$0")/../suite.sh"

prepare() {
	image fat pc.360 0
	image rescue ibm.3740 1
	head -c "${FORMAT_BYTES[msdos.8dsdd]}" /dev/zero >large.img
	head -c "${FORMAT_BYTES[ibm.3740]}" /dev/zero | tr '\0' '\345' >cpm.img
	options=(--sim "cpm.img,format=ibm.3740,drive=sa850"
		--sim "fat.img,format=pc.360,drive=tm100")
}

# sums FOLDER: the manifest's digest of the files in it.
sums() {
	find "$1" -type f -exec sha256sum {} + | cut -c -64 | sort | sha256sum | cut -c -64
}

test_fdformat_calls_then_mkfs_and_fsck() {
	sim-control swap 1 "$DISKS/blank.imd,blank"
	equal "$(guest-tool fdformat /dev/ferric1)" '40 tracks, 2 heads, 9 sectors, 720 blocks'
	mkfs.fat -v /dev/ferric1 >made
	says made '2 heads and 9 sectors per track'
	says made '0xfd media descriptor'
	fsck.fat /dev/ferric1
}

test_mtools_and_getfdprm() {
	load 1 fat pc.360
	getfdprm -o /dev/ferric1 >parameters
	says parameters '^ *720 +9 2 40 0 0x.. 0x02 '
	seq 3000 >numbers
	mformat -i /dev/ferric1 ::
	mcopy -i /dev/ferric1 numbers ::
	guest-tool fdflush /dev/ferric1
	mkdir mnt
	mount -o ro /dev/ferric1 mnt
	cmp numbers mnt/numbers
	# Harmless commands get through to a mounted diskette, and no others.
	ferric -d /dev/ferric1 sense
	exits 1 ferric -d /dev/ferric1 format -f pc.360 --yes
	says err mounted
	exits 1 ferric -d usb: sense
	says err 'in use'
	umount mnt
}

test_cpmtools() {
	load 0 cpm ibm.3740
	seq 2000 >numbers
	cpmcp -f ibm-3740 /dev/ferric0 numbers 0:numbers.txt
	guest-tool fdflush /dev/ferric0
	cpmcp -f ibm-3740 /dev/ferric0 0:numbers.txt back
	cmp numbers back
}

test_fat_with_1024_byte_sectors() {
	load 0 large msdos.8dsdd
	mkfs.fat -S 1024 /dev/ferric0
	mkdir mnt
	mount /dev/ferric0 mnt
	seq 5000 | tee numbers >mnt/numbers
	umount mnt
	guest-tool fdflush /dev/ferric0
	mount -o ro /dev/ferric0 mnt
	cmp numbers mnt/numbers
	umount mnt
}

test_ddrescue_loses_only_the_bad_block() {
	load 0 rescue ibm.3740 fault=crc:c=3:h=0:s=5
	ddrescue -q -d -s 65536 /dev/ferric0 copy map
	equal "$(ddrescuelog -l- map)" 20
	cmp -n 10240 copy "$DISKS/rescue.img"
	cmp -i 10752 -n 54784 copy "$DISKS/rescue.img"
}

# Four turns of a track take more than one reply.
test_flux_by_ioctl_and_libusb() {
	local device

	load 0 rescue ibm.3740
	for device in /dev/ferric0 usb:SIM0/0; do
		ferric -d "$device" read copy.scp --tracks c=0-1 --turns 4 --force >out
		says out 'all 52 sectors good'
		ferric convert copy.scp copy.img --force
		cmp -n 6656 copy.img "$DISKS/rescue.img"
	done
}

# mounts_as_in_manifest IMAGE SPEC-OPTIONS MOUNT-OPTIONS
mounts_as_in_manifest() {
	need_corpus
	sim-control swap 1 "$CORPUS/$1,wp$2"
	mkdir mnt
	mount -t msdos -o "$3" /dev/ferric1 mnt
	equal "$(find mnt -type f | wc -l)" "$(manifest "$1" files)"
	equal "$(sums mnt)" "$(manifest "$1" file_digest)"
	umount mnt
}

# Asks for rw, so that mount has to notice the protection by itself.
test_real_msdos_diskette() {
	mounts_as_in_manifest pc360-msdos4-beta.imd '' defaults
}

test_real_dos_1_diskette() {
	mounts_as_in_manifest pc320-msdos125.img ,format=pc.320 ro,dos1xfloppy
}

test_real_cpm_diskette() {
	need_corpus
	sim-control swap 0 "$CORPUS/cpm22-8sssd-morrow.imd,wp"
	cpmls -f ibm-3740 /dev/ferric0 >list
	equal "$(grep -vc '^[0-9]*:$\|^$' list)" "$(manifest cpm22-8sssd-morrow.imd files)"
}

test_real_mixed_density_diskette_by_dd() {
	need_corpus
	sim-control swap 0 "$CORPUS/morrow-8dd-cpm22.imd,wp"
	dd if=/dev/ferric0 of=copy bs=4k status=none
	equal "$(stat -c %s copy)" 626176
	truncate -s 625920 copy
	equal "$(digest copy)" "$(manifest morrow-8dd-cpm22.imd sector_digest)"
}

test_real_diskettes_by_ioctl_and_libusb() {
	local job unit name device

	need_corpus
	for job in 0:cpm22-8sssd-morrow.imd 0:morrow-8dd-cpm22.imd 1:pc360-msdos4-beta.imd; do
		unit=${job%:*} name=${job#*:}
		sim-control swap "$unit" "$CORPUS/$name,wp"
		for device in "/dev/ferric$unit" "usb:SIM0/$unit"; do
			ferric -d "$device" read copy.img --force
			equal "$(digest copy.img)" "$(manifest "$name" sector_digest)"
		done
	done
}

run_suite
