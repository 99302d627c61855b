# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# Diskettes for test scripts, made with the tool itself.

# noise FILE BYTES SEED: the same bytes every time.
noise() {
	LC_ALL=C awk -v bytes="$2" -v seed="$3" 'BEGIN {
		srand(seed)
		for (i = 0; i < bytes; i++) printf "%c", int(rand() * 255) + 1
	}' >"$1"
}

# make_disk NAME FORMAT [SEED]: NAME.img with random data, and NAME.imd of it.
make_disk() {
	local bytes

	bytes=$(ferric --json formats "$2" | jq .bytes)
	noise "$1.img" "$bytes" "${3:-1}"
	ferric convert -f "$2" "$1.img" "$1.imd" >/dev/null 2>&1
}

# field PATH: from the JSON that exits() left.
field() {
	jq -r "$1" out
}

# same_data IMAGE FLAT
same_data() {
	ferric convert --force "$1" flattened.img >/dev/null 2>&1 ||
		fail "$1 has bad sectors"
	cmp flattened.img "$2"
}

# layout SPEC [OPTION...]: each track's IDs in order.
layout() {
	local spec=$1

	shift
	ferric -d "sim:$spec" --json scan "$@" 2>/dev/null |
		jq -c '.tracks[] | select(.ids != []) | [.cylinder, .head, .encoding, (.ids[] | [.c, .h, .r, .n])]'
}
