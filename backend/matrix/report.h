/* A finished matrix, for other programs. The caller frees each result. */
#pragma once

#include "backend/matrix/matrix.h"

NEVER_NULL char *report_json(const struct matrix *matrix);
NEVER_NULL char *report_markdown(const struct matrix *matrix);
/* With `expect_same`, one more case fails if the versions form more than one group. */
NEVER_NULL char *report_junit(const struct matrix *matrix, bool skip_missing, bool expect_same);
/* Appends text with stray bytes, and all controls but newline and tab, written as \xNN. */
void report_append_printable(struct buffer *out, const struct buffer *text);
