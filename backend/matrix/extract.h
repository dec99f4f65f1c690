/* As much of an outcome's text as a screen can scroll through and compare, without a wait or much memory. */
#pragma once

#include "backend/matrix/outcome.h"

enum {
    EXTRACT_MOST_LINES = 100000,
    EXTRACT_MOST_BYTES = 2 * 1024 * 1024
};

/* Each fills empty buffers, and returns whether they hold everything. */
bool extract_end(const struct outcome *outcome, struct buffer *text);
/* What is left out is alike, or comes after the first difference. */
bool extract_pair(const struct outcome *before, const struct outcome *after, struct buffer texts[2]);
