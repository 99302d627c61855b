#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# The real image serves the WD1003's DMA requests in time, at its fastest rate.
# shellcheck source=tests/support/tap.sh
. "$(dirname "$0")/../support/tap.sh"

test_a_cylinder_is_formatted_written_and_read() {
	local disk=sim:disk.imd,drive=fd55gfr:motor=400,chip=wd1003,fault=drqdelay,mcu=rp2040

	head -c 1228800 /dev/urandom >source.img
	exits 0 "$ROOT/build/ferric" --json -d "$disk,blank" \
		write source.img -f pc.1200 --tracks c=1 --yes
	equal "$(jq .violations out)" 0
	exits 0 "$ROOT/build/ferric" --json -d "$disk" \
		read copy.img -f pc.1200 --tracks c=1
	equal "$(jq .violations out)" 0
	cmp -i 15360 -n 15360 source.img copy.img
}

run_tests
