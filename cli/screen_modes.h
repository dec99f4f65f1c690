/* The modes that a script has put the user's terminal in, so that they can be undone if it is killed. */
#pragma once

#include <stdbool.h>

#include "base/buffer.h"

struct screen_modes {
    unsigned entered;
};

void screen_modes_follow(struct screen_modes *modes, const char *output, size_t length);
/* Appends what leaves each mode that is still on. */
void screen_modes_undo(const struct screen_modes *modes, struct buffer *out);
