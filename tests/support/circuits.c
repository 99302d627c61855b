// SPDX-License-Identifier: GPL-2.0-or-later
#include "circuits.h"
#include "firmware/core/pins.h"
#include "suite.h"

#include <stdlib.h>

struct circuit circuit;
struct bench bench;

char *slurp(const char *path)
{
	FILE *file = fopen(path, "r");
	char *text = NULL;
	size_t size = 0;

	ck_assert_msg(file, "cannot open %s", path);
	ck_assert_int_gt(getdelim(&text, &size, '\0', file), 0);
	fclose(file);
	return text;
}

char *kicad_symbol(const char *name)
{
	const char *colon = strchr(name, ':');
	char words[256], *library, *symbol, *end;

	sprintf(words, KICAD_SYMBOLS "/%.*s.kicad_sym", (int)(colon - name),
		name);
	library = slurp(words);
	sprintf(words, "\n  (symbol \"%s\"", colon + 1);
	symbol = strstr(library, words);
	ck_assert_msg(symbol, "KiCad has no %s", name);
	end = strstr(symbol + 1, "\n  (symbol ");
	if (end)
		*end = '\0';
	return memmove(library, symbol, strlen(symbol) + 1);
}

void kicad_pin(const char *symbol, int pin, char *kind, char *name)
{
	char number[32];
	const char *at;

	sprintf(number, "(number \"%d\"", pin);
	at = strstr(symbol, number);
	ck_assert_msg(at, "%.40s has no pin %d", symbol, pin);
	while (strncmp(at, "(pin ", 5) != 0)
		at--;
	ck_assert_int_eq(sscanf(at, "(pin %31s", kind), 1);
	at = strstr(at, "(name");
	ck_assert_int_eq(sscanf(at, "(name \"%31[^\"]", name), 1);
}

static void append(FILE *file, const char *path, const char *from,
		   const char *to)
{
	char *text = slurp(path), *at = strstr(text, from);

	ck_assert_msg(at, "%s has no '%s'", path, from);
	fprintf(file, "%.*s%s%s", (int)(at - text), text, to,
		at + strlen(from));
	free(text);
}

bool read_changed(const char *adapter, const char *from, const char *to,
		  FILE *log)
{
	const char *last = adapter ?: "bridge";
	FILE *file = tmpfile();
	char path[64];
	bool good;

	ck_assert_ptr_nonnull(file);
	append(file, "hardware/types.txt", "", "");
	if (adapter)
		append(file, "hardware/bridge/bridge.txt", "", "");
	snprintf(path, sizeof(path), "hardware/%s/%s.txt", last, last);
	append(file, path, from, to);
	ck_assert_int_eq(fseek(file, 0, SEEK_SET), 0);
	memset(&circuit, 0, sizeof(circuit));
	good = circuit_read(&circuit, file, "board", log);
	fclose(file);
	return good;
}

void assert_mistake(const char *adapter, const char *from, const char *to,
		    const char *complaint)
{
	char *text;
	size_t size;
	FILE *log = open_memstream(&text, &size);

	if (read_changed(adapter, from, to, log))
		ck_assert_int_gt(circuit_check(&circuit, log), 0);
	fclose(log);
	ck_assert_msg(strstr(text, complaint), "got: %.500s", text);
	free(text);
}

char *generate(const char *adapter,
	       void (*write)(const struct circuit *c, FILE *out))
{
	char *text;
	size_t size;
	FILE *out = open_memstream(&text, &size);

	ck_assert(read_changed(adapter, "", "", stderr));
	circuit_keep_last_board(&circuit);
	write(&circuit, out);
	fclose(out);
	return text;
}

void assert_current(const char *adapter, const char *path,
		    void (*write)(const struct circuit *c, FILE *out))
{
	char *made = generate(adapter, write), *kept = slurp(path);

	ck_assert_msg(!strcmp(made, kept), "%s is stale: run 'make board'",
		      path);
	free(made);
	free(kept);
}

const char *net_at(const char *ref, int pin)
{
	return circuit.net[circuit_part(&circuit, ref)->net[pin]].name;
}

enum level level_at(const char *ref, int pin)
{
	return bench_level(&bench, net_at(ref, pin));
}

void pull(const char *ref, int pin, bool low)
{
	bench_force(&bench, net_at(ref, pin), low ? LOW : FLOATING);
}

static const char *gpio_net(int gpio)
{
	char name[MAX_NAME];

	sprintf(name, "GP%d", gpio);
	return net_at("U1", type_pin(circuit_part(&circuit, "U1")->type, name));
}

void put_gpio(int gpio, enum level level)
{
	bench_force(&bench, gpio_net(gpio), level);
}

enum level get_gpio(int gpio)
{
	return bench_level(&bench, gpio_net(gpio));
}

void put_address(bool aux, bool read, int number)
{
	put_gpio(PIN_STROBE_N, HIGH);
	put_gpio(PIN_AUX, aux);
	put_gpio(PIN_READ, read);
	put_gpio(PIN_A0, number & 1);
	put_gpio(PIN_A1, number >> 1);
}

void begin_write(bool aux, int number, uint8_t value)
{
	put_address(aux, false, number);
	for (int bit = 0; bit < 8; bit++)
		put_gpio(PIN_D0 + bit, value >> bit & 1);
	put_gpio(PIN_STROBE_N, LOW);
}

uint8_t begin_read(bool aux, int number)
{
	uint8_t value = 0;

	put_address(aux, true, number);
	put_gpio(PIN_STROBE_N, LOW);
	for (int bit = 0; bit < 8; bit++)
		value |= (get_gpio(PIN_D0 + bit) == HIGH) << bit;
	return value;
}

void end_cycle(void)
{
	put_gpio(PIN_STROBE_N, HIGH);
	for (int bit = 0; bit < 8; bit++)
		put_gpio(PIN_D0 + bit, FLOATING);
}

void write_cycle(bool aux, int number, uint8_t value)
{
	begin_write(aux, number, value);
	end_cycle();
}

uint8_t read_cycle(bool aux, int number)
{
	uint8_t value = begin_read(aux, number);

	end_cycle();
	return value;
}
