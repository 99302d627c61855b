// SPDX-License-Identifier: GPL-2.0-or-later
/* Directories, and the limits that keep a hostile one in proportion. */
#include "tree.h"

#include <stdarg.h>

#define SMALLEST_ENTRY 16 /* bytes on the disk */
/* As multiples of the disk's size. Links and holes make files exceed it. */
#define MOST_WORK 64
#define MOST_SIZE 16

static struct item *new_item(struct blockfs_tree *tree)
{
	struct item *item;

	/* The room doubles whenever the count reaches a power of two. */
	if (powerof2(tree->count)) {
		struct item **more = reallocarray(tree->item,
						  tree->count * 2 ?: 1,
						  sizeof(struct item *));

		if (!more)
			return NULL;
		tree->item = more;
	}
	item = calloc(1, sizeof(*item));
	if (item)
		tree->item[tree->count++] = item;
	return item;
}

static void drop_items(struct blockfs_tree *tree, uint32_t from)
{
	while (tree->count > from) {
		struct item *item = tree->item[--tree->count];

		free(item->extent);
		free(item->lost);
		free(item);
	}
}

struct blockfs *blockfs_new(const struct blockfs_ops *ops,
			    struct medium *medium,
			    const struct block_placing *placing)
{
	struct blockfs *fs = malloc(sizeof(*fs));

	if (!fs)
		return NULL;
	*fs = (struct blockfs){
		ops,
		medium,
		*placing,
		.state = calloc(1, ops->state_bytes ?: 1),
		.bytes = placing->bytes,
		.tree = calloc(1, sizeof(*fs->tree)),
	};
	if (!fs->state || !fs->tree || !new_item(fs->tree)) {
		blockfs_free(fs);
		return NULL;
	}
	fs->tree->item[0]->entry.node.directory = true;
	fs->tree->work_left = (uint64_t)MOST_WORK * medium->size;
	fs->tree->size_left = (uint64_t)MOST_SIZE * medium->size;
	return fs;
}

void blockfs_free(struct blockfs *fs)
{
	if (!fs)
		return;
	if (fs->tree) {
		drop_items(fs->tree, 0);
		free(fs->tree->item);
		free(fs->tree->owner);
		free(fs->tree->text);
	}
	free(fs->tree);
	free(fs->state);
	free(fs);
}

__attribute__((format(printf, 2, 0))) static void
keep_note(struct blockfs_tree *tree, const char *format, va_list args)
{
	struct ferric_error note;

	vsnprintf(note.text, sizeof(note.text), format, args);
	for (unsigned int i = 0; i < tree->notes; i++)
		if (!strcmp(tree->note[i].text, note.text))
			return;
	if (tree->notes == MOST_NOTES - 1)
		ferric_fail(&note, 0, "further such notes are left out");
	if (tree->notes < MOST_NOTES)
		tree->note[tree->notes++] = note;
}

void blockfs_doubt(struct blockfs *fs, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	keep_note(fs->tree, format, args);
	va_end(args);
	fs->tree->doubtful = true;
	fs->score += SCORE_JUNK;
}

void blockfs_remark(struct blockfs *fs, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	keep_note(fs->tree, format, args);
	va_end(args);
}

void blockfs_score_size(struct blockfs *fs)
{
	int64_t bytes = (int64_t)fs->space.blocks * fs->space.block_bytes;

	/* Systems leave a few tracks unused, or count track 0 too. */
	if (llabs(bytes - fs->bytes) <= fs->bytes / 16)
		fs->score += 2 * SCORE_ENTRY;
}

bool loop_guard_revisits(struct loop_guard *guard, uint16_t link)
{
	if (isset(guard->visited, link))
		return true;
	setbit(guard->visited, link);
	return false;
}

int blockfs_charge(struct blockfs *fs, uint32_t bytes)
{
	bytes = MAX(bytes, RECORD);
	if (fs->tree->work_left < bytes)
		return -ELOOP;
	fs->tree->work_left -= bytes;
	return 0;
}

uint32_t blockfs_locate(const struct blockfs *fs, uint32_t offset)
{
	return fs->ops->locate ? fs->ops->locate(fs, offset) :
				 block_locate(&fs->placing, offset);
}

int blockfs_read_mapped(struct blockfs *fs, uint32_t offset, void *data,
			uint32_t length)
{
	uint8_t *to = memset(data, 0, length);
	int result = 0;

	while (length && fs_may_go_on(result)) {
		uint32_t part = MIN(length, RECORD - offset % RECORD);
		uint32_t at = blockfs_locate(fs, offset);
		int err = fs->peeking ? medium_peek(fs->medium, at, to, part) :
					medium_read(fs->medium, at, to, part);

		if (err)
			result = err;
		to += part;
		/* An offset that is out of range must not wrap round. */
		offset += MIN(part, UINT32_MAX - offset);
		length -= part;
	}
	return result;
}

int blockfs_read(struct blockfs *fs, uint32_t offset, void *data,
		 uint32_t length)
{
	return fs->ops->read ? fs->ops->read(fs, offset, data, length) :
			       blockfs_read_mapped(fs, offset, data, length);
}

int blockfs_read_directory(struct blockfs *fs, uint32_t offset, void *data,
			   uint32_t length)
{
	int result = blockfs_charge(fs, length);

	if (result) {
		memset(data, 0, length);
		return result;
	}
	result = blockfs_read(fs, offset, data, length);
	fs->tree->incomplete |= result == -EIO;
	if (!result && !fs->tree->root_at)
		fs->tree->root_at = offset + 1;
	return result;
}

int blockfs_list_table(struct blockfs *fs, uint32_t at, uint32_t end,
		       uint32_t bytes,
		       int (*add)(struct blockfs *fs, const uint8_t *entry))
{
	for (; at + bytes <= end; at += bytes) {
		uint8_t entry[RECORD];
		int result = blockfs_read_directory(fs, at, entry, bytes);

		if (!result)
			result = add(fs, entry);
		if (!fs_may_go_on(result))
			return result;
		if (fs->name_only && fs->score >= 2 * FS_CERTAIN)
			break;
	}
	return 0;
}

void item_fail(struct blockfs *fs, struct item *item, const char *fault)
{
	struct node *node = &item->entry.node;

	if (item->entry.fault)
		return;
	item->entry.fault = fault;
	/* Reading an empty file could not report the error. */
	if (!node->directory && !node->size)
		node->size = 1;
	blockfs_doubt(fs, "%s: %s", *node->name ? node->name : "/", fault);
}

static bool has_unprintable(const char *name)
{
	for (; (name = strchr(name, '%')); name++)
		if (name[1] && strchr("0189ABCDEF", name[1]))
			return true;
	return false;
}

static bool is_outside(const struct blockfs *fs, uint32_t start, uint32_t size)
{
	if (start > fs->bytes || size > fs->bytes - start)
		return true;
	return !fs->ops->read &&
	       medium_is_past_end(fs->medium,
				  blockfs_locate(fs, start + size - 1));
}

static const char *check_size(struct blockfs *fs, struct blockfs_entry *file)
{
	uint64_t *left = &fs->tree->size_left;
	uint32_t *size = &file->node.size;
	const char *fault = NULL;

	if (!fs->ops->extents && *size && is_outside(fs, file->start, *size)) {
		fault = "it reaches past the end of the disk";
		*size = MIN(*size, fs->medium->size);
	}
	if (*size > *left) {
		fault = "it is longer than the disk can hold";
		*size = MIN(*left, fs->medium->size);
	}
	*left -= *size;
	return fault;
}

int item_add(struct blockfs *fs, struct item *parent,
	     const struct blockfs_entry *entry)
{
	struct blockfs_tree *tree = fs->tree;
	uint32_t key = tree->count;
	const char *fault = NULL;
	struct item *item;
	struct node *node;

	/* One entry less, so that the folder side1 still fits. */
	if (key > fs->medium->size / SMALLEST_ENTRY ||
	    parent->children == VOLUME_MAX_ENTRIES - 1)
		return -ELOOP;
	item = new_item(tree);
	if (!item)
		return -ENOMEM;
	item->entry = *entry;
	item->entry.fault = NULL;
	item->parent = parent->entry.node.key;
	node = &item->entry.node;
	node->key = key;
	if (!*node->name)
		strcpy(node->name, "%00");
	if (parent->children++)
		tree->item[parent->last_child]->next = key;
	else
		parent->first_child = key;
	parent->last_child = key;
	if (node->directory)
		node->size = 0;
	else
		fault = check_size(fs, &item->entry);
	if (entry->fault || fault)
		item_fail(fs, item, entry->fault ?: fault);
	if (!has_unprintable(node->name))
		fs->score += SCORE_ENTRY;
	return 0;
}

int blockfs_add(struct blockfs *fs, const struct blockfs_entry *entry)
{
	return item_add(fs, fs->tree->item[fs->tree->listing], entry);
}

/* The root has no start of its own, so a link to it shows one level down. */
static bool was_listed(const struct blockfs_tree *tree,
		       const struct item *directory)
{
	for (uint32_t key = 1; key < tree->count; key++) {
		const struct item *other = tree->item[key];

		if (other->followed && other->entry.node.directory &&
		    other->entry.start == directory->entry.start)
			return true;
	}
	return false;
}

int item_list(struct blockfs *fs, struct item *directory)
{
	struct blockfs_tree *tree = fs->tree;
	uint32_t count = tree->count;
	int result = 0;

	if (directory->followed)
		return 0;
	tree->listing = directory->entry.node.key;
	if (tree->listing)
		result = blockfs_charge(fs, count / 16);
	if (!result && tree->listing && was_listed(tree, directory))
		item_fail(fs, directory,
			  "it is a second way into another directory");
	if (!result && !directory->entry.fault)
		result = fs->ops->list(fs, &directory->entry);
	tree->incomplete |= result == -EIO;
	if (result == -ELOOP) {
		blockfs_doubt(
			fs,
			"the directories hold more than the disk has room for, so some entries are left out");
	} else if (!fs_may_go_on(result)) {
		drop_items(tree, count);
		directory->first_child = directory->children = 0;
		return result;
	}
	directory->followed = true;
	if (fs->devices)
		blockfs_remark(fs, "device nodes and pipes are left out");
	return 0;
}
