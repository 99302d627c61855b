#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# The 8-inch systems' specimens as other image files hold them, and damaged.
# shellcheck source=tests/support/fs.sh
. "$(dirname "$0")/../support/fs.sh"

# flat TYPE NAME: makes NAME.img, and the folder NAME with its files.
flat() {
	"$ROOT/build/tests/write-specimens" . "$1" >list
	exits 0 ferric convert "$2.imd" "$2.img"
}

# rearrange BYTES COUNT EXPRESSION: piece n of the output is that of the input.
rearrange() {
	local n places=()

	for ((n = 0; n < $2; n++)); do
		places+=($(($3)))
	done
	perl -e 'local $/ = \shift; my @piece = <STDIN>; print @piece[@ARGV]' \
		"$1" "${places[@]}"
}

# gives IMAGE FOLDER
gives() {
	rm -rf got
	exits 0 ferric get "$1" got
	diff -r got "$2"
}

RX01='(1 + n / 26) * 26 + (2 * n + (n % 26 > 12) + 6 * (n / 26)) % 26'

test_a_file_in_logical_order_is_read_but_not_trusted_for_writing() {
	flat rt11 rt11_rx01
	rearrange 128 1976 "$RX01" <rt11_rx01.img >logical.dsk
	gives logical.dsk rt11_rx01
	truncate -s 256256 logical.dsk
	gives logical.dsk rt11_rx01
	exits 3 ferric convert logical.dsk copy.imd
	says err 'logical order'
}

test_an_rx02_file_is_known_by_the_order_of_its_blocks() {
	local type

	for type in os8 rt11 xxdp; do
		flat $type ${type}_rx02
		equal "$(stat -c %s ${type}_rx02.img)" 512512
		gives ${type}_rx02.img ${type}_rx02
		exits 0 ferric convert ${type}_rx02.img $type.imd
		exits 0 ferric --json identify $type.imd
		equal "$(jq -r '"\(.format) \(.zones[0].encoding) \(.filesystem)"' out)" "dec.rx02 RX02 $type"
		gives $type.imd ${type}_rx02
		exits 1 ferric -d sim:new.imd,blank write ${type}_rx02.img --yes
		says err 'RX02.*nothing was written'
	done
}

test_a_volume_on_each_side_shows_both() {
	flat rt11 rt11_rx01
	flat xxdp xxdp_rx01
	cat rt11_rx01.img xxdp_rx01.img |
		rearrange 3328 154 'n / 2 + n % 2 * 77' >both.img
	mv xxdp_rx01 rt11_rx01/side1
	gives both.img rt11_rx01
}

test_an_apple_pascal_file_is_read_in_either_order() {
	flat ucsd ucsd_standard
	rearrange 128 1120 "$RX01" <ucsd_standard.img >blocks.dsk
	rearrange 256 560 'n % 16 % 15 ? n ^ 15 : n' <blocks.dsk >dos.dsk
	# An Apple's diskette ends before the last file.
	rm ucsd_standard/LAST
	poke blocks.dsk $((1024 + 16)) '\x09'
	poke dos.dsk $((11 * 256 + 16)) '\x09'
	gives blocks.dsk ucsd_standard
	gives dos.dsk ucsd_standard
}

test_isis_in_double_density_has_52_sectors() {
	flat isis isis_single_density
	rearrange 3328 154 'n % 2 ? 76 : n / 2' <isis_single_density.img >dd.img
	gives dd.img isis_single_density
}

test_os8_is_read_with_a_word_in_16_bits() {
	flat os8 os8_rx01
	rearrange 128 1976 '(1 + n / 26) * 26 + (2 * n + (n % 26 > 12)) % 26' \
		<os8_rx01.img >sectors
	perl -e 'local $/ = \128;
		print pack "v*", map hex, unpack "(A3)64", unpack "H*" while <>' \
		sectors >words.dsk
	gives words.dsk os8_rx01
}

# damaged TYPE NAME OFFSET BYTES MESSAGE
damaged() {
	flat "$1" "$2"
	poke "$2.img" "$3" "$4"
	rm -rf got
	exits 3 ferric get "$2.img" got
	says err "$5"
	rm "$2.img"
}

test_a_structure_that_contradicts_itself_is_reported() {
	damaged rt11 rt11_in_order $((6 * 512 + 18)) '\x42' 'does not start where'
	damaged rt11 rt11_in_order $((8 * 512 + 2)) '\x03' 'chain of directory'
	damaged ucsd ucsd_high_byte_first $((1024 + 29)) '\x11' 'before the previous'
	damaged oasis oasis_single_density $((120 * 256 + 254)) '\x00' 'wrong sector'
	damaged mdos mdos_one_side $((6 * 512 + 1)) '\x07' 'RIB is damaged'
	damaged isis isis_single_density $(((78 + 63) * 128)) '\x09' 'chain is broken'
}

test_a_memory_image_is_whole_if_only_its_load_length_is_too_long() {
	flat mdos mdos_one_side
	poke mdos_one_side.img $((6 * 512 + 119)) '\x80'
	exits 0 ferric get mdos_one_side.img got
	says err "past the file's end"
	equal "$(stat -c %s got/MDOS.SY)" $((46 * 128))
	cmp -n 5792 got/MDOS.SY mdos_one_side/MDOS.SY
}

run_tests
