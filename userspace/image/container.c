// SPDX-License-Identifier: GPL-2.0-or-later
/* Picks the container for a file, and loads or saves through it. */
#include "container.h"
#include "containers/foreign.h"
#include "containers/gzip.h"
#include "file.h"
#include "flux/scp_layout.h"

#include <errno.h>
#include <stdlib.h>
#include <strings.h>

static const struct img_container *const containers[] = {
	[FERRIC_FLAT] = &img_flat,	   [FERRIC_IMD] = &img_imd,
	[FERRIC_MFM] = &img_mfm,	   [FERRIC_HFE] = &img_hfe,
	[FERRIC_DSK] = &img_dsk,	   [FERRIC_EDSK] = &img_edsk,
	[FERRIC_TD0] = &img_td0,	   [FERRIC_DMK] = &img_dmk,
	[FERRIC_JV3] = &img_jv3,	   [FERRIC_ATR] = &img_atr,
	[FERRIC_VDK] = &img_vdk,	   [FERRIC_JVC] = &img_jvc,
	[FERRIC_DIM] = &img_dim,	   [FERRIC_MSA] = &img_msa,
	[FERRIC_FASTCOPY] = &img_fastcopy, [FERRIC_DC42] = &img_dc42,
	[FERRIC_D88] = &img_d88,	   [FERRIC_COPYQM] = &img_copyqm,
	[FERRIC_ANADISK] = &img_anadisk,   [FERRIC_SCP] = &img_scp,
};

/* The firmest signatures first, and last the files that have none. */
static const enum ferric_container probe_order[] = {
	FERRIC_SCP,	FERRIC_IMD, FERRIC_MFM,	 FERRIC_HFE,	FERRIC_DSK,
	FERRIC_EDSK,	FERRIC_DIM, FERRIC_TD0,	 FERRIC_COPYQM, FERRIC_ATR,
	FERRIC_VDK,	FERRIC_MSA, FERRIC_DC42, FERRIC_D88,	FERRIC_FASTCOPY,
	FERRIC_ANADISK, FERRIC_DMK, FERRIC_JV3,	 FERRIC_JVC,
};

static const struct {
	const char *suffix;
	enum ferric_container container;
} suffixes[] = {
	{ "imd", FERRIC_IMD },	{ "img", FERRIC_FLAT },	 { "ima", FERRIC_FLAT },
	{ "raw", FERRIC_FLAT }, { "bin", FERRIC_FLAT },	 { "flp", FERRIC_FLAT },
	{ "vfd", FERRIC_FLAT }, { "ssd", FERRIC_FLAT },	 { "dsd", FERRIC_FLAT },
	{ "trd", FERRIC_FLAT }, { "mfm", FERRIC_MFM },	 { "hfe", FERRIC_HFE },
	{ "dsk", FERRIC_EDSK }, { "edsk", FERRIC_EDSK }, { "cpc", FERRIC_DSK },
	{ "td0", FERRIC_TD0 },	{ "dmk", FERRIC_DMK },	 { "jv3", FERRIC_JV3 },
	{ "atr", FERRIC_ATR },	{ "scp", FERRIC_SCP },
};

/*
 * A file that fails every probe is still taken for what its suffix says, and so
 * for a damaged one, unless it is a whole number of that machine's sectors.
 */
static const struct {
	const char *suffix;
	enum ferric_container container;
	unsigned int sector_bytes;
} claims[] = {
	{ "atr", FERRIC_ATR, 128 },    { "vdk", FERRIC_VDK, 256 },
	{ "jvc", FERRIC_JVC, 256 },    { "dim", FERRIC_DIM, 512 },
	{ "msa", FERRIC_MSA, 512 },    { "dc42", FERRIC_DC42, 512 },
	{ "d88", FERRIC_D88, 2048 },   { "d77", FERRIC_D88, 2048 },
	{ "cqm", FERRIC_COPYQM, 512 }, { "ana", FERRIC_ANADISK, 512 },
	{ "scp", FERRIC_SCP, 128 },
};

static bool is_known(enum ferric_container container)
{
	return container < FERRIC_COUNT(containers) && containers[container];
}

const char *ferric_container_name(enum ferric_container container)
{
	return is_known(container) ? containers[container]->name : "unknown";
}

bool img_can_save(enum ferric_container container)
{
	return is_known(container) && containers[container]->save;
}

static int read_only(enum ferric_container container,
		     struct ferric_error *error)
{
	if (container == FERRIC_SCP)
		ferric_fail(
			error, -EOPNOTSUPP,
			"an SCP file holds flux, which only ferric read records; use .imd for sectors or .hfe for bit cells");
	else
		ferric_fail(
			error, -EOPNOTSUPP,
			"%s files can be read but not written; use .imd instead",
			ferric_container_name(container));
	return -EOPNOTSUPP;
}

int ferric_container_for(const char *path, struct ferric_error *error)
{
	for (size_t i = 0; i < FERRIC_COUNT(suffixes); i++) {
		enum ferric_container container = suffixes[i].container;

		if (!strcasecmp(ferric_file_last_suffix(path),
				suffixes[i].suffix))
			return containers[container]->save ?
				       (int)container :
				       read_only(container, error);
	}
	return ferric_fail(
		error, -EINVAL,
		"the suffix of %s names no kind of image; end it in .imd, .img, .dsk, .hfe or .mfm",
		path);
}

enum ferric_container img_identify(const uint8_t *data, size_t size)
{
	for (size_t i = 0; i < FERRIC_COUNT(probe_order); i++)
		if (containers[probe_order[i]]->probe(data, size))
			return probe_order[i];
	return FERRIC_FLAT;
}

bool img_is_format_size(size_t size)
{
	const struct ferric_format *format;

	for (unsigned int i = 0; (format = ferric_format_at(i)); i++)
		if (ferric_geometry_bytes(format->geometry) == size)
			return true;
	return false;
}

/* A whole diskette's sectors may start with anything, even with an archive. */
static bool is_diskette_size(size_t size, const struct ferric_geometry *flat)
{
	return img_is_format_size(size) ||
	       (flat && flat->zones && ferric_geometry_bytes(flat) == size);
}

static enum ferric_container claimed_by_suffix(const char *path, size_t size)
{
	const char *suffix = ferric_file_suffix(path);

	for (size_t i = 0; i < FERRIC_COUNT(claims); i++)
		if (!strcasecmp(suffix, claims[i].suffix) &&
		    size % claims[i].sector_bytes)
			return claims[i].container;
	return FERRIC_FLAT;
}

static int unpack(const char *path, const struct ferric_geometry *flat,
		  struct img_file *file, struct ferric_error *error)
{
	struct img_gunzipped plain;
	bool may_be_flat;
	int result;

	if (!img_is_gzip(file->data, file->size))
		return 0;
	may_be_flat = is_diskette_size(file->size, flat) &&
		      strcasecmp(ferric_file_last_suffix(path), "gz") != 0;
	result = img_gunzip(path, file->data, file->size, &plain, error);
	if (may_be_flat && result != -ENOMEM && (result || plain.padded)) {
		free(plain.data);
		return 0;
	}
	if (result)
		return result;
	free(file->data);
	file->data = plain.data;
	file->size = plain.size;
	file->gzipped = true;
	return 0;
}

int img_examine(const char *path, const struct ferric_geometry *flat,
		struct img_file *file, struct ferric_error *error)
{
	int result = unpack(path, flat, file, error);
	bool whole;

	if (result)
		return result;
	file->container = img_identify(file->data, file->size);
	if (file->container != FERRIC_FLAT)
		return 0;
	whole = is_diskette_size(file->size, flat);
	if (!whole)
		file->container = claimed_by_suffix(path, file->size);
	return img_refuse_foreign(path, file->data, file->size, whole, error);
}

static int read_scp_header(const uint8_t *header, struct img_file *file,
			   struct ferric_error *error)
{
	file->data = malloc(SCP_HEADER_BYTES);
	if (!file->data)
		return fail_no_memory(error);
	memcpy(file->data, header, SCP_HEADER_BYTES);
	file->size = SCP_HEADER_BYTES;
	file->container = FERRIC_SCP;
	return 0;
}

int img_read_file(const char *path, const struct ferric_geometry *flat,
		  struct img_file *file, struct ferric_error *error)
{
	uint8_t header[SCP_HEADER_BYTES];
	int result;

	*file = (struct img_file){ 0 };
	if (scp_peek(path, header))
		return read_scp_header(header, file, error);
	result = ferric_file_load(path, FERRIC_MAX_IMAGE_BYTES, &file->data,
				  &file->size, error);
	if (!result)
		result = img_examine(path, flat, file, error);
	if (result) {
		free(file->data);
		file->data = NULL;
	}
	return result;
}

int img_fail_gzipped(const char *path, struct ferric_error *error)
{
	return ferric_fail(
		error, -EROFS,
		"%s is gzipped, so it is read-only and stays unchanged; unpack it with gunzip to write to it",
		path);
}

int img_check_not_gzipped(const char *path, const struct ferric_geometry *flat,
			  struct ferric_error *error)
{
	struct img_file file;

	img_read_file(path, flat, &file, NULL);
	free(file.data);
	return file.gzipped ? img_fail_gzipped(path, error) : 0;
}

int img_parse(struct img_source *source, enum ferric_container container)
{
	int result = 0;

	source->image = ferric_image_new();
	if (!source->image)
		return fail_no_memory(source->error);
	source->image->container = container;
	if (source->size)
		result = containers[container]->load(source);
	if (result) {
		ferric_image_free(source->image);
		source->image = NULL;
		return result;
	}
	if (source->repeats)
		add_note(
			source->notes,
			"%u repeated track record%s merged, keeping the best and latest copy of each sector",
			source->repeats, img_plural(source->repeats));
	img_drop_spare_copies(source->image, source->notes);
	if (!source->image->rpm)
		img_infer_drive(source->image);
	return 0;
}

int ferric_image_load(const char *path, const struct ferric_geometry *flat,
		      struct ferric_image **image,
		      const struct ferric_notes *notes,
		      struct ferric_error *error)
{
	struct img_source source = {
		.path = path, .flat = flat, .notes = notes, .error = error
	};
	struct img_file file;
	int result;

	*image = NULL;
	result = img_read_file(path, flat, &file, error);
	if (result)
		return result;
	source.data = file.data;
	source.size = file.size;
	if (!file.size && !strcasecmp(ferric_file_suffix(path), "scp")) {
		free(file.data);
		return ferric_fail(error, -ENODATA,
				   "%s is empty; capture the diskette again",
				   path);
	}
	if (!file.size) {
		/* An empty file has no signature, so go by its suffix. */
		result = ferric_container_for(path, NULL);
		file.container = result < 0 ? FERRIC_FLAT :
					      (enum ferric_container)result;
	}
	result = img_parse(&source, file.container);
	*image = source.image;
	free(file.data);
	return result;
}

void img_pad(FILE *out, unsigned int block, uint8_t byte)
{
	for (long at = ftell(out); at % block; at++)
		fputc(byte, out);
}

int img_serialize(const struct ferric_image *image,
		  enum ferric_container container, uint8_t **data, size_t *size,
		  struct ferric_error *error)
{
	char *bytes = NULL;
	bool failed;
	FILE *out;
	int result;

	if (!img_can_save(container))
		return read_only(container, error);
	out = open_memstream(&bytes, size);
	if (!out)
		return fail_no_memory(error);
	result = containers[container]->save(image, out, error);
	failed = ferror(out);
	if ((fclose(out) || failed) && !result)
		result = fail_no_memory(error);
	if (!result && *size > FERRIC_MAX_IMAGE_BYTES)
		result = ferric_fail(
			error, -EFBIG,
			"the %s file would pass the limit of %u MB; use .imd instead",
			containers[container]->name,
			FERRIC_MAX_IMAGE_BYTES >> 20);
	if (result)
		free(bytes);
	else
		*data = (uint8_t *)bytes;
	return result;
}

int ferric_image_save(const struct ferric_image *image, const char *path,
		      enum ferric_container container, unsigned int flags,
		      struct ferric_error *error)
{
	uint8_t *data = NULL;
	size_t size = 0;
	int result = img_serialize(image, container, &data, &size, error);

	if (!result)
		result = ferric_file_save(path, data, size, flags, error);
	free(data);
	return result;
}
