#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# ferric read OUT.scp, and ferric diag flux.
# shellcheck source=tests/support/tap.sh
. "$(dirname "$0")/../support/tap.sh"
# shellcheck source=tests/support/disks.sh
. "$ROOT/tests/support/disks.sh"

# archive STATUS SPEC TRACKS [OPTION...]: into a new o.scp.
archive() {
	rm -f o.scp
	exits "$1" ferric -d "sim:$2" --json read o.scp --tracks "$3" "${@:4}"
	equal "$(field .violations)" 0
}

# holds FILE BYTES: its first sectors are those of a.img.
holds() {
	ferric convert --force "$1" back.img >/dev/null 2>&1
	cmp -n "$2" back.img a.img
}

# gcr_disk: gcr.mfm, whose cylinder 0 has pulses of 4, 8 and 12 us.
gcr_disk() {
	{
		printf 'HXCMFM\0\1\0\1\54\1\372\0\0\23\0\0\0\0\0\0\324\60\0\0\36\0\0\0'
		LC_ALL=C awk 'BEGIN { for (i = 0; i < 6250; i++) printf "%c%c", 170, 34 - 2 * (i % 2) }'
	} >gcr.mfm
}

test_round_trip() {
	make_disk a pc.360
	archive 0 a.imd,chip=upd765a,parts=2 c=0-2
	equal "$(field '[.container, .stored_tracks, .turns, .good_sectors, .unchecked_tracks] | join(" ")')" 'SCP 6 3 54 0'
	# A turn to reach the index, and none besides.
	[ "$(field '.elapsed_ms * .rpm / 60000 | floor')" -le $((6 * 4)) ]
	holds o.scp $((54 * 512))
	archive 0 a.imd c=1,3:h=1 --turns 1
	equal "$(od -An -tu1 -j5 -N3 o.scp | xargs) $(field .good_sectors)" '1 3 7 18'
}

test_a_chip_that_cannot_read_it_and_a_missing_side() {
	make_disk a ibm.3740
	archive 0 a.imd,chip=wd1772,drive=sa850 c=0-1:h=0-1 --turns 1
	equal "$(field .stored_tracks)" 2
	holds o.scp $((52 * 128))
	archive 1 a.imd,drive=sa850 h=1
	says err single-sided
	[ ! -e o.scp ]
}

test_hard_sectored() {
	make_disk a ibm.3740
	archive 0 a.imd,fault=hardsector:n=32 c=0-1 --turns 2
	equal "$(field '"\(.sector_holes) \(.good_sectors)"') $(od -An -tu1 -j5 -N1 o.scp | xargs)" '32 52 66'
	holds o.scp $((52 * 128))
	# The track ends with the two halves of the sector that has the index hole.
	equal "$(od -An -tu4 -w12 -j $((688 + 4 + 63 * 12)) -N36 o.scp | awk '{ print int($1 / 100000) }' | xargs)" '2 1 1'
	archive 1 a.imd,fault=hardsector:n=32 c=0 --turns 8
	says err 'at most 7 turns'
}

test_a_48_tpi_diskette_in_a_96_tpi_drive() {
	make_disk a pc.360
	archive 0 a.imd,drive=fd55gfr c=0-5:h=0 --turns 1
	equal "$(field '"\(.stored_tracks) \(.good_sectors)"')" '6 27'
	says err 'step twice'
	archive 0 a.imd,drive=fd55gfr c=0-1:step=2 --turns 1
	holds o.scp $((36 * 512))
}

test_only_checked_sectors_give_status_0() {
	make_disk a pc.160
	archive 3 a.imd,fault=crc:c=1:s=3,fault=noid:c=2:s=4 c=0-4 --turns 1
	equal "$(field '[.unreadable[] | "\(.cylinder):\(.sector):\(.state)"] | join(" ")')" '1:3:bad_crc 2:4:missing'
	equal "$(field .blank_tracks)" 5
	archive 3 a.imd,fault=nohead c=0 --turns 1
	says err 'nothing but noise'
	gcr_disk
	archive 3 gcr.mfm,drive=tm100 c=0-1 --turns 1
	equal "$(field '"\(.unchecked_tracks) \(.blank_tracks) \(.good_sectors)"')" '1 3 0'
	exits 3 ferric -d sim:gcr.mfm,drive=tm100 read p.scp --tracks c=0:h=0 --turns 1
	says out 'Stored but not checked: 1 recorded track'
}

test_faults_of_the_drive_and_the_oxide() {
	make_disk a pc.360
	archive 1 a.imd,fault=stick:c=1 c=0-5:h=0 --turns 1
	says err 'drive fault: asked for cylinder 2'
	archive 3 a.imd,fault=stuckside c=0-1 --turns 1
	says err 'both heads return the same'
	archive 3 a.imd,fault=offcentre c=1:h=0 --turns 1
	says err 'off centre'
	archive 1 a.imd,fault=shed:n=6 h=0 --turns 1
	says err shedding
	[ "$(field .stored_tracks)" -lt 15 ]
}

test_a_failure_keeps_the_tracks_so_far_and_any_old_file() {
	make_disk a pc.360
	archive 1 a.imd,fault=eject:ms=2800 c=0-9 --turns 1
	says err 'o.scp keeps the [2-9] tracks'
	holds o.scp $((18 * 512))
	cp o.scp before.scp
	exits 1 ferric -d sim:a.imd --json read o.scp
	says err exists
	equal "$(field .elapsed_ms)" 0
	exits 1 ferric -d sim:a.imd,fault=eject:ms=2800 read o.scp --force --turns 2
	says err 'o.part.scp keeps'
	cmp o.scp before.scp
	exits 0 ferric -d sim:a.imd read o.scp --force --tracks c=0:h=0 --turns 1
	[ ! -e o.part.scp ] && [ "$(stat -c %s o.scp)" -lt "$(stat -c %s before.scp)" ]
}

test_ctrl_c_keeps_the_tracks_so_far() {
	local pid status=0

	make_disk a pc.360
	ferric -d sim:a.imd,realtime read o.scp --turns 1 2>err &
	pid=$!
	# The file has a temporary name until the end.
	until [ -n "$(find . -type f ! -name 'a.*' -size +100)" ]; do
		kill -0 $pid
		sleep 0.05
	done
	kill -TERM $pid
	wait $pid || status=$?
	equal $status 1
	says err 'interrupted after cylinder'
	holds o.scp $((18 * 512))
}

test_a_lost_id_in_a_file_counts_in_every_command() {
	make_disk a pc.180
	archive 3 a.imd,fault=idcrc:c=0:s=9 c=0:h=0
	exits 3 ferric --json -d o.scp read o.imd
	equal "$(field '[.good_sectors, .bad_sectors, .unidentified_sectors] | join(" ")')" '8 1 1'
	exits 3 ferric -d o.scp verify
	says out 'at least 1 sector whose ID cannot be read'
	exits 3 ferric convert o.scp p.imd
}

test_recovered_sectors_are_in_the_report_and_the_map() {
	local file=$CORPUS/../flux/mfm500-smeared.scp count

	[ -f "$file" ] || skip "no real flux"
	exits 3 ferric --json -d "$file" read o.imd --map o.svg
	count=$(field .recovered_sectors)
	[ "$count" -gt 0 ]
	equal "$(field '.recovered | map(select(.cylinder == 69)) | length')" "$count"
	grep -q " $count good, from the flux" o.svg
	exits 3 ferric -d "$file" verify
	says out 'Recovered from the flux'
}

test_refusals() {
	make_disk a pc.160
	exits 1 ferric -d a.imd read o.scp
	says err 'ferric convert.*-d sim:a.imd'
	for option in --resume --retries=3 --format=pc.160 --turns=0 --turns=21; do
		exits 2 ferric -d sim:a.imd read o.scp $option
	done
	exits 2 ferric -d sim:a.imd read o.imd --turns 2
	archive 1 a.imd c=39-40
	says err 'ends at cylinder 39'
	[ ! -e o.scp ]
	exits 2 ferric -d sim:a.imd diag rpm --map a.png
	exits 1 ferric diag flux a.imd
	says err SCP
}

test_histogram_of_a_drive_and_of_its_file() {
	make_disk a pc.360
	exits 0 ferric -d sim:a.imd --json diag flux -n 1 --map a.png
	equal "$(field '[.cylinder, .encoding, (.kbps | round), .peaks[].cells, (.bins | add) == .pulses] | join(" ")')" \
		'20 MFM 250 2 3 4 true'
	equal "$(head -c 4 a.png | tail -c 3)" PNG
	archive 0 a.imd c=3:h=1 --turns 1
	exits 0 ferric diag flux o.scp --map a.svg
	says out 'Cylinder 3, head 1'
	says out ' 3T \|#{20}'
	says a.svg 'MFM at 250.0 kbit/s'
	exits 1 ferric -d o.scp diag flux --tracks c=4
	says err 'none of the chosen'
}

test_histogram_verdicts() {
	make_disk a ibm.3740
	exits 0 ferric -d sim:a.imd,chip=wd1770,fault=hardsector:n=32 diag flux -n 1
	says out 'FM at 250.0 kbit/s'
	exits 1 ferric -d sim:a.imd,fault=speed:pct=4 --json diag flux -n 1
	equal "$(field .fault)" drive
	exits 1 ferric -d sim:a.imd,fault=nohead --json diag flux -n 1 --map blank.png
	equal "$(field .encoding)" noise
	gcr_disk
	exits 0 ferric -d sim:gcr.mfm,drive=tm100 diag flux -n 1 --tracks c=0
	says out 'like GCR'
}

test_histograms_of_real_tracks() {
	local name finding

	[ -d "$CORPUS/../flux" ] || skip "no real flux"
	while read -r name finding; do
		ferric --json diag flux "$CORPUS/../flux/$name.scp" >out || true
		equal "$name $(field '.finding // "none" | split(":")[0]')" "$name $finding"
	done <<-EOF
		fm125-healthy none
		mfm250-healthy none
		mfm500-healthy none
		mfm500-warped warped
		mfm500-smeared smeared
	EOF
}

run_tests
