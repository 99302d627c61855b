#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# Real diskettes read with dd, in the geometry that the driver finds for them.
# shellcheck source=tests/vm/suite.sh
. "$(dirname "$0")/../suite.sh"

: "${FERRIC_KERNELS:=6.12}"
# Those with no damage, in containers that keep sector IDs.
IMAGES=(86dos114-8sssd.imd compupro-8dd-cpm68k13.imd cpc-batman-demo-80cyl.dsk
	cpc-cpmplus-system.dsk cpc-wunderbar-42cyl.dsk msdos2-8dsdd-1024.imd
	pc1200-sectortest.imd pc360-sectortest.hfe pc360-sectortest.td0
	pc360-transylvania-96tpi.imd perq-8dssd-pos.imd trs80-hdos23c.dmk
	trs80-xtrs-utility.jv3 xerox8010-8dsdd-ebcdic.imd)

prepare() {
	local name

	for name in "${IMAGES[@]}"; do
		options+=(--sim "$CORPUS/$name,wp")
	done
}

# read_as_in_manifest DRIVE: the last block may be half padding.
read_as_in_manifest() {
	local expected

	expected=$(manifest "${IMAGES[$1]}" sector_digest)
	dd if="/dev/ferric$1" of=copy bs=64k status=none
	[ "$(digest copy)" = "$expected" ] || truncate -s -256 copy
	[ "$(digest copy)" = "$expected" ] ||
		fail "differs, as $(attribute "$1" format) of $(<"/sys/block/ferric$1/size") blocks"
}

for drive in "${!IMAGES[@]}"; do
	eval "test_${IMAGES[drive]//[.-]/_}() { read_as_in_manifest $drive; }"
done

if [ -f "$CORPUS/manifest.tsv" ]; then
	run_suite
else
	echo "ok - real diskettes # SKIP no disk corpus"
fi
