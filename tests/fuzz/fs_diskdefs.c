// SPDX-License-Identifier: GPL-2.0-or-later
#include "support/checks.h"
#include "userspace/fs/cpm/layout.h"

/* Whatever is accepted must lay all its blocks inside its own tracks. */
static int check(void *context, const struct cpm_format *format,
		 const char *fault)
{
	struct cpm_layout layout;

	if (fault)
		return 0;
	cpm_layout_init(&layout, format, NULL);
	if (cpm_locate(&layout, layout.blocks * format->block_bytes - 1) >=
	    cpm_format_bytes(format))
		abort();
	return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	char *text;

	/* Later lines replace these, so that the fuzzer need not find them all. */
	if (asprintf(
		    &text,
		    "diskdef a\nseclen 128\ntracks 77\nsectrk 26\nblocksize 2048\nmaxdir 64\nboottrk 2\n%.*s",
		    (int)size, size ? (const char *)data : "") < 0)
		return 0;
	cpm_diskdefs_parse(text, check, NULL);
	free(text);
	return 0;
}
