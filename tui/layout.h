/* Where the panes go on a screen of a given size. */
#pragma once

#include "tui/screen.h"

enum {
    LEAST_COLUMNS = 40,
    LEAST_ROWS = 12
};

struct layout {
    bool fits; /* if not, the rest is as on the smallest screen that does */
    struct rect header;
    struct rect picker; /* has no columns when it is folded away */
    struct rect editor;
    struct rect output;
    struct rect gauges;
    struct rect key_bar;
};

struct layout layout_for(struct pty_size size, bool picking);
/* The size of the terminal inside the output pane. */
struct pty_size layout_console_size(const struct layout *layout);
