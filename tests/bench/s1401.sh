#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# Disk time through the S-1401, beside the sector a turn that a host gets from a
# diskette with no interleave by asking in order. The board's own time between
# commands is not known, so each job runs with three.
set -eu -o pipefail
ferric=$(cd "$(dirname "$0")/../.." && pwd)/build/ferric
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

# row JOB FORMAT PASSES COMMAND...
row() {
	local turns

	printf '| %s | %s |' "$1" "$2"
	for overhead in 100 500 5000; do
		cp disk.imd drive.imd
		"$ferric" --json -d "sim:drive.imd,chip=s1401,fault=overhead:n=$overhead" "${@:4}" >out 2>err ||
			{ cat err >&2 && exit 1; }
		turns=$(jq '.elapsed_ms * .rpm / 60000' out)
		printf ' %.1f s, %.1f |' "$(jq '.elapsed_ms / 1000' out)" "$(jq "$turns / .tracks" out)"
	done
	printf ' %.0f s, %.0f |\n' "$(jq ".good_sectors * $3 * 60 / .rpm" out)" \
		"$(jq ".good_sectors * $3 / .tracks" out)"
}

echo '| S-1401: time, turns a track | Format | 0.1 ms a command | 0.5 ms | 5 ms | A sector a turn |'
echo '|---|---|---|---|---|---|'
for format in ibm.3740 ibm.sys34 pc.360; do
	head -c "$("$ferric" --json formats $format | jq .bytes)" /dev/urandom >disk.img
	"$ferric" convert disk.img disk.imd -f $format --force >/dev/null
	row 'Read, finding the format' $format 1 read out.imd --force
	row 'Read with -f' $format 1 read out.imd -f $format --force
	row 'Write and verify' $format 2 write disk.img -f $format --yes
done
