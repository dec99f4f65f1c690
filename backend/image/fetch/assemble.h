/* Building an image's root from its stored layers, out of hard links. Every path resolves inside that root.
 */
#pragma once

#include "backend/image/store.h"

/* `root` is an empty folder. The layers come lowest first. */
bool assemble_root(int root, const struct store *store, const struct strlist *diff_ids, struct error *err);
