/* As much of an outcome's text as a screen can scroll through and compare, without a wait or much memory. */
#pragma once

#include "backend/matrix/outcome.h"
#include "base/diff.h"

enum {
    EXTRACT_MOST_LINES = 100000,
    EXTRACT_MOST_BYTES = 2 * 1024 * 1024
};

struct extract {
    struct buffer texts[2];
    struct diff lines; /* which point into those */
    bool whole;
};

/* The last lines, as if all had been added. */
struct extract extract_end(const struct outcome *outcome);
/* What is left out is alike, or comes after the first difference. `paired` is as for diff_make. */
struct extract extract_diff(const struct outcome *before, const struct outcome *after, bool paired);
void extract_release(struct extract *extract);
