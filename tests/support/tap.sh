# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# For test scripts: define test_* functions, then call run_tests. Each runs
# under set -e in an empty folder of its own.

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
CORPUS=${FERRIC_CORPUS:-$ROOT/../shared/corpus}
PATH=${FERRIC_BIN:-$ROOT/build/san}:$PATH:/usr/sbin:/sbin
# Not 1, which the tools use for an ordinary failure.
export ASAN_OPTIONS=exitcode=99 UBSAN_OPTIONS=exitcode=99
unset FERRIC_DEVICE
SKIPPED=77

fail() {
	echo "$*"
	exit 1
}

skip() {
	echo "$*"
	exit $SKIPPED
}

need_corpus() {
	[ -f "$CORPUS/manifest.tsv" ] || skip "no disk corpus"
}

# manifest IMAGE COLUMN
manifest() {
	awk -F '\t' -v name="$1" -v column="$2" '
		NR == 1 { for (i = 1; i <= NF; i++) if ($i == column) field = i }
		$1 == name { print $field }' "$CORPUS/manifest.tsv"
}

digest() {
	sha256sum "$1" | cut -d ' ' -f 1
}

# equal ACTUAL EXPECTED
equal() {
	[ "$1" = "$2" ] || fail "got '$1', expected '$2'"
}

# exits STATUS COMMAND...: leaves its output in the files out and err.
exits() {
	local expected=$1 status=0

	shift
	"$@" >out 2>err || status=$?
	[ "$status" -eq "$expected" ] ||
		fail "$* gave status $status, not $expected: $(cat out err)"
}

# says FILE PATTERN
says() {
	grep -Eqi -- "$2" "$1" || fail "no '$2' in: $(cat "$1")"
}

run_tests() {
	local name folder status failures=0

	for name in $(compgen -A function "test_${CASE:-}"); do
		folder=$(mktemp -d)
		(
			set -eE -o pipefail
			trap 'echo "line $LINENO failed: $BASH_COMMAND" >&2' ERR
			cd "$folder"
			"$name"
		) >"$folder.log" 2>&1
		status=$?
		case $status in
		0) echo "ok - ${name#test_}" ;;
		"$SKIPPED") echo "ok - ${name#test_} # SKIP $(tail -n 1 "$folder.log")" ;;
		*)
			echo "not ok - ${name#test_}"
			sed 's/^/# /' "$folder.log"
			failures=$((failures + 1))
			;;
		esac
		rm -rf "$folder" "$folder.log"
	done
	[ "$failures" -eq 0 ]
}
