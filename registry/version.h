/* Versions are text, such as "3.10" or "3.10.13". */
#pragma once

#include <stdbool.h>

#include "base/memory.h"

/* Oldest first: 3.9 comes before 3.10. */
int version_compare(const char *a, const char *b);
/* Whether `exact` is `wanted` or a release of it: 3.10.13 is a 3.10, and not a 3.1; 1.23rc1 is a 1.23. */
bool version_covers(const char *wanted, const char *exact);
/* `exact` cut to as many parts as `model` has. The caller frees the result. */
NEVER_NULL char *version_shorten(const char *exact, const char *model);
/* Whether it can stand in an image's tag. */
bool version_valid(const char *version);
