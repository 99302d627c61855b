#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# What a whole disk costs the host: the simulator's speed, and the tool alone.
set -eu -o pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
PATH=$root/build:$PATH
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

# measure LABEL COMMAND...: the command prints ferric's JSON.
measure() {
	local label=$1

	shift
	/usr/bin/time -o "$TMP/cost" -f '%U %S %M' "$@" >"$TMP/json" 2>/dev/null
	awk -v label="$label" -v ms="$(jq .elapsed_ms "$TMP/json")" '{
		printf "| %s | %.1f | %.2f | %.0f | %.1f |\n", label, ms / 1000, $1 + $2,
			ms / 1000 / ($1 + $2), $3 / 1024 }' "$TMP/cost"
}

echo '| Reading | Disk time, s | Host CPU, s | Times real time | Peak MB |'
echo '|---|---|---|---|---|'
export TMP=$scratch
for format in ibm.3740 pc.360 pc.1200; do
	head -c "$(ferric --json formats $format | jq .bytes)" /dev/urandom >$format.img
	for chip in fd1791 upd765a; do
		measure "$format, simulated $chip" \
			ferric -d sim:$format.img,chip=$chip --json read -f $format --force out.imd
	done
done
"$root/tests/vm/run" --sim pc.1200.img -- bash -c "$(declare -f measure)
	TMP=\$(mktemp -d)
	measure 'pc.1200, the tool alone, in the emulated guest' \
		ferric -d /dev/ferric0 --json read -f pc.1200 \$TMP/out.imd"
