/* Files that are compiled in. build-aux/embed writes the tables. */
#pragma once

#include <stddef.h>

/* A table ends with a NULL path. */
struct embedded_file {
    const char *path; /* from the top of the source tree */
    const char *text;
    size_t length;
};
