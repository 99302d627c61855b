// SPDX-License-Identifier: GPL-2.0-or-later
/* A struct blockfs as a volume. */
#include "tree.h"

static struct blockfs *fs_of(const struct volume *volume)
{
	return volume->state;
}

/* Only the chosen volume's notes are of interest. */
static int finish(struct volume *volume, int result)
{
	struct blockfs_tree *tree = fs_of(volume)->tree;

	volume->incomplete |= tree->incomplete;
	volume->doubtful |= tree->doubtful;
	while (tree->announced && tree->told < tree->notes)
		volume_note(volume, "%s", tree->note[tree->told++].text);
	return result;
}

static void give_evidence(struct volume *volume, const struct blockfs *fs)
{
	struct volume_evidence *evidence = &volume->evidence;
	const struct shape *shape = &fs->medium->shape;
	uint32_t data_at = blockfs_locate(fs, fs->data_at);

	evidence->score = fs->score;
	evidence->may_have_leftovers = fs->may_have_leftovers;
	evidence->format = fs->format;
	evidence->logical_order = fs->logical_order;
	evidence->is_rx02 = fs->is_rx02;
	evidence->only_reading = fs->ops->flat_is_linear &&
				 fs->placing.map.linear &&
				 fs->score >= SCORE_SIGNATURE;
	if (data_at >= fs->medium->size)
		data_at = 0;
	/* With an interleave, the directory may be anywhere on that track. */
	if (!fs->placing.map.linear && data_at < shape_bytes(shape))
		data_at = shape->offset[shape_track_at(shape, data_at) + 1];
	evidence->data_at = data_at;
	if (fs->placing.map.sides == SIDES_FRONT)
		evidence->front_of = shape;
}

int blockfs_open(struct volume *volume, const char *variant, bool accept_blank)
{
	struct blockfs *fs;
	int err;

	/* These systems mark even an empty diskette, so it has been tried. */
	if (accept_blank && !volume->options.type)
		return -EMEDIUMTYPE;
	err = blockfs_choose(volume, variant, &fs);
	if (err)
		return err;
	volume->state = fs;
	snprintf(volume->description, sizeof(volume->description), "%s",
		 *fs->description ? fs->description : fs->ops->title);
	snprintf(volume->label, sizeof(volume->label), "%s", fs->label);
	if (!volume->options.name_only)
		block_map_name(&fs->placing.map, volume->variant,
			       sizeof(volume->variant));
	give_evidence(volume, fs);
	return finish(volume, 0);
}

void blockfs_close(struct volume *volume)
{
	blockfs_free(fs_of(volume));
	volume->state = NULL;
}

void blockfs_announce(struct volume *volume)
{
	struct blockfs *fs = fs_of(volume);

	fs->tree->announced = true;
	if (fs->tree->root_at && !fs->ops->read)
		medium_mark_directory(
			fs->medium, blockfs_locate(fs, fs->tree->root_at - 1));
	finish(volume, 0);
}

/* 1 if @file is text, which is then tree->text. Damaged files stay as they are. */
static int make_text(struct blockfs *fs, struct item *file)
{
	struct blockfs_tree *tree = fs->tree;
	uint32_t size = file->entry.node.size;
	uint8_t *data = calloc(1, size + 1);
	int result = data ? item_read(fs, file, data, 0, size) : -ENOMEM;
	size_t length = 0;
	char *text = NULL;
	FILE *out = result ? NULL : open_memstream(&text, &length);

	if (out) {
		result = fs->ops->to_text(&file->entry, data, size, out);
		if (fclose(out))
			result = -ENOMEM;
	} else if (!result) {
		result = -ENOMEM;
	}
	free(data);
	if (result <= 0) {
		free(text);
		return result;
	}
	free(tree->text);
	tree->text = text;
	tree->text_key = file->entry.node.key;
	file->text_bytes = length;
	return 1;
}

static int measure(struct volume *volume, struct item *file)
{
	struct blockfs *fs = fs_of(volume);
	int result = 0;

	if (file->entry.node.directory || volume->options.name_only)
		return 0;
	if (file->entry.unsized)
		result = item_follow(fs, file);
	if (result || file->measured || !volume->options.text ||
	    !fs->tree->announced || !file->entry.may_be_text ||
	    !fs->ops->to_text)
		return result;
	result = make_text(fs, file);
	if (result < 0 && result != -EIO)
		return result;
	file->is_text = result > 0;
	file->measured = true;
	return 0;
}

int blockfs_list(struct volume *volume, const struct node *directory,
		 struct listing *listing)
{
	struct blockfs *fs = fs_of(volume);
	struct item *parent = fs->tree->item[directory->key];
	int err = item_list(fs, parent);

	if (!err && parent->entry.fault)
		err = fs_fail(volume, -EIO, "%s", parent->entry.fault);
	for (uint32_t key = parent->first_child; key && !err;
	     key = fs->tree->item[key]->next) {
		struct item *item = fs->tree->item[key];
		struct node node;

		err = measure(volume, item);
		node = item->entry.node;
		if (item->is_text)
			node.size = item->text_bytes;
		if (!err)
			err = listing_add(listing, &node);
	}
	return finish(volume, err);
}

int blockfs_read_file(struct volume *volume, const struct node *file,
		      uint8_t *data, uint32_t offset, uint32_t length)
{
	struct blockfs *fs = fs_of(volume);
	struct item *item = fs->tree->item[file->key];
	int result = 1;

	if (!item->is_text)
		return finish(volume,
			      item_read(fs, item, data, offset, length));
	if (fs->tree->text_key != file->key)
		result = make_text(fs, item);
	if (result < 0)
		return result;
	if (!result || item->text_bytes != file->size)
		return fs_fail(
			volume, -ESTALE,
			"it has changed on the diskette; mount it again");
	memcpy(data, fs->tree->text + offset, length);
	return 0;
}

int blockfs_space(struct volume *volume, struct ferric_space *space)
{
	struct blockfs *fs = fs_of(volume);
	int result = fs->ops->space ? fs->ops->space(fs) : 0;

	if (!fs_may_go_on(result))
		return result;
	*space = fs->space;
	space->block_bytes = space->block_bytes ?: RECORD;
	space->free_blocks = MIN(space->free_blocks, space->blocks);
	return 0;
}
