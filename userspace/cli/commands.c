// SPDX-License-Identifier: GPL-2.0-or-later
#include "files.h"

#define DISK_OPTIONS (TAKES(FORMAT) | TAKES(TRACKS) | TAKES(MAP))
#define MANY 1000000

/* clang-format off */
static const struct command commands[] = {
	{ "identify", "", "tell the diskette's speed, layout, format and file system",
	  0, 0, 0, run_identify },
	{ "mount", "DIR", "mount the diskette or image on DIR; read-only without -o rw",
	  1, 1, FILE_OPTIONS, mount_folder },
	{ "ls", "[PATH]...", "list the files on the diskette or image",
	  0, MANY, FILE_OPTIONS, run_ls },
	{ "get", "DIR [PATH]...", "copy all files, or those named, into DIR",
	  1, MANY, FILE_OPTIONS | TAKES(FORCE), run_get },
	{ "read", "OUT", "image the diskette; the suffix of OUT picks the container",
	  1, 1, DISK_OPTIONS | TAKES(RETRIES) | TAKES(RESUME) | TAKES(FORCE), run_read },
	{ "write", "IN", "put an image on the diskette, formatting as needed, and verify",
	  1, 1, DISK_OPTIONS | TAKES(YES), run_write },
	{ "format", "-f FORMAT", "format the diskette at low level, and verify",
	  0, 0, DISK_OPTIONS | TAKES(INTERLEAVE) | TAKES(SKEW) | TAKES(FILL) | TAKES(YES),
	  run_format },
	{ "verify", "[IMAGE]", "check that the diskette reads, or that it matches IMAGE",
	  0, 1, DISK_OPTIONS | TAKES(RETRIES), run_verify },
	{ "scan", "", "show each track's IDs in the order in which they pass",
	  0, 0, TAKES(TRACKS), run_scan },
	{ "convert", "IN OUT", "copy an image into another container",
	  2, 2, TAKES(FORMAT) | TAKES(MAP) | TAKES(FORCE), run_convert },
	{ "sense", "[--decode BYTES]", "explain the drive's last error, or typed sense bytes",
	  0, 4, TAKES(DECODE), run_sense },
	{ "diag", "[rpm|signals|seek|align|clean|exercise|log|board]",
	  "test the board, the drive and the diskette",
	  0, 2, TAKES(FORMAT) | TAKES(TRACKS) | TAKES(COUNT) | TAKES(YES), run_diag },
	{ "list", "", "list the drives of all bridges", 0, 0, 0, run_list },
	{ "formats", "[NAME]", "list the built-in formats, or print one's definition",
	  0, 1, 0, run_formats },
	{ "drives", "", "list the drive profiles", 0, 0, 0, run_drives },
	{ "set-format", "FORMAT|auto", "tell the block device the diskette's format",
	  0, 1, TAKES(FORMAT) | TAKES(KEEP), run_set_format },
	{ "configure", "", "give the bridge the drive profiles of /etc/ferric.conf",
	  0, 0, TAKES(CONFIG), run_configure },
	{ "raw", "BYTES [, BYTES]...", "send command blocks, each followed by its data, in hex",
	  1, MANY, TAKES(FORMAT) | TAKES(LENGTH) | TAKES(INPUT) | TAKES(OUTPUT) |
	  TAKES(FORCE) | TAKES(YES), run_raw },
	{ "update", "", "put the bridge into its boot loader, to take new firmware",
	  0, 0, 0, run_update },
};
/* clang-format on */

const struct command *command_at(unsigned int index)
{
	return index < FERRIC_COUNT(commands) ? &commands[index] : NULL;
}
