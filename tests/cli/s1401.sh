#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# The tool through an S-1401, as a user types it.
# shellcheck source=tests/support/tap.sh
. "$(dirname "$0")/../support/tap.sh"
# The unit tests cover this code with sanitizers; here they only cost time.
PATH=$ROOT/build:$PATH

BOARD=sim:disk.imd,chip=s1401

ibm_3740() {
	head -c 256256 /dev/urandom >disk.img
	ferric convert disk.img disk.imd -f ibm.3740 >/dev/null
}

test_a_file_system_is_made_and_read_back() {
	exits 0 ferric -d "$BOARD,blank" format -f ibm.3740 --yes
	exits 0 ferric -d "$BOARD" mkfs -t cpm --yes
	seq 3000 >numbers.txt
	exits 0 ferric -d "$BOARD" put numbers.txt
	exits 0 ferric -d "$BOARD" cat numbers.txt
	cmp -n "$(stat -c %s numbers.txt)" out numbers.txt
}

test_diag_passes_and_says_what_it_left_out() {
	ibm_3740
	exits 0 ferric -d "$BOARD" diag
	says out '^Speed .*not tested: the s1401'
	says out '^Drive diagnostic \(E3\) +ok +the first ID'
	exits 0 ferric -d "$BOARD" diag board
	says out 'controller: s1401'
	exits 1 ferric -d "$BOARD,fault=boardram" diag
	says out 'fault is in the board'
	exits 1 ferric -d "$BOARD,fault=idcrc:c=9:s=1" diag
	says out "E3.*FAIL.*sector's ID"
}

test_raw_gives_the_boards_own_bytes() {
	ibm_3740
	exits 0 ferric -d "$BOARD" raw 08 00 00 18 14 00 --output got
	cmp got <(tail -c +$((24 * 128 + 1)) disk.img | head -c $((20 * 128)))
	exits 1 ferric -d "$BOARD,fault=crc:c=2:s=4" raw 08 00 02 02 03 40 , 03 00 00 00 00 00
	says out 'its own sense is 9E 00 02 03'
	says out '^00000  9e 00 02 03 '
	head -c 1280 /dev/urandom >new
	exits 0 ferric -d "$BOARD" raw --yes 04 00 4b 00 02 40 , 0a 00 4b 14 0a 40 --input new
	ferric convert disk.imd back.img >/dev/null
	cmp -n $((75 * 26 * 128)) back.img disk.img
	cmp -i $(((75 * 26 + 20) * 128)):0 -n 1280 back.img new
	equal "$(tail -c 128 back.img | tr -d '\345' | wc -c)" 0
}

test_sense_shows_the_boards_own() {
	exits 0 ferric --json -d sim:,chip=s1401,drive=sa800 sense
	equal "$(jq -r .chip_status.sense out)" '04 00 00 00'
	exits 0 ferric -d sim:,chip=s1401,drive=tm100,fault=notimeout sense
	says out 'no diskette in the drive'
	exits 0 ferric -d sim:,chip=s1401,drive=tm100,fault=deadchip sense
	says out 'no board answers'
}

# refuses WORDS COMMAND...
refuses() {
	exits 1 ferric "${@:2}"
	says err "$1"
}

test_what_it_cannot_do_is_refused_by_name() {
	local before

	ibm_3740
	before=$(digest disk.imd)
	refuses 's1401 cannot list IDs' -d "$BOARD" scan
	refuses 'gives no flux' -d "$BOARD" read disk.scp
	refuses 'board cannot do that' -d "$BOARD" diag rpm
	refuses 'board cannot do that' -d "$BOARD" diag seek
	refuses 'so many sectors' -d sim:new.imd,blank,chip=s1401 format -f pc.800 --yes
	refuses 'numbered from 1' -d sim:two.imd,blank,chip=s1401 format -f kaypro.2 --yes
	refuses 'own cylinder' -d sim:three.imd,blank,chip=s1401,drive=80track format -f pc.360 --yes
	refuses 'speed' -d sim:four.imd,blank,chip=s1401 format -f pc.1200 --yes
	exits 3 ferric -d sim:disk.imd,fault=crc:c=70:s=3 read bad.imd --retries 0
	refuses 'cylinder 70.*bad CRC' -d "$BOARD" write bad.imd --yes
	equal "$(digest disk.imd)" "$before"
}

run_tests
