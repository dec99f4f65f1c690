/* What the Check suites share. */
#pragma once

#include <check.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"

/* Adds a test to the suite that is named after its file. */
void unit_register(const char *file, const TTest *test, int rows);

/* A test that runs once for each row of a table, as `_i`. */
#define TEST_ROWS(name, rows) \
    static const TTest *name; \
    __attribute__((constructor)) static void register_##name(void) \
    { \
        unit_register(__FILE__, name, (int)(rows)); \
    } \
    START_TEST(name)
#define TEST(name) TEST_ROWS(name, 1)

#define assert_has(text, part) ck_assert_msg(strstr((text), (part)), "'%s' lacks '%s'", (text), (part))
/* For a call that takes `&err`. */
#define assert_ok(call) ck_assert_msg((call), "%s", err.message)

/* A folder that is removed after the test. */
const char *unit_folder(void);
/* A number below `limit`, from a sequence that depends on the seed alone. */
unsigned unit_random(unsigned *seed, size_t limit);
