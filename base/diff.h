/* Comparing two texts by lines, in O(n log n). The result is always right, though not always the shortest. */
#pragma once

#include <stdbool.h>

#include "base/buffer.h"

/* A line, with its newline if it has one. `text` is NULL where that side has none. */
struct diff_line {
    const char *text;
    size_t length;
};

struct diff_row {
    struct diff_line before;
    struct diff_line after;
    bool same;
};

struct diff {
    struct diff_row *rows; /* they point into the two texts */
    size_t count;
};

/* With `paired`, a removed line shares its row with the one that takes its place. */
struct diff diff_make(const struct buffer *before, const struct buffer *after, bool paired);
void diff_release(struct diff *diff);
