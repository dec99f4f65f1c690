/* What a script says of its own runtime. */
#pragma once

#include "registry/registry.h"

/* Either may be NULL, where the script does not say. */
struct detected {
    const struct language *language;
    char *version;
};

#define AUTO_DETECTED AUTO(detected_release)

/*
 * Goes by a comment such as "# runpad: python@3.9" on the first line, or the one after #!; then by the
 * extension of `path`, which may be NULL; then by the #! line. Fails if the comment names no real runtime.
 */
bool detect_runtime(const struct registry *registry, const char *path, const char *script,
                    struct detected *found, struct error *err);
void detected_release(struct detected *found);
