#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# The tool on the real image, where it depends on the flux.
# shellcheck source=tests/support/tap.sh
. "$(dirname "$0")/../support/tap.sh"
PATH=$ROOT/build:$PATH

# read_zeros OPTIONS: both sides of two cylinders, with the most transitions.
read_zeros() {
	truncate -s $((77 * 2 * 26 * 256 - 26 * 128)) zeros.img
	exits 0 ferric --json -d "sim:zeros.img,format=ibm.sys34,$1" \
		read out.imd --force --tracks c=1-2
	equal "$(jq -c '[.good_sectors, .violations]' out)" '[104,0]'
}

# keeps_up CHIP
keeps_up() {
	read_zeros "chip=$1"
	jq .elapsed_ms out >host.ms
	read_zeros "chip=$1,mcu=rp2040,fault=slowusb:n=10"
	equal "$(grep -c 'flux was lost' err)" 0
	equal "$(jq --slurpfile host host.ms '.elapsed_ms / $host[0] < 1.05' out)" true
}

test_fd1791_needs_only_10_packets_a_frame() { keeps_up fd1791; }
test_upd765a_needs_only_10_packets_a_frame() { keeps_up upd765a; }

test_a_slower_host_loses_turns_but_no_sector() {
	read_zeros mcu=rp2040,fault=slowusb:n=4
	says err 'flux was lost'
}

run_tests
