#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# Programs that were written or built for a release's library and ioctls.
# shellcheck source=tests/compat/release.sh
. "$(dirname "$0")/release.sh"

# Includes every header of the release, and the ioctls, which are not installed.
write_includes() {
	(cd "$OLD/include" && find ferric -name '*.h' | sort) | sed 's/.*/#include <&>/' >all.h
	echo '#include "kernel/ferric_ioctl.h"' >>all.h
}

# compile INSTALLED_USR TREE ARGUMENT...
compile() {
	cc -std=gnu11 -I"$1/include" -I"$1/include/ferric" -I"$2" "${@:3}"
}

# The structures that the release's headers name but do not define. abidiff's
# --headers-dir would also hide a change from one <stdint.h> type to another.
opaque_types() {
	compile "$OLD" "$OLD_SOURCE" -E -P all.h | tr -s '\n\t' ' ' >all.i
	grep -oE 'struct ferric\w*' all.i | cut -d ' ' -f 2 >named
	grep -oE 'struct ferric\w* ?\{' all.i | grep -oE 'ferric\w*' >defined
	lacking named defined
}

test_the_abi_only_grows() {
	local library libraries=("$OLD/lib/libferric.so.0" "$ROOT/build/libferric.so.0")

	# Without it abidiff compares the symbols' names alone, and is content.
	for library in "${libraries[@]}"; do
		readelf -S "$library" | grep -F .debug_info >/dev/null ||
			fail "$library has no debug information; build it with -g in CFLAGS"
	done
	write_includes
	opaque_types | xargs printf '[suppress_type]\ntype_kind = struct\nname = %s\n' >opaque
	# Padding and reserved bytes may be given a name; the next test holds every
	# size and offset.
	printf '%s\n' '[suppress_type]' 'type_kind = struct' 'name = ferric_sector' \
		'has_data_member_inserted_between = {offset_of(mark), offset_of(data)}' \
		'[suppress_type]' 'type_kind = struct' 'name = ferric_info' \
		'has_data_member_inserted_between = {offset_of(units), offset_of(firmware)}' >>opaque
	# Any status counts: a changed layout does not set the "incompatible" bit.
	exits 0 abidiff --no-default-suppression --suppressions opaque --no-added-syms \
		--leaf-changes-only "${libraries[@]}"
}

# value_of FACT FILE
value_of() {
	sed -n "s/^$1 //p" "$2"
}

test_constants_and_layouts_stay() {
	install_new
	write_includes
	compile "$OLD" "$OLD_SOURCE" -g -fno-eliminate-unused-debug-types \
		-fkeep-inline-functions -c -x c all.h -o all.o
	{
		compile "$OLD" "$OLD_SOURCE" -E -dM all.h
		readelf --debug-dump=info all.o
	} | awk -f "$COMPAT/facts.awk" >facts.c
	compile "$OLD" "$OLD_SOURCE" facts.c -L"$OLD/lib" -lferric -o old_facts
	compile new/usr "$ROOT" facts.c -Lnew/usr/lib -lferric -o new_facts
	LD_LIBRARY_PATH=$OLD/lib ./old_facts >before
	LD_LIBRARY_PATH=new/usr/lib ./new_facts >after
	# One of each kind, lest another readelf leave the list empty.
	for fact in FERRIC_IOC_EXCHANGE FERRIC_USB_INTERFACE_NAME FERRIC_OP_INFO \
		'struct ferric_command' 'struct ferric_ioc_format.geometry' ferric_get16; do
		says before "^$fact "
	done
	# These count the values of an enum, which may gain more at its end.
	for count in FERRIC_CHIPS FERRIC_DETAILS; do
		(($(value_of $count after) >= $(value_of $count before)))
		sed -i "/^$count /d" before after
	done
	diff before after
}

# images_a_disk PROGRAM: on the new library.
images_a_disk() {
	old_disk a pc.160
	exits 0 with_library "$ROOT/build" "$1" sim:a.imd b.imd
	equal "$(cat out)" '320 good sectors on 40 tracks'
	same_data b.imd a.img
	exits 1 with_library "$ROOT/build" "$1" sim:missing.imd c.imd
	says err missing.imd
}

test_the_built_example_runs_on_the_new_library() {
	old_program "$OLD/share/doc/ferric/image_disk.c" example
	images_a_disk ./example
}

test_the_example_compiles_with_the_new_headers() {
	install_new
	flags=$(PKG_CONFIG_SYSROOT_DIR=$PWD/new PKG_CONFIG_PATH=new/usr/lib/pkgconfig \
		pkg-config --cflags --libs libferric)
	# shellcheck disable=SC2086 # one word for each flag
	cc -std=c11 -Wall -Werror "$OLD/share/doc/ferric/image_disk.c" $flags -o example
	images_a_disk ./example
}

run_on_releases
