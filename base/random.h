/* Names that nobody else has picked. */
#pragma once

struct random_name {
    char text[13]; /* lower-case hexadecimal digits */
};

struct random_name random_name(void);
