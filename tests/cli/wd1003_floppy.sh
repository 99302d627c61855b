#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# What the tool says about diskettes and faults behind a WD1003.
# shellcheck source=tests/support/tap.sh
. "$(dirname "$0")/../support/tap.sh"

CARD=chip=wd1003

# sense_says OPTIONS PATTERN
sense_says() {
	exits 0 ferric -d "sim:new.imd,blank,$CARD,$1" sense
	says out "^Code: +$2"
	rm -f new.imd
}

test_sense_names_what_keeps_a_drive_from_starting() {
	sense_says fault=nodisk '04, no diskette'
	says out 'after Read ID'
	sense_says drive=fd55gfr,fault=noindex '04, .*no index pulse'
	sense_says fault=hardsector '04, .*hard-sectored'
	sense_says fault=speed:pct=10,noprofile '04, .*speed'
	sense_says fault=seized '06'
	sense_says fault=no765 '1F, .*uPD765A'
	sense_says fault=cardoff '1F, .*no board'
}

test_single_density_is_read_or_named_and_never_written() {
	local disk=sim:sd.img,format=ibm.3740,$CARD

	head -c 256256 /dev/urandom | tee source.img >sd.img
	exits 1 ferric -d "$disk" identify
	says err 'need not be blank'
	exits 1 ferric -d "$disk" read copy.imd --tracks c=0-1
	says err 'single density.*for a blank track'
	exits 3 ferric -d "$disk" read part.imd -f ibm.3740 --tracks c=0-1
	says err 'single density.* 2 tracks'
	exits 1 ferric -d "$disk" read copy.imd -f ibm.3740
	says err 'need not be blank'
	exits 3 ferric -d "$disk" scan --tracks c=0
	says err 'need not be blank'
	exits 0 ferric -d "$disk,fault=fm250" read copy.img -f ibm.3740 --tracks c=0-1
	cmp -n 6656 source.img copy.img
	exits 1 ferric -d "$disk,fault=fm250" format -f ibm.3740 --yes
	says err 'writes FM at 125'
	cmp source.img sd.img
}

test_an_unread_track_0_is_not_passed_over() {
	head -c 625920 /dev/urandom >dd.img
	exits 3 ferric -d "sim:dd.img,format=morrow.8ss1024,$CARD" read copy.imd --tracks c=0-2
	says err 'single density.*cylinder 0, head 0'
}

test_a_sector_behind_the_index_is_not_passed_over() {
	local disk=sim:coco.img,format=coco.35,$CARD

	head -c 161280 /dev/urandom >coco.img
	exits 0 ferric -d "$disk" read whole.imd --tracks c=0-1
	exits 3 ferric -d "$disk,fault=blind" read copy.imd --tracks c=0-1
	says err 'follows the index closely.* 2 tracks'
	exits 3 ferric -d "$disk,fault=blind" scan --tracks c=0
	says err 'just after the index'
	exits 1 ferric -d "$disk,fault=blind" identify
	says err 'not certain'
}

# The step after a write waits for the erase heads, and must be timed from then.
test_double_steps_keep_their_pace_when_a_seek_ends_early() {
	head -c 368640 /dev/urandom >source.img
	exits 0 ferric -d "sim:new.imd,blank,drive=fd55gfr,$CARD,fault=earlyseekend" \
		write source.img -f pc.360 --tracks c=0-2 --yes
	exits 0 ferric -d new.imd read copy.img -f pc.360 --tracks c=0-2
	cmp -n 27648 source.img copy.img
}

test_a_trs80_directory_is_named_as_the_cause() {
	need_corpus
	exits 3 ferric -d "sim:$CORPUS/trs80-xtrs-utility.jv3,wp,$CARD" read copy.imd --tracks c=17
	says err 'FA and F9.*cylinder 17'
}

run_tests
