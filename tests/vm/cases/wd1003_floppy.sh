#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# PC diskettes through the floppy half of a WD1003.
# shellcheck source=tests/vm/suite.sh
. "$(dirname "$0")/../suite.sh"

# The module has no code of its own for this, so one kernel is enough.
: "${FERRIC_KERNELS:=6.12}"

prepare() {
	seq 3000 >old
	mformat -C -f 1200 -i dos.img ::
	mcopy -i dos.img old ::
	image damaged pc.360 1
	options=(--sim "dos.img,chip=wd1003" --sim "damaged.img,fault=crc:c=1:h=0:s=1")
}

conclude() {
	mtype -i dos.img ::new | cmp -s - <(seq 5000) || printf 'not '
	echo 'ok - mtools reads the file that the guest wrote'
}

test_a_pc_diskette_mounts_and_is_written() {
	mkdir mnt
	mount -t msdos /dev/ferric0 mnt
	equal "$(attribute 0 format)" pc.1200
	cmp "$DISKS/old" mnt/old
	seq 5000 | tee numbers >mnt/new
	umount mnt
	guest-tool fdflush /dev/ferric0
	mount -t msdos -o ro /dev/ferric0 mnt
	cmp numbers mnt/new
	umount mnt
}

test_sense_explains_a_bad_block_on_the_second_drive() {
	same_blocks 1 damaged 0 18
	exits 1 blocks /dev/ferric1 18 1 direct
	exits 0 ferric -d /dev/ferric1 sense
	says out '^Code: +1E'
	says out 'unit 1, cylinder 1, head 0, sector 1'
	says out 'WD1003.*after Read Data'
	says out 'CRC error in the data'
}

# sense_after FAULT CYLINDER HEAD PATTERN: a read of that track's first sector
sense_after() {
	sim-control fault 1 "$1"
	exits 1 blocks /dev/ferric1 $(($2 * 18 + $3 * 9)) 1 direct
	exits 0 ferric -d /dev/ferric1 sense
	says out "^Code: +$4"
	sim-control heal 1
}

test_sense_explains_the_other_faults_of_a_sector() {
	exec 3</dev/ferric1
	sense_after idcrc:c=3:h=0:s=1 3 0 '10'
	sense_after noid:c=4:h=0:s=1 4 0 '14'
	says out 'bit 2: no data'
	sense_after nodata:c=5:h=0:s=1 5 0 '1A'
	says out 'missing data mark'
	sense_after stick:c=6 7 0 '15'
	says out 'an ID of cylinder 6'
}

run_suite
