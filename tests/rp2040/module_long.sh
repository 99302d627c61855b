#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# A real kernel and ferric.ko, with the real image at the other end of USB.
# shellcheck source=tests/support/tap.sh
. "$(dirname "$0")/../support/tap.sh"

# through_module CHIP FORMAT BYTES: reads 32 KB, then writes 4 KB further on.
through_module() {
	seq 1000000 | gzip -1 >noise
	head -c "$3" noise >disk.img
	tail -c 4096 noise >new
	cp disk.img wanted.img
	dd if=new of=wanted.img bs=4k seek=10 conv=notrunc status=none
	exits 0 "$ROOT/tests/vm/run" --sim "disk.img,format=$2,chip=$1,mcu=rp2040" -- sh -ec '
		dd if=/dev/ferric0 bs=32k count=1 iflag=direct status=none | sha256sum
		dd if=new of=/dev/ferric0 bs=4k seek=10 oflag=direct conv=fsync status=none'
	equal "$(cat out)" "$(head -c 32768 noise | sha256sum)"
	cmp disk.img wanted.img
}

test_fd1791() { through_module fd1791 xebec.8mfm256 512512; }
test_upd765a() { through_module upd765a pc.1200 1228800; }
test_wd1772() { through_module wd1772 pc.360 368640; }

run_tests
