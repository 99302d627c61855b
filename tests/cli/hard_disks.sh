#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# ST506 drives on a simulated WD1003, through the tool.
# shellcheck source=tests/support/tap.sh
. "$(dirname "$0")/../support/tap.sh"
# shellcheck source=tests/support/disks.sh
. "$ROOT/tests/support/disks.sh"

# drive CYLINDERS HEADS [SETTINGS]: makes a.img, with no two sectors alike.
drive() {
	seq -f '%015g' $(($1 * $2 * 17 * 32)) >a.img
	profile=mfm:cylinders=$1:heads=$2${3:+:$3}
	sim=sim:a.img,chip=wd1003,drive=$profile
}

# run STATUS OPTIONS ARGUMENT...: the tool on that drive, with no violation.
run() {
	exits "$1" ferric -d "$sim${2:+,$2}" --json "${@:3}"
	equal "$(field '.violations // 0')" 0
}

shape() {
	field '.hard_disk | "\(.cylinders) \(.heads) \(.sectors)"'
}

listed() {
	field '[.listed[] | "\(.state) \(.cylinder)/\(.head)/\(.sector)+\(.count)"] | join(", ")'
}

differing_blocks() {
	{ cmp -l "$1" "$2" || true; } | awk '{ print int(($1 - 1) / 512) }' | uniq | xargs
}

test_a_drive_is_imaged_and_left_alone() {
	drive 9 4
	cp a.img before.img
	exits 0 ferric -d "$sim" read b.img --map b.svg
	says out '612 sectors: 612 good'
	says b.svg '612 good'
	cmp b.img before.img
	cmp a.img before.img
	run 1 '' read b.img
	says err 'already exists'
	run 1 '' read a.img --force
	run 1 '' read b.imd
	says err 'flat file'
}

test_a_file_of_a_known_size_needs_no_drive_named() {
	truncate -s $((153 * 4 * 17 * 512)) a.img
	exits 0 ferric -d sim:a.img,chip=wd1003 --json identify
	equal "$(shape)" '153 4 17'
}

test_each_interleave_is_measured_and_read_without_missing_turns() {
	drive 12 4
	for interleave in 1 2 3 4; do
		run 0 interleave=$interleave read b.img --force
		cmp a.img b.img
		equal "$(field .hard_disk.interleave)" $interleave
		# A turn for each sector would be 13,600 ms.
		equal "$(field '.elapsed_ms < 6500')" true
	done
}

test_damage_is_listed_and_mended_by_resume() {
	local faults=fault=badblock:c=1:h=0:s=2,fault=burst:n=3:c=2:h=1:s=3
	faults+=,fault=ecc:c=3:h=0:s=4,fault=nodata:c=3:h=1:s=5,fault=noid:c=4:h=1:s=17

	drive 5 2
	run 3 $faults read b.img --map b.png
	equal "$(listed)" 'flagged 1/0/2+1, corrected 2/1/3+1, bad_ecc 3/0/4+1, no_mark 3/1/5+1, no_id 4/1/17+1'
	equal "$(differing_blocks a.img b.img)" '35 105 123 169'
	says b.img.sectors '^corrected 87 1 # 2/1/3$'
	exits 3 ferric -d "$sim,$faults" verify
	says out 'cylinder 3, head 0, sector 4 \(block 105\): lost: uncorrectable'
	run 3 fault=badblock:c=1:h=0:s=2 read b.img --resume
	equal "$(listed)" 'flagged 1/0/2+1'
	equal "$(differing_blocks a.img b.img)" 35
}

test_a_weak_sector_is_read_again() {
	drive 3 2
	run 0 fault=flaky:c=1:h=1:p=60 read b.img --retries 40
	cmp a.img b.img
}

test_a_read_that_fills_the_hosts_disk_is_resumed() {
	drive 16 4
	head -c $((16 * 4 * 17 * 512)) /dev/zero >b.img
	printf '%s\n' 'ferric hard disk sectors 1' 'shape 16 4 17 1' 'unread 0 1088' end >b.img.sectors
	head -c 300000 a.img >first.img
	(
		ulimit -f 400
		run 1 '' read b.img --resume
		says err 'free some space'
	)
	cmp -n 300000 first.img b.img
	says b.img.sectors '^unread 800 288 '
	run 0 fault=noid:c=0:h=1:s=9 read b.img --resume
	cmp a.img b.img
}

test_resume_refuses_another_drive() {
	drive 4 2
	run 3 fault=ecc:c=3:h=0:s=4 read b.img
	cp b.img kept.img
	sed -i s/0/x/ a.img
	run 1 '' read b.img --resume
	says err 'another drive'
	drive 5 2
	run 1 '' read b.img --resume
	says err '4 cylinders'
	rm b.img.sectors
	run 1 '' read b.img --resume
	cmp b.img kept.img
}

test_force_keeps_the_old_image_until_the_new_is_complete() {
	drive 4 2
	echo old >b.img
	(
		ulimit -f 30
		run 1 '' read b.img --force
	)
	equal "$(<b.img)" old
	run 0 '' read b.img --resume
	cmp a.img b.img
	equal "$(echo b.*)" 'b.img b.img.sectors'
}

test_a_stuck_data_line_is_never_taken_for_good_data() {
	drive 3 2
	run 3 fault=highline:d=7:v=1 read b.img
	says err 'data line'
	# This line is wrong only in the sectors that the first track lacks.
	printf '\377\377' | dd of=a.img bs=512 seek=40 conv=notrunc status=none
	run 3 fault=highline:d=7:v=0 read c.img
	equal "$(listed)" 'bad_ecc 1/0/7+1'
}

test_odd_shapes_are_found_without_writing() {
	local cylinders heads

	for shape in '1 1' '2 3' '7 5' '4 7' '5 8' '4 9' '3 15' '3 16'; do
		read -r cylinders heads <<<"$shape"
		drive "$cylinders" "$heads"
		cp a.img before.img
		run 3 noprofile identify
		equal "$(shape)" "$shape 17"
		says err "confirm it with --drive $profile$"
		cmp a.img before.img
	done
}

# FERRIC_PROFILES=all takes a minute.
test_the_profiles_shapes_are_found() {
	local name cylinders heads

	ferric --json drives | jq -r '.hard_disk_profiles[] | select(.heads) |
		"\(.name) \(.cylinders) \(.heads)"' >profiles
	[ "${FERRIC_PROFILES-}" = all ] || sed -i '/^st/!d' profiles
	while read -r name cylinders heads; do
		drive 1 "$heads"
		truncate -s $((cylinders * heads * 17 * 512)) a.img
		sim=sim:a.img,chip=wd1003,drive=$name
		# 1024 could be the card's limit.
		run $((cylinders == 1024 ? 3 : 0)) noprofile identify
		equal "$(shape)" "$cylinders $heads 17"
		equal "$(field ".like_profiles | index(\"$name\") != null")" true
	done <profiles
}

test_a_card_that_stops_at_1024_cylinders_is_caught() {
	drive 1030 1 step-code=0
	run 1 fault=tenbits identify
	says err 'cylinders=1024'
	run 3 fault=tenbits,noprofile identify
	equal "$(shape)" '1024 1 17'
	run 1 fault=tenbits format --yes
	run 0 '' identify
	truncate -s 0 a.img
	truncate -s $((1030 * 17 * 512)) a.img
	run 0 '' identify
	run 3 noprofile identify
	equal "$(shape)" '1030 1 17'
}

test_cards_and_drives_that_differ_give_the_same_results() {
	local faults=fault=badblock:c=1:h=0:s=2,fault=burst:n=3:c=2:h=1:s=3,fault=ecc:c=3:h=0:s=4

	for seed in $(seq "${FERRIC_SEEDS:-6}"); do
		drive 4 2
		run 3 "parts=$seed,noprofile,$faults" read b.img --force
		equal "$(listed)" 'flagged 1/0/2+1, corrected 2/1/3+1, bad_ecc 3/0/4+1'
		equal "$(differing_blocks a.img b.img)" '35 105'
		run 0 "parts=$seed,$faults" format --yes
		equal "$(listed)" 'flagged 1/0/2+1'
		rm b.img.sectors
		run 0 "parts=$seed,interleave=2" write b.img --yes
		cmp a.img b.img
	done
}

test_failures_of_the_card_and_drive_are_named() {
	local pair

	drive 3 2
	for pair in cardoff:'no board answers' driveoff:'not ready' notrack0:'track 0' \
		diagnose:'its own test'; do
		run 1 "fault=${pair%%:*}" read b.img
		says err "${pair#*:}"
	done
	run 1 fault=diagnose:n=4 diag
	equal "$(field .diagnostic.code)" 4
	exits 0 ferric -d "$sim,fault=diagnose:n=2" sense
	says out WD2010
	run 3 fault=speed:pct=3 diag
	tr 0-9 a-j <a.img >new.img
	run 3 fault=nowrite write new.img --yes
	equal "$(field .sectors.good)" 0
	run 1 fault=nowrite format --yes
	says err 'write gate'
	run 1 fault=writefault write new.img --yes
	says err 'write fault'
}

test_a_new_defect_is_flagged_by_format() {
	drive 3 2
	run 3 fault=scratch:c=1:h=1:s=4 format --yes
	equal "$(listed)" 'flagged 1/1/4+1'
	run 0 fault=badblock:c=1:h=0:s=2 format --yes --bad forget
	equal "$(listed)" ''
}

test_the_search_gets_past_damage() {
	drive 9 4
	run 3 noprofile,fault=unformatted:h=2,fault=unformatted:c=5,fault=noid:c=0:s=17 identify
	equal "$(shape)" '9 4 17'
	run 3 "noprofile$(printf ',fault=unformatted:c=%s' {5,6}:h={0..3})" read b.img
	says err 'ended after 5 cylinders'
}

test_eight_heads_of_fill_are_doubtful() {
	drive 3 8
	truncate -s 0 a.img
	truncate -s $((3 * 8 * 17 * 512)) a.img
	run 3 noprofile identify
	says err '8 heads or 16'
}

test_a_shape_that_leaves_something_out_is_doubtful() {
	drive 4 4
	run 3 '' --drive mfm:cylinders=4:heads=2 read b.img
	says err 'answers on 4 heads'
	dd if=/dev/zero of=a.img count=1 conv=notrunc status=none
	printf '\200\1\1\0\4\3\21\11\21\0\0\0\227\2\0\0' | dd of=a.img bs=1 seek=446 conv=notrunc status=none
	printf '\125\252' | dd of=a.img bs=1 seek=510 conv=notrunc status=none
	run 3 noprofile identify
	says err 'partition table needs 10 cylinders'
	printf '\273\0' | dd of=a.img bs=1 seek=458 conv=notrunc status=none
	run 0 noprofile identify
	run 3 '' --drive mfm:cylinders=3:heads=4:landing=3 verify
	says err 'goes on past'
	run 0 '' --drive mfm:cylinders=4:heads=4:landing=4 verify
}

test_no_id_is_never_called_blank() {
	drive 3 2
	for options in fault=foreign fault=foreign,noprofile; do
		run 1 $options read b.img
		says err "perhaps another controller's format"
		[ ! -e b.img ] || fail "an image was left"
	done
	run 1 fault=foreign write a.img --yes
	says err 'ferric format'
}

test_writing_needs_a_profile_and_consent() {
	drive 3 2
	cp a.img before.img
	tr 0-9 a-j <a.img >new.img
	run 2 '' write new.img
	run 1 noprofile write new.img --yes
	says err "needs the drive's profile"
	run 1 noprofile format --yes
	cat new.img new.img >large.img
	run 1 '' write large.img --yes
	run 1 wp format --yes
	cmp a.img before.img
	run 3 '' verify new.img
	equal "$(listed)" 'differs 0/0/1+102'
	run 0 interleave=2 write new.img --yes
	equal "$(field .hard_disk.writable)" false
	cmp a.img new.img
	run 0 '' verify new.img
	run 3 fault=badblock:c=1:h=0:s=2 write before.img --yes
	equal "$(listed)" 'flagged 1/0/2+1'
}

test_format_keeps_flags_in_their_place_on_the_surface() {
	drive 4 2
	run 0 fault=badblock:c=1:h=0:s=2 format --yes
	equal "$(listed) $(field .hard_disk.interleave)" 'flagged 1/0/2+1 3'
	cmp -n $((4 * 2 * 17 * 512)) a.img /dev/zero
	# Slot 3 holds sector 2 at 3:1, and sector 11 at 2:1.
	run 0 fault=badblock:c=1:h=0:s=2 format --yes --interleave 2 --bad 0/1/5,2/1,3/0@1400
	equal "$(listed)" 'flagged 0/1/5+1, flagged 1/0/11+1, flagged 2/1/1+17, flagged 3/0/2+1'
}

test_a_blank_drive_is_formatted() {
	exits 0 ferric -d sim:new.img,chip=wd1003,drive=mfm:cylinders=3:heads=2,blank format --yes
	says out '102 good'
	equal "$(stat -c %s new.img)" $((102 * 512))
}

test_what_makes_no_sense_is_refused_by_name() {
	drive 3 2
	for command in scan ls 'set-format auto' mkfs; do
		# shellcheck disable=SC2086 # a command and its argument
		run 1 '' $command
		says err "${command% *} is for diskettes"
	done
	run 2 '' read b.img --tracks c=0
	says err 'no --tracks for a hard disk'
	run 2 '' diag flux
	run 2 '' format --yes --interleave 1
	for defect in 3/0 0/2 0/0/18 0/0@10416 1 0/0x; do
		run 2 '' format --yes --bad $defect
	done
	exits 1 ferric -d sim:f.imd,blank park
	says err 'for hard disks'
	exits 2 ferric --drive st225:heads=17 identify
}

test_park_list_and_configure() {
	drive 5 2 landing=5
	exits 0 ferric -d "$sim" park
	says out 'cylinder 5'
	exits 3 ferric -d "$sim,noprofile" park
	says out 'cylinder 4'
	run 0 '' list
	equal "$(field '.drives[0] | "\(.unit) \(.chip) \(.drive)"')" '2 wd1003 mfm'
	printf '%s\n' '[unit 0]' 'drive = tm100' '[unit 2]' 'drive = st225' 'cylinders = 5' 'write = yes' >my.conf
	run 0 noprofile configure --config my.conf
	equal "$(shape) $(field .hard_disk.writable)" '5 4 17 true'
	echo 'twist = yes' >>my.conf
	run 1 '' configure --config my.conf
	says err 'line 7: unknown hard disk setting'
}

test_registers_and_diagnostic_codes_are_decoded() {
	local pair

	for pair in error=80:'bad block' error=40:uncorrectable error=10:'ID was not found' \
		error=04:aborted error=02:'track 0' error=01:'no data mark' status=71:'write fault' \
		status=54:corrected diagnostic=01:'no error' diagnostic=02:WD2010 diagnostic=03:'buffer RAM' \
		diagnostic=04:WD11C00 diagnostic=05:ROM diagnostic=06:'not a code'; do
		exits 0 ferric sense --decode "${pair%%:*}"
		says out "${pair#*:}"
	done
	exits 2 ferric sense --decode error=100
	drive 3 2
	run 0 '' sense
	equal "$(field '.registers.status.bits | index("drive ready") != null')" true
	run 0 '' diag
	equal "$(field '"\(.diagnostic.code) \(.rpm)"')" '1 3600'
}

run_tests
