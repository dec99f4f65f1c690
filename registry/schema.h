/* The keys of languages.yaml. */
#pragma once

#include "registry/language.h"

/*
 * Merges a `name: {keys}` entry over `language`, and checks that the result can be run. Given `refused`, the
 * entry is a server's: it cannot change `host` or turn the network on, and the keys that tried are added
 * there.
 */
bool schema_apply(struct language *language, const struct yaml_entry *entry, struct strlist *refused,
                  struct error *err);
