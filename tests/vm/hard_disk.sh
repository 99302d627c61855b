# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# In a guest: what a user does with a blank hard disk.

# format_and_fill DEVICE PROFILE KB: leaves the files that it wrote in ./files.
format_and_fill() {
	local part=$1p1 n

	ferric -d "$1" --drive "$2" format --yes
	ferric -d "$1" --drive "$2:write" configure
	echo 'start=17, type=4' | sfdisk -q "$1"
	mkfs.fat "$part"
	mkdir files mnt
	for n in 1 2 3 4; do
		guest-tool pattern $n $(($3 * 256)) >files/file$n.dat
	done
	mount "$part" mnt
	cp files/* mnt
	umount mnt
	ferric -d "$1" --drive "$2" configure
	mount "$part" mnt
	grep -q "^$part .* ro," /proc/mounts || fail "it is still writable"
	diff -r files mnt
	umount mnt
}

# On the host: the image's partition has those files, by mtools' reading.
holds_the_files() {
	local n verdict=ok

	for n in 1 2 3 4; do
		mtype -i "$1@@$((17 * 512))" ::file$n.dat |
			cmp -s - <(guest-tool pattern $n $(($2 * 256))) || verdict='not ok'
	done
	echo "$verdict - mtools finds the files in $1"
}
