# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# For the scripts in cases/, which run twice over: on the host, and from there
# inside a guest of each kernel. A script defines these, then calls run_suite:
#   prepare  on the host: makes images in the current folder and fills `options`
#   test_*   in the guest, as for tap.sh; the images are in $DISKS
#   conclude on the host again, if need be, before saved images are checked

FERRIC_BIN=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)/build
# shellcheck source=tests/support/tap.sh
. "$(dirname "${BASH_SOURCE[0]}")/../support/tap.sh"
PATH=$ROOT/build/vm/bin:$PATH
DISKS=${FERRIC_DISKS-}
SCRIPT=$(readlink -f "$0")
declare -A FORMAT_BYTES=([ibm.3740]=256256 [ibm.sys34]=1021696 [pc.160]=163840
	[pc.360]=368640 [pc.1200]=1228800 [morrow.8ss1024]=625920 [msdos.8dsdd]=1261568)

# image NAME FORMAT NUMBER: no two sectors alike, here or under another number.
image() {
	guest-tool pattern "$3" "${FORMAT_BYTES[$2]}" >"$1.img"
}

# load UNIT NAME FORMAT [OPTION]
load() {
	sim-control swap "$1" "$DISKS/$2.img,format=$3${4:+,$4}"
}

# attribute UNIT NAME
attribute() {
	echo "$(<"/sys/block/ferric$1/ferric/$2")"
}

# blocks FILE FIRST COUNT
blocks() {
	dd if="$1" bs=$(($3 * 512)) skip=$(($2 * 512))B count=1 status=none \
		${4:+"iflag=$4"}
}

# same_blocks UNIT NAME FIRST COUNT: the device has what the image has.
same_blocks() {
	blocks "/dev/ferric$1" "$3" "$4" direct >got
	cmp -i 0:$(($3 * 512)) -n $(($4 * 512)) got "$DISKS/$2.img"
}

# eventually COMMAND...
eventually() {
	local deadline=$((SECONDS + 60))

	until "$@"; do
		[ $SECONDS -lt $deadline ] || fail "never came true: $*"
		sleep 0.05
	done
}

# Runs udev with Ferric's rules until the test ends, and leaves ./udevadm.
start_udev() {
	local udev=$ROOT/build/vm/udev

	rm -rf /lib/udev/rules.d /etc/udev/rules.d /usr/bin/ferric
	mkdir -p /lib/udev/rules.d
	cp "$udev"/lib/udev/rules.d/{50-udev-default,60-block,60-persistent-storage}.rules \
		"$ROOT/userspace/udev/60-ferric.rules" /lib/udev/rules.d
	ln -s "$ROOT/build/ferric" /usr/bin/ferric
	ln -s "$udev/bin/udevadm" systemd-udevd
	ln -s "$udev/bin/udevadm" udevadm
	export SYSTEMD_IGNORE_CHROOT=1
	# udevd now and then ignores `udevadm control --exit`, and would go on to
	# configure the drives of later tests.
	./systemd-udevd &
	trap 'kill %1; wait' EXIT
	eventually ./udevadm control --ping
}

# saved_as NAME FILE: once the guest has ended, the host's NAME.img is like FILE.
saved_as() {
	echo "saved $1.img $(digest "$2")" >&5
}

check_saved() {
	local name sum

	grep '^saved ' "$1" | while read -r _ name sum; do
		[ "$(digest "$name")" = "$sum" ] || printf 'not '
		echo "ok - $name was saved as the guest left it"
	done
}

run_on_kernel() {
	local options=() status=0

	prepare || return
	FERRIC_DISKS=$PWD FERRIC_CORPUS=$CORPUS "$ROOT/tests/vm/run" --kernel "$1" \
		--timeout "${FERRIC_GUEST_TIMEOUT:-400}" "${options[@]}" -- "$SCRIPT" \
		>tap 2>messages || status=$?
	grep -v '^saved ' tap
	! declare -F conclude >/dev/null || conclude
	check_saved tap
	if [ $status -eq 0 ]; then
		echo "ok - no kernel warning and no violation"
	else
		echo "not ok - the guest ended with status $status"
		sed 's/^/# /' messages
	fi
}

run_suite() {
	local kernel folder failed=0

	if [ -n "$DISKS" ]; then
		# The tests change system files, so they must run only in a
		# guest.
		[ -e /dev/.job ] || fail "FERRIC_DISKS is set outside a guest; unset it"
		# Not as a condition, which would switch off set -e in the tests.
		run_tests 5>&1
		failed=$?
		[ $failed -eq 0 ] || dmesg | tail -n 20 >&2
		return $failed
	fi
	for kernel in ${FERRIC_KERNELS:-6.1 6.12}; do
		folder=$(mktemp -d)
		(cd "$folder" && run_on_kernel "$kernel" || echo "not ok - cannot prepare") |
			sed -E "s/^(not )?ok - /&$kernel: /" | tee "$folder.tap"
		! grep -q '^not ok' "$folder.tap" || failed=1
		rm -rf "$folder" "$folder.tap"
	done
	return $failed
}
