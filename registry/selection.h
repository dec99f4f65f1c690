/* Several versions of a language: "python", "python@3.8..3.11", "python@3.7,3.12", or ranges and versions
 * mixed. */
#pragma once

#include "registry/registry.h"

struct selection {
    const struct language *language;
    struct strlist versions; /* oldest first */
};

#define AUTO_SELECTION AUTO(selection_release)

/* A range, either end of which may be left open, takes the language's listed versions that lie in it. */
bool selection_parse(struct selection *selection, const struct registry *registry, const char *text,
                     struct error *err);
void selection_release(struct selection *selection);
