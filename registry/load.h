/* The registry that a command works with. */
#pragma once

#include "registry/registry.h"

/*
 * The built-in languages, then the user's languages.yaml if there is one, then each of `sources`, a file or a
 * URL. What the user should know of those is added to `notes`.
 */
struct registry *registry_load(const struct strlist *sources, struct strlist *notes, struct error *err);
