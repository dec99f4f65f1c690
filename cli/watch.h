/* --watch: a command, run again whenever one of its files is saved. */
#pragma once

#include "cli/arguments.h"

/* Returns as a command does, which is only on a signal or an error. In each child it returns what the command
 * did. */
int watch(const struct arguments *arguments);
