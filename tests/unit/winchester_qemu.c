// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The firmware's Winchester driver against QEMU's IDE disk, which descends from
 * the WD1003. The adapter's cycles go to it over qtest, on its standard input.
 */
#include "tests/support/hard_lab.h"

#include <ferric/file.h>
#include <limits.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#define QEMU "qemu-system-x86_64"
#define CYLINDER (4 * HARD_SECTORS)
#define ROM_BYTES 65536
#define HALT 0xf4
#define BUSY 0x80
#define RESET_BIT 0x04

static struct lab lab;

static struct {
	pid_t pid;
	FILE *link;
	struct adapter_kind kind;
	struct adapter_ops ops;
	unsigned int port;
	uint8_t high;
	bool in_reset, irq14;
	unsigned int interrupts;
	unsigned int commands[256];
} ide;

__attribute__((format(printf, 1, 2))) static unsigned long
qtest(const char *format, ...)
{
	char line[128];
	va_list args;

	va_start(args, format);
	vdprintf(fileno(ide.link), format, args);
	va_end(args);
	while (fgets(line, sizeof(line), ide.link)) {
		if (!strncmp(line, "OK", 2))
			return strtoul(line + 2, NULL, 16);
		if (strncmp(line, "IRQ ", 4) != 0)
			break;
		if (!strstr(line, " 14\n"))
			continue;
		ide.irq14 = strstr(line, "raise");
		ide.interrupts += ide.irq14;
	}
	ck_abort_msg("QEMU did not answer %s", format);
	return 0;
}

/* QEMU works in real time, so simulated time stands still while it is busy. */
static void settle(struct adapter *adapter)
{
	while (!ide.in_reset && qtest("inb 0x3f6\n") & BUSY)
		usleep(100);
	adapter->intrq = ide.irq14;
}

static bool is_winchester_port(void)
{
	return ide.port < 0x3f0 || ide.port == 0x3f6;
}

static uint8_t read_cycle(struct adapter *adapter,
			  const struct adapter_cycle *cycle)
{
	unsigned long value = 0xff;

	if (cycle->address == 1)
		return ide.high;
	if (cycle->address == 2)
		return 0x10 | ide.irq14 << 1;
	if (ide.port == 0x1f0) {
		value = qtest("inw 0x1f0\n");
		ide.high = value >> 8;
	} else if (is_winchester_port()) {
		settle(adapter);
		value = qtest("inb 0x%x\n", ide.port);
	}
	adapter->intrq = ide.irq14;
	return value;
}

static void write_register(struct adapter *adapter, uint8_t value)
{
	unsigned int operation = value & 0xf0;

	/* The one liberty: QEMU aborts a Restore or Seek with a step code. */
	if (ide.port == 0x1f7 && (operation == 0x10 || operation == 0x70))
		value = operation;
	if (ide.port == 0x1f7)
		ide.commands[value]++;
	if (ide.port == 0x3f6)
		ide.in_reset = value & RESET_BIT;
	qtest("outb 0x%x 0x%x\n", ide.port, value);
	settle(adapter);
}

static void end_cycle(struct adapter *adapter,
		      const struct adapter_cycle *cycle)
{
	if (!cycle->write)
		return;
	if (cycle->address == 1)
		ide.high = cycle->data;
	else if (cycle->address == 2)
		ide.port =
			(cycle->data & 8 ? 0x3f0 : 0x1f0) + (cycle->data & 7);
	else if (ide.port == 0x1f0)
		qtest("outw 0x1f0 0x%x\n", ide.high << 8 | cycle->data);
	else if (is_winchester_port())
		write_register(adapter, cycle->data);
}

static void no_events(struct adapter *adapter)
{
	adapter->next_event = NEVER;
}

static void exec_qemu(int socket, const char *rom, const char *disk)
{
	char drive[PATH_MAX + 64];

	snprintf(drive, sizeof(drive), "if=none,id=d,format=raw,file=%s", disk);
	prctl(PR_SET_PDEATHSIG, SIGKILL);
	dup2(socket, STDIN_FILENO);
	dup2(socket, STDOUT_FILENO);
	execlp(QEMU, QEMU, "-M", "pc", "-m", "16", "-nodefaults", "-display",
	       "none", "-accel", "tcg", "-bios", rom, "-qtest", "stdio",
	       "-qtest-log", "none", "-drive", drive, "-device",
	       "ide-hd,bus=ide.0,drive=d,cyls=20,heads=4,secs=17", NULL);
	_exit(127);
}

static void start_qemu(void)
{
	static uint8_t halts[ROM_BYTES];
	const char *rom = scratch_path("halt.rom"),
		   *disk = scratch_path("a.img");
	int pair[2];

	memset(halts, HALT, sizeof(halts));
	assert_ok(ferric_file_save(rom, halts, sizeof(halts), 0, &error));
	ck_assert(!socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, pair));
	ide.pid = fork();
	ck_assert_int_ge(ide.pid, 0);
	if (!ide.pid)
		exec_qemu(pair[1], rom, disk);
	close(pair[1]);
	ide.link = fdopen(pair[0], "r");
	qtest("irq_intercept_in ioapic\n");
}

static struct ferric *open_ide(void)
{
	struct adapter *adapter;

	make_hard_disk("a.img", SMALL_BLOCKS, 1);
	start_qemu();
	lab_open(&lab, "," SMALL_DRIVE ":write");
	adapter = lab.board->adapter;
	ide.ops =
		(struct adapter_ops){ .read = read_cycle,
				      .end_cycle = end_cycle,
				      .inputs = no_events,
				      .run = no_events,
				      .release = adapter->kind->ops->release };
	ide.kind = *adapter->kind;
	ide.kind.ops = &ide.ops;
	adapter->kind = &ide.kind;
	adapter->timing = &ide.kind.timing;
	/* The firmware starts afresh, and so has never met the model. */
	sim_power_cycle(lab.sim);
	sim_run(lab.sim);
	return lab.unit[2];
}

static void close_ide(void)
{
	lab_close(&lab);
	kill(ide.pid, SIGKILL);
	waitpid(ide.pid, NULL, 0);
	fclose(ide.link);
}

START_TEST(it_diagnoses_restores_seeks_reads_and_verifies)
{
	struct ferric *hd = open_ide();
	struct hard_run *run = hard_run(6, 3, 12, 10, 0);
	static const uint8_t used[] = {
		0x10, 0x20, 0x21, 0x40, 0x70, 0x90, 0x91
	};
	unsigned int interrupts;
	uint8_t code = 0;

	ck_assert_uint_eq(lab_command(hd, 0x630000000000, NULL, 0, &code, 1),
			  0);
	ck_assert_uint_eq(code, 1);
	ck_assert_uint_eq(hard_seek(hd, 6), 0);
	interrupts = ide.interrupts;
	ck_assert_uint_eq(hard_read(hd, run), 0);
	assert_hard_pattern(run, 6 * CYLINDER + 3 * HARD_SECTORS + 11, 1);
	/* One for each sector, and one for the seek. */
	ck_assert_uint_eq(ide.interrupts - interrupts, 11);
	run = hard_run(19, 3, 15, 3, FERRIC_HARD_JOB_NO_RETRY);
	run->stride = 5;
	ck_assert_uint_eq(hard_read(hd, run), 0);
	assert_hard_pattern(run, SMALL_BLOCKS - 3, 1);
	run->flags = FERRIC_HARD_JOB_VERIFY;
	ck_assert_uint_eq(hard_read(hd, run), 0);
	for (unsigned int i = 0; i < sizeof(used); i++)
		ck_assert_msg(ide.commands[used[i]], "no %02x", used[i]);
	close_ide();
}
END_TEST

START_TEST(what_it_writes_is_in_qemu_s_file)
{
	const unsigned int first = 2 * CYLINDER + 3 * HARD_SECTORS + 13;
	struct ferric *hd = open_ide();
	struct hard_run *run = hard_run(2, 3, 14, 8, FERRIC_HARD_JOB_VERIFY);
	uint8_t *file;
	size_t size;

	fill_hard_pattern(run, first, 2);
	ck_assert_uint_eq(hard_write(hd, run), 0);
	assert_ok(ferric_file_load(scratch_path("a.img"), 1 << 20, &file, &size,
				   &error));
	for (unsigned int i = 0; i < SMALL_BLOCKS; i++)
		ck_assert(is_hard_pattern(file + i * 512UL, i,
					  i - first < 8 ? 2 : 1));
	free(file);
	close_ide();
}
END_TEST

START_TEST(what_qemu_aborts_fails_and_the_next_command_works)
{
	struct ferric *hd = open_ide();
	struct hard_run *run = hard_run(1, 0, 1, 1, FERRIC_HARD_JOB_LONG);

	ck_assert_uint_eq(hard_read(hd, run), 0x04);
	ck_assert_uint_eq(ferric_status(hd)->chip[FERRIC_HARD_CHIP_ERROR],
			  0x04);
	ck_assert_uint_eq(hard_format(hd, 1, 0, 0), 0x04);
	ck_assert_uint_eq(ferric_status(hd)->chip[FERRIC_HARD_CHIP_ERROR],
			  0x04);
	run->flags = 0;
	ck_assert_uint_eq(hard_read(hd, run), 0);
	assert_hard_pattern(run, CYLINDER, 1);
	close_ide();
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_test(tests, it_diagnoses_restores_seeks_reads_and_verifies);
	tcase_add_test(tests, what_it_writes_is_in_qemu_s_file);
	tcase_add_test(tests,
		       what_qemu_aborts_fails_and_the_next_command_works);
}
