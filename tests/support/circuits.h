/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The boards' descriptions, and the firmware's bus cycles on their gates. */
#ifndef TESTS_CIRCUITS_H
#define TESTS_CIRCUITS_H

#include "hardware/tools/circuit.h"

#define KICAD_SYMBOLS "/usr/share/kicad/symbols"

extern struct circuit circuit;
extern struct bench bench;

/* For free(). */
char *slurp(const char *path);
/* One symbol of a library of KiCad's, named as "74xx:74LS245". For free(). */
char *kicad_symbol(const char *name);
/* A pin's electrical kind and its name, each in 32 bytes. */
void kicad_pin(const char *symbol, int pin, char *kind, char *name);

/*
 * Reads the bridge, and @adapter unless it is NULL, with the first @from in the
 * last description changed to @to.
 */
bool read_changed(const char *adapter, const char *from, const char *to,
		  FILE *log);
/* That change must draw @complaint from the parser or the rules. */
void assert_mistake(const char *adapter, const char *from, const char *to,
		    const char *complaint);
/* What @write makes of the last board. For free(). */
char *generate(const char *adapter,
	       void (*write)(const struct circuit *c, FILE *out));
void assert_current(const char *adapter, const char *path,
		    void (*write)(const struct circuit *c, FILE *out));

const char *net_at(const char *ref, int pin);
enum level level_at(const char *ref, int pin);
/* Pulls a connector's pin low, as an open collector would, or lets it go. */
void pull(const char *ref, int pin, bool low);
void put_gpio(int gpio, enum level level);
enum level get_gpio(int gpio);
void put_address(bool aux, bool read, int number);
/* A cycle in two halves, so that a test can look at the strobe. */
void begin_write(bool aux, int number, uint8_t value);
uint8_t begin_read(bool aux, int number);
void end_cycle(void);
void write_cycle(bool aux, int number, uint8_t value);
uint8_t read_cycle(bool aux, int number);

#endif
