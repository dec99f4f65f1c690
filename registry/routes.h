/* The documents of the HTTP API. The caller frees each result. */
#pragma once

#include "base/json.h"
#include "registry/config.h"
#include "registry/registry.h"

#define ROUTE_LIMITS "/api/v1/k8s-limits"
#define ROUTE_EXAMPLES "/api/v1/example-scripts"
#define ROUTE_LANGUAGES "/api/v1/languages"

struct route_source {
    const struct registry *registry;
    const struct config *config;
    const struct limits *flags;
};

NEVER_NULL cJSON *route_limits(const struct route_source *source);
NEVER_NULL cJSON *route_examples(const struct route_source *source);
/* In the form of languages.yaml, with the limits that were set, but without `host` and the network. */
NEVER_NULL cJSON *route_languages(const struct route_source *source);
/* Adds a note for each of those two that the teacher has set. */
void routes_list_withheld(const struct route_source *source, struct strlist *notes);

/* Puts the first two in the form of the third, for the languages that `registry` has. `examples` may be NULL.
 */
cJSON *routes_read_original(const struct registry *registry, const cJSON *limits, const cJSON *examples,
                            struct strlist *notes, struct error *err);
