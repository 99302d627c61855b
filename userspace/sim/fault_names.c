// SPDX-License-Identifier: GPL-2.0-or-later
/* Finds a fault's name in the tables that apply, and parses its keys. */
#include "faults.h"
#include "boards/st506.h"

#include <errno.h>
#include <stdlib.h>
#include <strings.h>

static const struct {
	const char *name;
	long min, max;
} keys[FAULT_KEYS] = {
	[KEY_C] = { "c", 0, POSITIONS - 1 },
	[KEY_H] = { "h", 0, 1 },
	[KEY_S] = { "s", 0, 255 },
	[KEY_P] = { "p", 1, 100 },
	[KEY_N] = { "n", 1, 10000 },
	[KEY_PCT] = { "pct", -50, 50 },
	[KEY_US] = { "us", 1, 1000 },
	[KEY_D] = { "d", 0, 7 },
	[KEY_V] = { "v", 0, 1 },
	[KEY_MS] = { "ms", 0, 86400000 },
	[KEY_GATE] = { "gate", 1, 1000000 },
};

static bool named(const char *name, const char *text, size_t length)
{
	return strlen(name) == length && !strncasecmp(name, text, length);
}

static long key_max(const struct fault_table *table, enum fault_key key)
{
	if (key == KEY_C && table->cylinders)
		return table->cylinders - 1;
	if (key == KEY_H && table->heads)
		return table->heads - 1;
	return keys[key].max;
}

static int parse_key(const char *text, struct fault *fault,
		     struct ferric_error *error)
{
	unsigned int allowed = fault->kind->keys | FAULT_KEY(MS) |
			       FAULT_KEY(GATE);
	size_t length = strcspn(text, "=:");
	char *end;

	for (unsigned int i = 0; i < FAULT_KEYS && text[length] == '='; i++) {
		if (!(allowed >> i & 1) || !named(keys[i].name, text, length))
			continue;
		fault->value[i] = strtol(text + length + 1, &end, 10);
		if (end > text + length + 1 && (!*end || *end == ':') &&
		    fault->value[i] >= keys[i].min &&
		    fault->value[i] <= key_max(fault->table, i))
			return 0;
		return ferric_fail(
			error, -EINVAL,
			"fault %s: %s must be a whole number from %ld to %ld",
			fault->kind->name, keys[i].name, keys[i].min,
			key_max(fault->table, i));
	}
	return ferric_fail(
		error, -EINVAL,
		"fault %s takes no '%.*s'; the simulator's manual lists its keys",
		fault->kind->name, (int)strcspn(text, ":"), text);
}

/* @keys_text is what follows the trait's name. */
static int parse_trait(const char *keys_text, struct fault *fault,
		       struct ferric_error *error)
{
	const struct trait_kind *kind = &fault->table->traits[fault->trait];
	char *end = NULL;

	fault->value[KEY_N] = kind->usual;
	if (!*keys_text)
		return 0;
	if (kind->least == kind->most)
		return ferric_fail(error, -EINVAL, "fault %s takes no keys",
				   kind->name);
	if (!strncasecmp(keys_text, ":n=", 3))
		fault->value[KEY_N] = strtol(keys_text + 3, &end, 10);
	if (end && !*end && fault->value[KEY_N] >= (long)kind->least &&
	    fault->value[KEY_N] <= (long)kind->most)
		return 0;
	return ferric_fail(
		error, -EINVAL,
		"fault %s takes only n, a whole number from %u to %u",
		kind->name, kind->least, kind->most);
}

static int unknown_fault(const struct fault_table *const *tables,
			 const char *text, struct ferric_error *error)
{
	ferric_fail(error, 0, "unknown fault '%.*s'; use one of",
		    (int)strcspn(text, ":"), text);
	for (; error && *tables; tables++) {
		for (unsigned int i = 0; i < (*tables)->kind_count; i++)
			ferric_fail(error, 0, "%s %s", error->text,
				    (*tables)->kinds[i].name);
		for (unsigned int i = 0; i < (*tables)->trait_count; i++)
			ferric_fail(error, 0, "%s %s", error->text,
				    (*tables)->traits[i].name);
	}
	return -EINVAL;
}

static bool find_in(const struct fault_table *table, const char *text,
		    struct fault *fault)
{
	size_t length = strcspn(text, ":");

	fault->table = table;
	fault->kind = NULL;
	for (unsigned int i = 0; i < table->kind_count; i++)
		if (named(table->kinds[i].name, text, length))
			fault->kind = &table->kinds[i];
	for (fault->trait = 0; fault->trait < table->trait_count;
	     fault->trait++)
		if (named(table->traits[fault->trait].name, text, length))
			return true;
	return fault->kind;
}

/* @tables ends with NULL, and the first that has the name holds. */
static int parse_from(const struct fault_table *const *tables, const char *text,
		      struct fault *fault, struct ferric_error *error)
{
	unsigned int found = 0;
	int result = 0;

	for (unsigned int i = 0; i < FAULT_KEYS; i++)
		fault->value[i] = FAULT_UNSET;
	while (tables[found] && !find_in(tables[found], text, fault))
		found++;
	if (!tables[found])
		return unknown_fault(tables, text, error);
	if (!fault->kind)
		return parse_trait(text + strcspn(text, ":"), fault, error);
	for (text = strchr(text, ':'); text && !result;
	     text = strchr(text + 1, ':'))
		result = parse_key(text + 1, fault, error);
	return result;
}

int fault_parse(const char *text, struct fault *fault,
		struct ferric_error *error)
{
	const struct fault_table *const tables[] = { &bridge_faults, NULL };

	return parse_from(tables, text, fault, error);
}

struct table_list {
	const struct fault_table *table[ADAPTER_FAULT_TABLES + 3];
};

static struct table_list tables_for(const struct board *board,
				    unsigned int unit)
{
	struct table_list list = {};
	unsigned int count = 0;

	if (board->hard_disk[unit])
		list.table[count++] = &st506_faults;
	for (unsigned int i = 0; board->adapter && i < ADAPTER_FAULT_TABLES;
	     i++)
		if (board->adapter->kind->faults[i])
			list.table[count++] = board->adapter->kind->faults[i];
	list.table[count] = &bridge_faults;
	return list;
}

int fault_parse_for(const struct board *board, unsigned int unit,
		    const char *text, struct fault *fault,
		    struct ferric_error *error)
{
	struct table_list list = tables_for(board, unit);

	return parse_from(list.table, text, fault, error);
}

void faults_heal(struct board *board, unsigned int unit)
{
	struct table_list list = tables_for(board, unit);

	for (unsigned int i = 0; list.table[i]; i++)
		if (list.table[i]->heal)
			list.table[i]->heal(board, unit);
	board_refresh(board);
}
