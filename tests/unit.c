#include "tests/unit.h"

#include <fcntl.h>
#include <locale.h>

#include "base/file.h"
#include "base/text.h"

static Suite *suite;
static TCase *latest;
static const char *latest_file;
static char *folder;

const char *unit_folder(void)
{
    if (!folder)
        folder = mkdtemp(xstrdup("/tmp/runpad-unit-XXXXXX"));
    return folder;
}

static void remove_folder(void)
{
    struct error err;

    if (folder)
        assert_ok(tree_remove_at(AT_FDCWD, folder, &err));
    free(STEAL(folder));
}

unsigned unit_random(unsigned *seed, size_t limit)
{
    *seed = *seed * 1103515245U + 12345U;
    return (unsigned)((*seed >> 8) % limit);
}

void unit_register(const char *file, const TTest *test, int rows)
{
    if (!suite)
        suite = suite_create("runpad");
    if (!text_equal(file, latest_file)) {
        latest = tcase_create(strstr(file, "tests/") + strlen("tests/"));
        tcase_add_checked_fixture(latest, NULL, remove_folder);
        tcase_set_timeout(latest, 120);
        suite_add_tcase(suite, latest);
    }
    latest_file = file;
    tcase_add_loop_test(latest, test, 0, rows);
}

int main(void)
{
    SRunner *runner = srunner_create(suite);

    setlocale(LC_CTYPE, "C.UTF-8");
    srunner_run_all(runner, CK_ENV);

    const int failed = srunner_ntests_failed(runner);

    srunner_free(runner);
    return failed ? EXIT_FAILURE : EXIT_SUCCESS;
}
