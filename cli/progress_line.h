/* Progress on standard error: one line that is redrawn on a terminal, and nothing at all elsewhere. */
#pragma once

#include "backend/progress.h"

/* All zeroes is nothing shown. */
struct progress_line {
    bool shown;
};

void progress_line_show(struct progress_line *line, const struct run_progress *progress);
void progress_line_clear(struct progress_line *line);
