/* Text in aligned columns. */
#pragma once

#include "base/strlist.h"

/* Prints `cells`, which come row by row, to standard output. Control characters in them are made harmless. */
void table_print(const struct strlist *cells, size_t columns);
