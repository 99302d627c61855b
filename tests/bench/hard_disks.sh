#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# Imaging a simulated ST-225 against what its interleave allows, and its memory.
set -eu -o pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
PATH=$root/build:$PATH
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
TRACKS=$((615 * 4))

# measure INTERLEAVE TARGET LABEL [OPTION]
measure() {
	ferric -d "sim:disk.img,chip=wd1003,drive=st225,interleave=$1${4:+,$4}" --json \
		read --force out.img >json 2>/dev/null
	cmp disk.img out.img
	jq .elapsed_ms json | awk -v n="$1" -v target="$2" -v label="$3" -v tracks=$TRACKS '{
		bound = tracks * n / 60
		printf "| %s | %.1f | %.1f | %.2f | %s |\n", label, $1 / 1000, bound, $1 / 1000 / bound, target
		if (target != "" && $1 / 1000 / bound > target)
			print label " is over its target" >"/dev/stderr" }'
}

head -c $((TRACKS * 17 * 512)) /dev/urandom >disk.img
echo '| Imaging an ST-225 | Seconds | The interleave allows | Times that | Target |'
echo '|---|---|---|---|---|'
measure 3 1.3 'Interleave 3'
measure 2 2 'Interleave 2'
measure 3 '' 'Interleave 3, with the search for its shape' noprofile

# In the guest the simulator is another process, so this is the tool's own.
echo
# shellcheck disable=SC2016 # for the guest's shell
"$root/tests/vm/run" --sim disk.img,chip=wd1003,drive=st225 -- bash -c '
	/usr/bin/time -o /tmp/peak -f %M ferric -d /dev/ferrichd0 read /tmp/out.img >/dev/null 2>&1 &&
		cmp /tmp/out.img disk.img && cat /tmp/peak' |
	awk '{ printf "Peak memory of the tool alone: %.1f MB; the target is 64.\n", $1 / 1024 }'
