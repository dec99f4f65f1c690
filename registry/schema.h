/* The keys of languages.yaml. */
#pragma once

#include "registry/language.h"

/* Merges a `name: {keys}` entry over `language`, and checks that the result can be run. */
bool schema_apply(struct language *language, const struct yaml_entry *entry, struct error *err);
