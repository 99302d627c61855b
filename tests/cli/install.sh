#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# make install, the library, the manual pages and the completion.
# shellcheck source=tests/support/tap.sh
. "$(dirname "$0")/../support/tap.sh"
# shellcheck source=tests/support/disks.sh
. "$ROOT/tests/support/disks.sh"

test_an_installed_tree_works_on_its_own() {
	make_disk a pc.160
	MAKEFLAGS='' make -s -C "$ROOT" install DESTDIR="$PWD/root" PREFIX=/opt/ferric
	prefix=$PWD/root/opt/ferric
	exits 0 "$prefix/bin/ferric" -d sim:a.imd read b.img
	cmp a.img b.img
	says "$prefix/lib/udev/rules.d/60-ferric.rules" /opt/ferric/bin/ferric
	flags=$(PKG_CONFIG_SYSROOT_DIR=$PWD/root PKG_CONFIG_PATH=$prefix/lib/pkgconfig \
		pkg-config --cflags --libs libferric)
	# shellcheck disable=SC2086 # one word for each flag
	cc -std=c11 -Wall -Werror "$prefix/share/doc/ferric/image_disk.c" $flags -o example
	readelf -d example | grep -F '[libferric.so.0]'
	exits 0 env LD_LIBRARY_PATH="$prefix/lib" ./example sim:a.imd c.imd
	says out '320 good sectors'
	equal "$(nm -D --defined-only "$prefix/lib/libferric.so" | grep -vcE ' (ferric_|FERRIC_0)')" 0
}

test_the_manual_names_every_command_and_option() {
	for page in "$ROOT"/man/*; do
		exits 0 env MANWIDTH=2000 LC_ALL=C man --warnings -l "$page"
		[ ! -s err ] || fail "$(cat err)"
		cat out >>manual
	done
	for command in $(ferric --help | sed -n 's/^  \([a-z][a-z-]*\) .*/\1/p'); do
		says manual "^ +([a-z]+, )*$command\\b"
		for option in $(ferric "$command" --help | grep -o -- ' --[a-z]\+'); do
			says manual "$option\\b"
		done
	done
}

# completes EXPECTED WORD...
completes() {
	COMP_WORDS=(ferric "${@:2}")
	COMP_CWORD=$(($# - 1))
	_ferric ferric || true
	equal "${COMPREPLY[*]}" "$1"
}

test_completion() {
	# shellcheck source=userspace/cli/completion.bash
	. "$ROOT/userspace/cli/completion.bash"
	completes identify id
	completes '--retries --resume' -d sim:a read --re
	completes ibm.3740 read -f ibm.374
	completes 'sa800 sa850' --drive sa8
	completes 'signals seek' diag s
	completes '' read o
}

run_tests
