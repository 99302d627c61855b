#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# The whole guest sleeps in the middle of a write, and resets its USB on waking.
# shellcheck source=tests/vm/suite.sh
. "$(dirname "$0")/../suite.sh"

# The guest's shared files and ports do not outlive sleep. So this runs from
# memory, reports to the console and switches off by itself.
# shellcheck disable=SC2016 # for the guest's shell
JOB='
	dd if=/dev/new of=/dev/ferric0 bs=9216 oflag=direct conv=fsync &
	while grep -qx 0 /sys/block/ferric0/ferric/writes; do :; done
	echo devices >/sys/power/pm_test
	echo freeze >/sys/power/state && kill -0 $! && wait $! && echo "written after waking"
	echo b >/proc/sysrq-trigger'

sleep_in_mid_write() {
	image disk pc.360 0
	guest-tool pattern 1 $((8 * 9216)) >new
	{ cat new && tail -c +$((8 * 9216 + 1)) disk.img; } >expected
	# shellcheck disable=SC2016 # likewise
	exits 125 "$ROOT/tests/vm/run" --kernel "$1" --timeout 100 --log console \
		--sim disk.img,format=pc.360,drive=tm100,realtime -- sh -c \
		'cp /bin/busybox new /dev && cd /dev && exec ./busybox sh -c "$0" >kmsg 2>&1' "$JOB"
	says err "the guest did not finish$"
	says console 'PM: suspend exit'
	says console 'written after waking'
	cmp disk.img expected
}

test_sleep_on_6_1() {
	sleep_in_mid_write 6.1
}

test_sleep_on_6_12() {
	sleep_in_mid_write 6.12
}

run_tests
