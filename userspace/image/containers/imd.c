// SPDX-License-Identifier: GPL-2.0-or-later
/* ImageDisk: a line of signature, a comment, and a record for each track. */
#include "userspace/image/container.h"

#include <errno.h>
#include <stdlib.h>
#include <time.h>

#define END_OF_TEXT 0x1a
#define HAS_CYLINDER_MAP 0x80
#define HAS_HEAD_MAP 0x40
#define HAS_SIZE_TABLE 0xff /* in place of the size code */
#define MAX_SIZE_CODE 6
/* A sector's record type is 0 for no data, or else 1 plus these. */
#define COMPRESSED 0x01
#define DELETED 0x02
#define BAD 0x04

/* Appended to the comment if the tracks alone would imply another drive. */
#define DRIVE_LINE "Ferric drive: %s-inch, %u tpi, %u rpm"

#define MODE_1M_MFM 9 /* in libdsk; some other programs mean RX02 by it */
#define RX02_SECTORS 26
#define MOST_FM_256 22 /* real FM has no room for more sectors of 256 bytes */

/*
 * The format has no mode for these encodings. Their tracks have that of their
 * IDs, and a line of the comment says what sectors of this size really are.
 */
static const struct {
	uint8_t flag, size_code;
	bool mfm;
	const char *line;
} encodings[] = {
	{ FERRIC_FLAG_RX02, 1, false, "Ferric encoding: DEC RX02" },
	{ FERRIC_FLAG_FD1781, 0, true, "Ferric encoding: Dynabyte FD1781" },
};

static const uint8_t modes[] = { FERRIC_FM250,	FERRIC_FM150,  FERRIC_FM125,
				 FERRIC_MFM500, FERRIC_MFM300, FERRIC_MFM250 };

static bool imd_probe(const uint8_t *data, size_t size)
{
	return img_starts(data, size, "IMD ") ||
	       (img_starts(data, size, "IMD") &&
		memchr(data, END_OF_TEXT, size));
}

static int load_sector(struct img_source *source, struct ferric_track *track,
		       struct ferric_id id)
{
	size_t length = ferric_sector_bytes(id.n);
	const uint8_t *type = img_take(source, 1), *data;
	struct ferric_sector *sector;
	unsigned int flags;
	int result;

	if (!type)
		return img_truncated(source);
	if (*type > 1 + (COMPRESSED | DELETED | BAD))
		return img_damaged(source, "byte %zu gives sector type %u",
				   source->at - 1, *type);
	result = img_add_sector(source, track, id, &sector);
	if (result)
		return result;
	if (!*type) {
		sector->state = FERRIC_SECTOR_NO_DATA;
		return 0;
	}
	flags = *type - 1;
	data = img_take(source, flags & COMPRESSED ? 1 : length);
	if (!data)
		return img_truncated(source);
	if (flags & COMPRESSED)
		memset(sector->data, *data, length);
	else
		memcpy(sector->data, data, length);
	if (flags & DELETED)
		sector->mark = FERRIC_MARK_DELETED;
	if (flags & BAD)
		sector->state = FERRIC_SECTOR_BAD_CRC;
	return 0;
}

static int size_code_of(unsigned int bytes)
{
	for (int n = 0; n < 8; n++)
		if (ferric_sector_bytes(n) == bytes)
			return n;
	return -1;
}

/* The header is mode, cylinder, head and flags, sectors, size code. */
static int load_sectors(struct img_source *source, const uint8_t *header,
			struct ferric_track *track)
{
	unsigned int count = header[3];
	const uint8_t *numbers = img_take(source, count);
	const uint8_t *cylinders =
		img_take(source, header[2] & HAS_CYLINDER_MAP ? count : 0);
	const uint8_t *heads =
		img_take(source, header[2] & HAS_HEAD_MAP ? count : 0);
	const uint8_t *sizes =
		img_take(source, header[4] == HAS_SIZE_TABLE ? count * 2 : 0);
	int result = 0;

	if (!numbers || !cylinders || !heads || !sizes)
		return img_truncated(source);
	for (unsigned int i = 0; !result && i < count; i++) {
		int n = header[4] == HAS_SIZE_TABLE ?
				size_code_of(img_le16(sizes + 2 * i)) :
				header[4];
		struct ferric_id id = {
			header[2] & HAS_CYLINDER_MAP ? cylinders[i] : header[1],
			header[2] & HAS_HEAD_MAP ? heads[i] : header[2] & 1,
			numbers[i], n
		};

		if (n < 0 || n > 7)
			return img_damaged(
				source,
				"cylinder %u has an impossible sector size",
				header[1]);
		result = load_sector(source, track, id);
	}
	return result;
}

static int load_track(struct img_source *source)
{
	const uint8_t *header = img_take(source, 5);
	struct ferric_track track = { 0 };
	bool rx02;
	int result;

	if (!header)
		return img_truncated(source);
	rx02 = header[4] == 1 && header[3] <= RX02_SECTORS &&
	       (header[0] == MODE_1M_MFM ||
		(!header[0] && header[3] > MOST_FM_256));
	if (header[3] && !rx02 && (header[0] == 6 || header[0] == MODE_1M_MFM))
		return ferric_fail(
			source->error, -EOPNOTSUPP,
			"%s is recorded in mode %u (1 Mbit/s), which Ferric cannot read; convert it to a flat file with libdsk",
			source->path, header[0]);
	if (header[3] && !rx02 && header[0] >= sizeof(modes))
		return img_damaged(source, "byte %zu gives recording mode %u",
				   source->at - 5, header[0]);
	track.mode = rx02 ? FERRIC_FM250 : modes[header[0] % sizeof(modes)];
	result = load_sectors(source, header, &track);
	for (unsigned int i = 0; rx02 && i < track.count; i++)
		track.sector[i].flags |= FERRIC_FLAG_RX02;
	if (!result)
		result = img_merge_track(source, header[1], header[2] & 0x0f,
					 &track);
	ferric_track_clear(&track);
	return result;
}

/* XMODEM and CP/M round files up with 1A, and other copiers with zeros. */
static bool only_padding_left(const struct img_source *source)
{
	const uint8_t *rest = source->data + source->at;
	size_t left = source->size - source->at;

	if (!left || (*rest == END_OF_TEXT && left <= 128))
		return true;
	/* A few zeros could also be the start of a track that was cut off. */
	return (*rest == END_OF_TEXT || (!*rest && left > 2)) &&
	       !memcmp(rest, rest + 1, left - 1);
}

static void drive_line(char *line, size_t size, unsigned int inches,
		       unsigned int tpi, unsigned int rpm)
{
	snprintf(line, size, DRIVE_LINE, inches == 8 ? "8" : "5.25", tpi, rpm);
}

/* Removes @line from the comment, if that ends with it. */
static bool take_last_line(struct ferric_image *image, const char *line)
{
	char *newline = image->comment ? strrchr(image->comment, '\n') : NULL;

	if (!image->comment ||
	    strcmp(newline ? newline + 1 : image->comment, line) != 0)
		return false;
	if (newline) {
		*newline = '\0';
	} else {
		free(image->comment);
		image->comment = NULL;
	}
	return true;
}

static void parse_drive_line(struct ferric_image *image)
{
	static const unsigned int drives[][3] = {
		{ 8, 48, 360 }, { 5, 48, 300 }, { 5, 48, 360 },
		{ 5, 96, 300 }, { 5, 96, 360 }, { 5, 100, 300 },
	};

	for (size_t i = 0; i < FERRIC_COUNT(drives); i++) {
		char line[64];

		drive_line(line, sizeof(line), drives[i][0], drives[i][1],
			   drives[i][2]);
		if (!take_last_line(image, line))
			continue;
		image->inches = drives[i][0];
		image->tpi = drives[i][1];
		image->rpm = drives[i][2];
		return;
	}
}

static void parse_encoding_line(struct ferric_image *image, size_t which)
{
	if (!take_last_line(image, encodings[which].line))
		return;
	for (unsigned int t = 0; t < IMG_TRACKS; t++) {
		struct ferric_track *track = img_track(image, t);

		for (struct ferric_sector *s = track->sector;
		     s < track->sector + track->count; s++)
			if (s->id.n == encodings[which].size_code &&
			    img_is_mfm(track, s) == encodings[which].mfm)
				s->flags |= encodings[which].flag;
	}
}

static int imd_load(struct img_source *source)
{
	const uint8_t *end = memchr(source->data, END_OF_TEXT, source->size);
	const uint8_t *text = source->data;
	int result;

	if (!end)
		return img_truncated(source);
	while (text < end && *text != '\r' && *text != '\n')
		text++;
	while (text < end && (*text == '\r' || *text == '\n'))
		text++;
	result = img_set_comment(source, text, end - text);
	source->at = end + 1 - source->data;
	while (!result && !only_padding_left(source))
		result = load_track(source);
	if (result)
		return result;
	parse_drive_line(source->image);
	for (size_t i = FERRIC_COUNT(encodings); i--;)
		parse_encoding_line(source->image, i);
	/* Copies would make the tracks look too full for their rate. */
	img_drop_spare_copies(source->image, source->notes);
	if (!source->image->rpm && img_raise_rate(source->image))
		add_note(
			source->notes,
			"the tracks are too full for the data rate in the file, so 8-inch rates are assumed");
	return 0;
}

static void save_encoding_lines(const struct ferric_image *image, FILE *out)
{
	for (size_t i = 0; i < FERRIC_COUNT(encodings); i++) {
		bool used = false;

		for (unsigned int t = 0; t < IMG_TRACKS && !used; t++)
			used = img_has_flag(img_track(image, t),
					    encodings[i].flag);
		if (used)
			fprintf(out, "%s\r\n", encodings[i].line);
	}
}

static int save_text(const struct ferric_image *image, FILE *out)
{
	struct ferric_image *guess = malloc(sizeof(*guess));
	time_t now = time(NULL);
	char line[64];
	struct tm tm;

	if (!guess)
		return -ENOMEM;
	strftime(line, sizeof(line), "%d/%m/%Y %H:%M:%S",
		 localtime_r(&now, &tm));
	fprintf(out, "IMD 1.18: %s\r\n", line);
	for (const char *c = image->comment; c && *c; c++) {
		if (*c == '\n')
			fputs("\r\n", out);
		else if (*c != END_OF_TEXT && *c != '\r')
			fputc(*c, out);
	}
	if (image->comment)
		fputs("\r\n", out);
	save_encoding_lines(image, out);
	*guess = *image;
	img_infer_drive(guess);
	if (image->rpm &&
	    (guess->inches != image->inches || guess->tpi != image->tpi ||
	     guess->rpm != image->rpm)) {
		drive_line(line, sizeof(line), image->inches, image->tpi,
			   image->rpm);
		fprintf(out, "%s\r\n", line);
	}
	fputc(END_OF_TEXT, out);
	free(guess);
	return 0;
}

static void save_sector(const struct ferric_sector *sector, FILE *out)
{
	size_t length = ferric_sector_bytes(sector->id.n);
	bool same = !memcmp(sector->data, sector->data + 1, length - 1);

	if (!img_has_data(sector)) {
		fputc(0, out);
		return;
	}
	fputc(1 + same * COMPRESSED + img_is_deleted(sector) * DELETED +
		      (sector->state != FERRIC_SECTOR_GOOD) * BAD,
	      out);
	fwrite(sector->data, same ? 1 : length, 1, out);
}

static void save_record(const struct ferric_track *track, unsigned int cylinder,
			unsigned int head, FILE *out)
{
	const struct ferric_sector *s, *end = track->sector + track->count;
	uint8_t header[5] = { 0, cylinder, head, track->count,
			      track->count ? track->sector[0].id.n : 0 };

	while (header[0] < sizeof(modes) - 1 && modes[header[0]] != track->mode)
		header[0]++;
	for (s = track->sector; s < end; s++) {
		if (s->id.c != cylinder)
			header[2] |= HAS_CYLINDER_MAP;
		if (s->id.h != head)
			header[2] |= HAS_HEAD_MAP;
		if (s->id.n != header[4] || s->id.n > MAX_SIZE_CODE)
			header[4] = HAS_SIZE_TABLE;
	}
	fwrite(header, sizeof(header), 1, out);
	for (s = track->sector; s < end; s++)
		fputc(s->id.r, out);
	for (s = track->sector; s < end && header[2] & HAS_CYLINDER_MAP; s++)
		fputc(s->id.c, out);
	for (s = track->sector; s < end && header[2] & HAS_HEAD_MAP; s++)
		fputc(s->id.h, out);
	for (s = track->sector; s < end && header[4] == HAS_SIZE_TABLE; s++)
		img_put16(out, ferric_sector_bytes(s->id.n));
	for (s = track->sector; s < end; s++)
		save_sector(s, out);
}

/* A record has one mode, so a track of two densities takes two. */
static void save_track(const struct ferric_track *track, unsigned int cylinder,
		       unsigned int head, FILE *out)
{
	struct ferric_track part;

	img_density_part(track, false, &part);
	save_record(&part, cylinder, head, out);
	img_density_part(track, true, &part);
	if (part.count)
		save_record(&part, cylinder, head, out);
}

static int imd_save(const struct ferric_image *image, FILE *out,
		    struct ferric_error *error)
{
	if (save_text(image, out))
		return fail_no_memory(error);
	for (unsigned int t = 0; t < IMG_TRACKS; t++)
		if (img_track(image, t)->present)
			save_track(img_track(image, t), t / 2, t % 2, out);
	return 0;
}

const struct img_container img_imd = { "IMD", imd_probe, imd_load, imd_save };
