// SPDX-License-Identifier: GPL-2.0-or-later
#include "suite.h"

#include <ftw.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

static char scratch[PATH_MAX];

static const char *join(const char *folder, const char *name)
{
	static char paths[8][PATH_MAX];
	static unsigned int next;
	char *path = paths[next++ % 8];

	snprintf(path, PATH_MAX, "%s/%s", folder, name);
	return path;
}

const char *corpus_path(const char *name)
{
	const char *folder = getenv("FERRIC_CORPUS");

	return join(folder ? folder : "../shared/corpus", name);
}

bool have_corpus(const char *what)
{
	if (!access(corpus_path("manifest.tsv"), R_OK))
		return true;
	printf("ok - %s # SKIP no disk corpus\n", what);
	fflush(stdout);
	return false;
}

const char *scratch_path(const char *name)
{
	char folder[PATH_MAX];

	snprintf(folder, sizeof(folder), "%s/%d", scratch, getpid());
	mkdir(folder, 0700);
	return join(folder, name);
}

static int remove_entry(const char *path, const struct stat *st, int type,
			struct FTW *walk)
{
	return remove(path);
}

int main(int argc, char **argv)
{
	const char *tmp = getenv("TMPDIR");
	Suite *suite = suite_create(argv[0]);
	TCase *tests = tcase_create("all");
	SRunner *runner;
	int failed;

	snprintf(scratch, sizeof(scratch), "%s/ferric-XXXXXX",
		 tmp ? tmp : "/tmp");
	if (!mkdtemp(scratch)) {
		perror(scratch);
		return 1;
	}
	/* Only a guard against hangs: tests never measure wall time. */
	tcase_set_timeout(tests, 600);
	add_tests(tests);
	suite_add_tcase(suite, tests);
	runner = srunner_create(suite);
	srunner_set_tap(runner, "-");
	srunner_run_all(runner, CK_SILENT);
	failed = srunner_ntests_failed(runner);
	srunner_free(runner);
	nftw(scratch, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
	return failed != 0;
}
