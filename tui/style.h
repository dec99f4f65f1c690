/* How a cell looks. */
#pragma once

#include <stdint.h>

enum colour {
    COLOUR_DEFAULT = -1,
    COLOUR_RED = 1,
    COLOUR_GREEN,
    COLOUR_YELLOW,
    COLOUR_BLUE,
    COLOUR_MAGENTA,
    COLOUR_CYAN,
};

enum attribute {
    STYLE_BOLD = 1 << 0,
    STYLE_DIM = 1 << 1,
    STYLE_ITALIC = 1 << 2,
    STYLE_UNDERLINE = 1 << 3,
    STYLE_REVERSE = 1 << 4,
};

/* Colours are COLOUR_DEFAULT, or one of a terminal's 256. */
struct style {
    int16_t foreground;
    int16_t background;
    uint8_t attributes;
};

/* runpad's own text uses the terminal's background and its basic colours, which suit it whether dark or
 * light. */
#define STYLED(colour, attributes) ((struct style){(colour), COLOUR_DEFAULT, (attributes)})
#define PLAIN STYLED(COLOUR_DEFAULT, 0)
#define STRONG STYLED(COLOUR_DEFAULT, STYLE_BOLD)
#define FAINT STYLED(COLOUR_DEFAULT, STYLE_DIM)
#define SELECTED STYLED(COLOUR_DEFAULT, STYLE_REVERSE)
#define ACCENT STYLED(COLOUR_CYAN, 0)
#define STRONG_ACCENT STYLED(COLOUR_CYAN, STYLE_BOLD)
#define GOOD STYLED(COLOUR_GREEN, 0)
#define CAUTION STYLED(COLOUR_YELLOW, 0)
#define BAD STYLED(COLOUR_RED, 0)
