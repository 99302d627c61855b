#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# Real diskettes through the S-1401, which shows no IDs: with no format named,
# each is read rightly or the status is not 0. FERRIC_IMAGES names another
# folder, FERRIC_SPEC adds to the SPEC, and FERRIC_LOG gets a line for each.
# shellcheck source=tests/support/tap.sh
. "$(dirname "$0")/../support/tap.sh"
# The other tests cover this code with sanitizers; here they only cost time.
PATH=$ROOT/build:$PATH

images() {
	find "${FERRIC_IMAGES:-$CORPUS}" -type f ! -name '*.tsv' ! -name '*.txt' ! -name '*.md' | sort
}

# on_board IMAGE COMMAND...: sets $status.
on_board() {
	status=0
	ferric -d "sim:$1,chip=s1401${FERRIC_SPEC-}" --json "${@:2}" >out 2>err || status=$?
	echo "$2 $status ${1##*/} $(grep -v '^re.*ing: ' err | tail -n 1)" >>"${FERRIC_LOG:-log}"
	equal "$1 $(jq '.violations // 0' out)" "$1 0"
	[ $status -eq 0 ] || says err 'ferric: .'
}

test_a_read_with_status_0_has_every_sector() {
	local whole=0

	need_corpus
	for image in $(images); do
		on_board "$image" read got.imd --force
		[ $status -eq 0 ] || continue
		ferric convert "$image" wanted.imd --force >/dev/null 2>&1
		cmp <("$ROOT/build/tests/good-sectors" got.imd) \
			<("$ROOT/build/tests/good-sectors" wanted.imd) || fail "$image differs"
		whole=$((whole + 1))
	done
	[ $whole -ge 5 ] || fail "only $whole were read whole"
}

test_a_listing_with_status_0_has_every_file() {
	local whole=0 files='[.. | objects | select(.name and .size) | [.name, .size]]'

	need_corpus
	for image in $(images); do
		on_board "$image" ls
		[ $status -eq 0 ] || continue
		equal "$image $(jq -c "$files" out)" \
			"$image $(ferric --json ls "$image" 2>/dev/null | jq -c "$files")"
		[ "$(jq "$files | length" out)" -eq 0 ] || whole=$((whole + 1))
	done
	[ $whole -ge 5 ] || fail "only $whole were listed"
}

run_tests
