#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# The read-only file systems through the commands, on what other programs made.
# shellcheck source=tests/support/fs.sh
. "$(dirname "$0")/../support/fs.sh"

DISKS=$CORPUS/../disks

some_tree() {
	mkdir -p tree/sub "tree/$(printf 'folder%090d' 1)"
	prose tree/a.txt 70001 1
	prose "tree/$(printf 'folder%090d/name%040d' 1 2)" 513 2
	: >tree/sub/empty
	ln tree/a.txt tree/sub/twin
	chmod 4755 tree/a.txt
	cp -r tree expected
	ln -s /etc tree/sub/out
	mkfifo tree/pipe
}

# as_diskette ARCHIVE: as if it had been written to a formatted 360K diskette.
as_diskette() {
	blank d.img 368640
	dd if="$1" of=d.img conv=notrunc status=none
	rm -rf got d.imd
	exits 0 ferric convert d.img d.imd -f pc.360
}

test_archives_of_gnu_tar_and_cpio_come_back_whole_and_harmless() {
	local format

	some_tree
	for format in tar:gnu tar:ustar tar:posix cpio:bin cpio:odc cpio:newc cpio:crc; do
		if [ "${format%:*}" = tar ]; then
			tar -C tree --format="${format#*:}" -cf archive .
		else
			(cd tree && find . | cpio -o --quiet -H "${format#*:}") >archive
		fi
		as_diskette archive
		exits 0 ferric --json get sim:d.imd got
		equal "$(jq -r .filesystem out)" "${format%:*}"
		says err 'symbolic links are left out'
		says err 'device nodes and pipes are left out'
		diff -r expected got
		equal "$(find got -perm /6000)" ''
	done
}

test_an_archive_that_goes_on_elsewhere_gives_what_is_here() {
	prose first 1000 1
	prose second 400000 2
	tar -cf archive first second
	truncate -s 368640 archive
	as_diskette archive
	exits 3 ferric get d.imd got
	says err 'goes on on another diskette'
	cmp got/first first
	[ ! -e got/second ]
	cmp -n 366000 'got/second%~partial' second
}

test_a_member_that_ends_in_the_unused_part_of_a_diskette_is_not_whole() {
	prose first 1000 1
	prose second 100000 2
	tar -cf archive first second
	truncate -s 61440 archive
	as_diskette archive
	exits 3 ferric get d.imd got
	cmp got/first first
	[ ! -e got/second ]
}

test_a_lost_first_header_is_not_hidden_by_a_member_that_starts_a_track() {
	prose first 4096 1
	prose second 1000 2
	tar -cf archive first second
	as_diskette archive
	exits 3 ferric get sim:d.imd,fault=crc:c=0:h=0:s=1 got
	cmp got/second second
}

test_a_later_diskette_of_a_set_gives_its_whole_members() {
	local maker

	prose first 30000 1
	prose second 1000 2
	prose third 1000 3
	for maker in 'tar -c -T -' 'cpio -o --quiet' 'cpio -o --quiet -H odc'; do
		printf '%s\n' first second third | $maker | tail -c +5121 >archive
		as_diskette archive
		exits 3 ferric get sim:d.imd got
		says err 'starts inside a member'
		cmp got/second second
		cmp got/third third
	done
}

# The second member starts the second track.
test_an_archive_behind_a_label_loses_no_member() {
	local label

	prose second 1000 2
	for label in 1024:0 1536:3; do
		prose first $((4096 - ${label%:*})) 1
		prose archive "${label%:*}" 3
		tar -c first second >>archive
		as_diskette archive
		exits "${label#*:}" ferric get sim:d.imd got
		cmp got/first first
	done
}

test_paths_in_an_archive_stay_inside_the_folder() {
	mkdir -p in/work
	echo trap >file
	tar -P --transform 's,^,../../,' -cf archive file
	tar -P --transform "s,^,$PWD/absolute/," -rf archive file
	as_diskette archive
	exits 0 ferric get d.imd in/work/got
	equal "$(find in -type f | grep -vc '^in/work/got/')" 0
	equal "$(find in -type f | wc -l)" 2
	[ ! -e absolute ]
}

test_a_system_with_a_signature_is_named_but_not_listed() {
	local name

	truncate -s 1228800 minix.img ext2.img
	mkfs.minix -1 minix.img >out
	mke2fs -q -F ext2.img
	for name in minix ext2; do
		exits 0 ferric --json identify "sim:$name.img"
		equal "$(jq -r .filesystem out)" $name
		exits 1 ferric ls $name.img
		says err 'cannot list; ferric read'
	done
	exits 1 ferric ls minix.img -t pilot
	says err 'lacks the signature of Xerox Pilot'
}

# marked NAME [OFFSET HEX]...: identify says NAME of a diskette with those bytes.
marked() {
	local name=$1 marks=${*:2}

	shift
	head -c 256256 /dev/zero >marked.img
	while [ $# -gt 0 ]; do
		perl -e 'print pack "H*", shift' "$2" |
			dd of=marked.img bs=1 seek="$1" conv=notrunc status=none
		shift 2
	done
	ferric --json identify marked.img >out 2>err || true
	equal "$marks $(jq -r .filesystem out)" "$marks $name"
}

test_signatures_need_all_their_marks() {
	local marks perq=50455251666c7042

	marked irmx 395 04 768 564f4c31
	marked versados 248 45584f524d414353
	marked ufs 9564 54190100
	marked ufs 9564 00011954
	marked dump 0 0100 18 6bea
	marked dump 0 01000000 24 6bea0000
	marked dump 0 00000001 24 0000ea6b
	marked dump 0 01000000 24 6cea0000
	marked dump 0 00000001 24 0000ea6c
	marked mac 1024 4244 1044 00000200
	marked mac 1024 d2d7 1044 00000400
	marked prodos 1024 00000300f1 1059 270d
	marked qdos 0 514c3541
	marked qdos 0 514c3542
	marked pnx 0 $perq 3072 0080 3136 ff41
	marked pos 0 $perq 3072 0080
	# Any system for Motorola's VME boards may have this in its boot block.
	for marks in '248 4d4f544f524f4c41' '395 04' '24 6cea0000' '1024 4244'; do
		# shellcheck disable=SC2086
		marked null 4096 "$(seq 2000 | tr -d '\n' | head -c 6000)" $marks
	done
}

test_each_specimen_is_named_and_copied_from_a_drive() {
	local name type

	"$ROOT/build/tests/write-specimens" . | sort -u -k 2 >list
	while read -r name type; do
		exits 0 ferric --json get "sim:$name.imd" "$name.got"
		equal "$name $(jq -r .filesystem out)" "$name $type"
		equal "$name $(folder_digest "$name.got")" "$name $(folder_digest "$name")"
	done <list
	[ "$(wc -l <list)" -ge 4 ]
}

# The tool behind the expected files closes up the holes in sparse ones. These
# have the length that their inodes give, and Cromix's own ftar copies them so.
test_cromix_files_keep_their_holes() {
	[ -d "$DISKS" ] || skip 'no disks with expected files'
	exits 0 ferric get "$DISKS/cromix-3140-boot.imd" got
	equal "$(stat -c %s got/etc/fdboot)" 7566
	equal "$(sha1sum <got/etc/fdboot | cut -c 1-16)" cf87bf23d9956d7b
	equal "$(sha1sum <got/bin/ddump.bin | cut -c 1-16)" 479195d588feb7d3
}

run_tests
