#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# Formats that no chip reads, through the commands.
# shellcheck source=tests/support/fs.sh
. "$(dirname "$0")/../support/fs.sh"
# shellcheck source=tests/support/disks.sh
. "$ROOT/tests/support/disks.sh"

# large BYTES: large.ini, with 8 KiB on each track in sectors of that size.
large() {
	printf 'inches=8\ncylinders=77\nheads=2\nencoding=mfm\nsectors=%d\nsize=%d\n' \
		$((8192 / $1)) "$1" >large.ini
}

test_fat_on_large_sectors_agrees_with_dosfstools() {
	local size

	prose a.txt 70001 1
	for size in 2048 4096 8192; do
		large $size
		exits 0 ferric mkfs $size.imd -f large.ini -t fat
		exits 0 ferric put $size.imd a.txt
		exits 0 ferric --json identify $size.imd
		equal "$(field '"\(.zones[0].sector_bytes) \(.filesystem)"')" "$size fat"
		exits 0 ferric convert $size.imd $size.img
		fsck.fat -n $size.img
		# The boot sector tells a flat file's sectors.
		exits 0 ferric convert $size.img again$size.imd
		exits 0 ferric --json identify again$size.imd
		equal "$(field '.zones[0].sector_bytes')" $size
		ferric cat again$size.imd A.TXT | cmp - a.txt
	done
}

test_what_mtools_put_on_2048_byte_sectors_is_read_from_a_drive() {
	prose A.TXT 70001 1
	mkfs.fat -C -S 2048 -s 1 -g 2/4 -r 128 a.img 1232
	mcopy -i a.img A.TXT ::
	exits 0 ferric convert a.img a.imd
	ferric cat a.imd A.TXT | cmp - A.TXT
	ferric cat sim:a.imd A.TXT | cmp - A.TXT
}

test_tar_and_cpm_are_found_on_large_sectors() {
	prose A.TXT 70001 1
	large 4096
	tar cf tar.img A.TXT
	truncate -s 1261568 tar.img
	exits 0 ferric convert -f large.ini tar.img tar.imd
	ferric cat tar.imd A.TXT | cmp - A.TXT
	exits 0 ferric mkfs cpm.imd -f large.ini -t cpm:boot=2:block=4096:dir=128
	exits 0 ferric put cpm.imd A.TXT -t cpm:boot=2:block=4096:dir=128
	ferric cat cpm.imd A.TXT | cmp -n 70001 - A.TXT
}

test_each_is_identified_read_and_converted() {
	local format source

	for format in dec.rx02 dynabyte.8dd dynabyte.5dd; do
		rm -f ./*.im? a.mfm
		noise a.img "$(ferric --json formats $format | jq .bytes)" 3
		exits 0 ferric convert -f $format a.img a.mfm
		exits 0 ferric convert a.mfm back.img
		cmp back.img a.img
		for source in a.mfm sim:a.mfm; do
			exits 0 ferric --json -d $source identify
			equal "$source $(field .format)" "$source $format"
			exits 0 ferric -d $source read named.img -f $format --force
			cmp named.img a.img
			exits 0 ferric -d $source read plain.img --force
			cmp plain.img a.img
		done
	done
}

test_cpm_is_found_on_dynabyte_tracks() {
	local type=cpm:boot=2:block=2048:dir=128

	prose A.TXT 70016 1
	exits 0 ferric mkfs a.img -f dynabyte.8dd -t $type
	exits 0 ferric put a.img A.TXT -f dynabyte.8dd -t $type
	exits 0 ferric convert a.img a.mfm -f dynabyte.8dd
	ferric cat a.mfm A.TXT | cmp - A.TXT
	ferric cat sim:a.mfm A.TXT | cmp - A.TXT
	exits 1 ferric put sim:a.mfm A.TXT
	says err 'Dynabyte.*nothing was written'
}

# refused NAME COMMAND...
refused() {
	exits 1 ferric -d sim:a.imd "${@:2}"
	says err "$1"
	cmp a.imd before.imd
}

test_an_rx02_capture_is_listed_through_the_drive() {
	local file=$CORPUS/../flux/rx02-rt11.scp.gz

	[ -f "$file" ] || skip "no real flux"
	for chip in fd1791 upd765a; do
		exits 0 ferric --json -d "sim:$file,chip=$chip" ls
		equal "$(field '[.filesystem, (.files | length), .violations] | join(" ")')" 'rt11 29 0'
	done
}

test_a_drive_refuses_to_write_them_by_name() {
	local format name

	large 2048
	make_disk a ibm.3740
	cp a.imd before.imd
	mkdir folder
	for format in dec.rx02:RX02 dynabyte.8dd:Dynabyte large.ini:'over 1024'; do
		name=${format#*:}
		format=${format%:*}
		noise in.img "$(ferric --json formats "$format" | jq .bytes)" 2
		refused "$name.*nothing was written" format -f "$format" --yes
		refused "$name.*nothing was written" write in.img -f "$format" --yes
		refused "$name.*nothing was written" mkfs -t fat -f "$format" --yes
		refused "$name.*nothing was written" put large.ini -f "$format"
		refused "$name.*nothing was written" rm A.TXT -f "$format"
		refused "$name.*nothing was written" mount folder -o rw -f "$format"
		refused "$name.*ferric read or ferric mount" raw -f "$format" 00 00 00 00 00 00
	done
}

run_tests
