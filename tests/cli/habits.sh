#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# The command lines that a new user tries.
# shellcheck source=tests/support/fs.sh
. "$(dirname "$0")/../support/fs.sh"

# disk.img and disk.imd, with CP/M.
cpm_disk() {
	local name

	blank disk.img 256256
	for name in 0:DUMP.ASM 0:BIOS.ASM 0:DUMP.COM 0:ED.COM 0:README 3:OLD.ASM; do
		echo "$name" >content
		cpmcp -f ibm-3740 disk.img content "$name"
	done
	rm content
	ferric convert -f ibm.3740 disk.img disk.imd >/dev/null 2>&1
}

fat_disk() {
	local name

	mformat -C -i pc.img -f 360 ::
	mmd -i pc.img ::DOS ::DOS/SUB ::GAMES
	for name in DOS/A1.TXT DOS/AX1Y.TXT DOS/SUB/B.TXT GAMES/C.TXT; do
		echo "$name" | mcopy -i pc.img - "::$name"
	done
	LC_ALL=C sed -i 's/AX1Y    TXT/A[1]    TXT/' pc.img
}

# lists NAMES ARGUMENT...
lists() {
	exits 0 ferric --json ls "${@:2}"
	equal "$(jq -r '[.files[].name] | join(" ")' out)" "$1"
}

# What commands made in the current folder.
made() {
	find . -mindepth 1 ! -name 'disk.im?' ! -name pc.img ! -name out ! -name err \
		-printf '%P\n' | sort | paste -sd ' '
}

# suggests PATTERN ARGUMENT...
suggests() {
	exits 2 ferric "${@:2}"
	says err "$1"
}

need_no_drive() {
	[ "$(ferric --json list 2>/dev/null | jq '.drives | length')" = 0 ] ||
		skip "a drive is attached"
}

test_the_disk_may_be_an_argument() {
	cpm_disk
	for disk in disk.imd disk.img sim:disk.imd; do
		lists 'ED.COM' $disk ed.com
		exits 0 ferric identify $disk
		says out 'ibm.3740'
		exits 0 ferric scan $disk --tracks c=1:h=0
		says out '^c1 .* 26 x 128'
		exits 0 ferric get $disk to README --force
	done
	equal "$(made)" 'to to/README'
	exits 0 ferric verify sim:disk.imd --tracks c=0
	exits 1 ferric mount disk.imd nowhere
	says err 'cannot mount on nowhere'
	suggests 'already named' -d disk.imd identify disk.img
	suggests 'get needs DIR' get disk.imd
}

test_an_image_mounts_as_an_argument() {
	[ -w /dev/fuse ] || skip "no FUSE"
	cpm_disk
	mkdir mnt
	exits 0 ferric mount disk.imd mnt
	content=$(cat mnt/ED.COM) || true
	fusermount3 -u mnt
	equal "$content" 0:ED.COM
}

test_a_path_stays_a_path_on_the_default_drive() {
	cpm_disk
	fat_disk
	export FERRIC_DEVICE=sim:disk.imd
	lists ED.COM ED.COM
	seq 30000 >ED.COM
	lists ED.COM ED.COM
	lists GAMES/C.TXT pc.img games
	cp disk.imd nameless
	lists README nameless readme
	exits 1 ferric -d disk.imd ls pc.img
	says err 'pc.img: No such file on the disk'
	echo text >other
	exits 1 ferric ls other
	says err 'put -d before it'
	exits 0 ferric verify disk.img --tracks c=2
	says out 'matches disk.img'
}

test_with_no_drive_the_image_is_named() {
	need_no_drive
	cpm_disk
	exits 1 ferric verify disk.imd
	says err 'run ferric -d disk.imd verify'
	exits 1 ferric ls dsik.imd
	says err 'dsik.imd: No such file'
}

test_get_takes_a_folder_last_where_that_is_plain() {
	cpm_disk
	exits 0 ferric -d disk.imd get DUMP.ASM .
	equal "$(made) $(cat DUMP.ASM)" 'DUMP.ASM 0:DUMP.ASM'
	exits 0 ferric -d disk.imd get DUMP.ASM . --force
	exits 0 ferric get disk.imd ed.com 'd*.com' new/
	equal "$(made)" 'DUMP.ASM new new/DUMP.COM new/ED.COM'
}

test_get_makes_no_folder_by_mistake() {
	cpm_disk
	suggests 'Try: ferric get -d disk.imd \. DUMP.ASM$' get disk.imd DUMP.ASM
	suggests '\. readme$' get disk.imd readme
	suggests '\. ED.COM DUMP.COM$' get disk.imd ED.COM DUMP.COM
	suggests '\. dump.asn$' get disk.imd dump.asn
	suggests '\. PIP.COM ED.COM$' get disk.imd PIP.COM ED.COM
	suggests '\. user3$' get disk.imd user3
	exits 1 ferric get disk.imd DUMP.ASN .
	says err 'did you mean DUMP.ASM'
	exits 1 ferric get disk.imd to '*.BAS'
	suggests "to '\\*.ASM'$" get disk.imd '*.ASM' to -t cpm:ibm-3740
	equal "$(made)" ''
	eval "$(sed -n 's/.*Try: //p' err)"
	equal "$(made)" 'to to/BIOS.ASM to/DUMP.ASM'
}

test_get_still_makes_the_folder_that_is_meant() {
	cpm_disk
	fat_disk
	exits 0 ferric get disk.imd DUMP.ASM/ ED.COM
	exits 0 ferric get disk.imd ./README ED.COM
	exits 0 ferric get disk.imd v2.2 ED.COM
	equal "$(made)" 'DUMP.ASM DUMP.ASM/ED.COM README README/ED.COM v2.2 v2.2/ED.COM'
	exits 0 ferric get disk.imd all .
	says out '6 files copied to all'
	exits 0 ferric get pc.img games
	says out '4 files copied to games'
}

test_wildcards() {
	cpm_disk
	fat_disk
	lists 'BIOS.ASM DUMP.ASM' disk.imd '*.asm'
	lists 'DUMP.COM ED.COM' disk.imd '[d-e]*.c?m'
	lists 'BIOS.ASM DUMP.ASM DUMP.COM ED.COM README user3/OLD.ASM' disk.imd '*.*'
	lists 'README' disk.imd 'readme.*'
	lists 'user3/OLD.ASM' disk.imd '*/*.ASM'
	lists 'DOS/SUB/B.TXT' pc.img '/d*/./s??/*'
	lists 'DOS/A[1].TXT' pc.img 'dos/a[1].txt'
	lists 'DOS/A1.TXT' pc.img 'dos/a[12].txt'
	exits 1 ferric ls disk.imd '*.BAS' ED.COM
	says err '\*.BAS: no file'
	says out ED.COM
}

test_a_file_that_matches_twice_is_copied_once() {
	fat_disk
	exits 0 ferric get pc.img to 'dos/*.txt' 'DOS/A*' dos '*/sub'
	says out '3 files copied'
}

test_a_pattern_does_not_pass_over_an_unreadable_directory() {
	fat_disk
	# DOS has the first cluster.
	exits 3 ferric ls sim:pc.img,fault=crc:c=0:h=1:s=4 '*/*.TXT'
	says out GAMES/C.TXT
}

test_a_name_in_a_lost_directory_sector_is_not_called_absent() {
	cpm_disk
	# The second sector of the directory has README.
	exits 1 ferric ls sim:disk.imd,fault=noid:c=2:h=0:s=7 README
	says err 'not in the part of the directory that can be read'
}

test_suggestions() {
	suggests 'ferric ls lists' dir
	suggests 'ferric get copies' cp a b
	suggests 'ferric read images' image
	suggests 'ferric identify' info
	suggests 'mean read\?' raed
	suggests "'frobnicate'$" frobnicate
	suggests 'mean seek\?' -d sim: diag sek
	suggests 'mean --format\?' ls --fromat=pc.360
	suggests 'mean --force\?' get to -force
	suggests 'mean tm100\?' --drive tm10:step=6 ls
	suggests 'unknown drive setting' --drive tm-100:stp=6 ls
	suggests 'mean -d sim:a\?' --drive sim:a ls
	suggests 'name the drive with -d' read sim:a b.imd
}

test_formats_and_types_are_told_apart_before_a_disk_is_opened() {
	export FERRIC_DEVICE=sim:absent.imd
	for option in -fkpii -fcpm:kpii -tkpii -tKPII -oformat=kpii -otype=kpii; do
		suggests 'mean -t cpm:kpii\?' ls $option
	done
	suggests 'mean -t cpm:kpii or -t cpm:kpiv\?' ls -t cpm:kpi
	suggests 'mean -f ibm.3740\?' ls -t ibm.3740
	suggests 'mean -f ibm.3740 or -t cpm:ibm-3740\?' ls -f ibm-3740
	suggests 'mean kaypro.2,' ls -f kaypor.2
	suggests 'mean -t fat\?' mount . -t msdos
	suggests 'ls, get and mount take -t cpm:kpii' read a.imd -f kpii
	diskdef peculiar 256 61 13 2048 96 4 7 2.2
	suggests 'mean -t cpm:peculiar\?' ls -t pecular --diskdefs diskdefs
}

test_types_lists_each_name_once() {
	diskdef kpii 512 40 10 1024 32 0 1 2.2
	mv diskdefs own
	diskdef kpii 512 40 10 1024 96 0 1 2.2
	diskdef kpx 512 40 10 1024 64 0 1 2.2
	FERRIC_DISKDEFS=diskdefs exits 0 ferric --json types KP --diskdefs own
	equal "$(jq -c '[.types[] | .name, .source]' out)" \
		'["cpm:kpii","own","cpm:kpx","diskdefs","cpm:kpiv","built in"]'
	says out '40 tracks of 10 x 512, 1K blocks, 32 entries'
	exits 1 ferric types nonesuch
	for type in $(ferric types | cut -d ' ' -f 1); do
		exits 1 ferric -d absent.imd ls -t "$type"
		says err 'absent.imd'
	done
}

# These need a mount point, the module or a real bridge, or take long.
only_parsed() {
	[[ $1 == @(mount|set-format|update|diag) ]]
}

test_each_command_has_examples_that_work() {
	cpm_disk
	printf '[unit 0]\ndrive = sa850\n' >my.conf
	touch hello.txt long-name.text
	for command in $(ferric --help | sed -n 's/^  \([a-z][a-z-]*\) .*/\1/p'); do
		ferric help "$command" | sed '1,/^Examples:/d; s/ *#.*//' >examples
		says examples "^ +ferric .*\\b$command\\b"
		while read -r example; do
			if only_parsed "$command"; then
				example=${example/\/dev\/ferric0/sim:absent.imd}
				example=${example/disk.scp/absent.scp}
				FERRIC_DEVICE=sim:absent.imd exits 1 eval "${example/\/mnt/absent}"
				says err absent
				continue
			fi
			if [[ $example == *@(st225|ferrichd)* ]]; then
				device=sim:,chip=wd1003,drive=st225
				[[ $command != format ]] || example+=' --yes'
				FERRIC_DEVICE=$device exits 0 eval "${example/\/dev\/ferrichd0/$device}"
				continue
			fi
			device=sim:drive.imd
			[[ $command != @(write|format) ]] || example+=' --yes --tracks c=0'
			[[ $command != mkfs ]] || example+=' --yes --force'
			[[ $example != *kpii* || $command != mkfs ]] || device=sim:new5.imd,blank
			[[ $command != @(read|verify) ]] || example+=' --tracks c=0-2'
			cp disk.imd drive.imd
			FERRIC_DEVICE=$device exits 0 eval "$example" </dev/null
		done <examples
	done
}

test_types_complete() {
	# shellcheck source=userspace/cli/completion.bash
	. "$ROOT/userspace/cli/completion.bash"
	COMP_WORDS=(ferric ls -t fa) COMP_CWORD=3
	_ferric ferric
	equal "${COMPREPLY[*]}" fat
	COMP_WORDS=(ferric ls -t cpm : kp) COMP_CWORD=5
	_ferric ferric
	equal "${COMPREPLY[*]}" 'kpii kpiv'
}

# frames COLUMNS LINES COMMAND: leaves the frames of the grid in frame00 and on.
frames() {
	rm -f frame*
	NO_COLOR=1 TERM=xterm script -qec "stty cols $1 rows $2; $3" /dev/null </dev/null >out || true
	sed 's/\x1b\[[0-9]*A\r \x1b\[J/=\n/' out | tr -d '\r' |
		csplit -s -z -f frame --suppress-matched - '/^=$/' '{*}'
}

test_the_grid_counts_a_lost_id_in_the_first_pass() {
	fat_disk
	read='ferric -d sim:pc.img,fault=noid:c=2:h=0:s=5 read a.imd --force --retries 0'
	frames 80 30 "$read --tracks c=0-11"
	frame=$(grep -l 'reading: 12 of 12' frame*)
	says "$frame" '^cyl     0    5    10$'
	says "$frame" '^        \.\.\?\.{9}$'
	says "$frame" '\. good  X bad CRC  \? missing'
	says "$frame" '215 sectors good, 1 bad'
	# Cylinders that are passed over are not lost.
	frames 80 30 "$read --tracks c=0-1,4-5"
	says out 'reading: 4 of 4 cylinders, 72 sectors good, 0 bad'
}

test_the_grid_fits_a_small_terminal() {
	fat_disk
	for size in '40 10' '20 6' '12 3'; do
		read -r columns lines <<<"$size"
		frames "$columns" "$lines" 'ferric -d sim:pc.img read a.imd --force --tracks c=0,39'
		frame=$(grep -l '^0 bad, read' frame* | tail -n 1)
		[ "$(wc -L <"$frame")" -le "$columns" ]
		[ "$(wc -l <"$frame")" -lt "$lines" ]
	done
}

run_tests
