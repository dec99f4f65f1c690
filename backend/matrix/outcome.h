/* What one version did, and whether two did the same. */
#pragma once

#include "backend/verdict.h"
#include "base/pattern.h"

enum {
    FLOOD_KEPT_BYTES = 64 * 1024
};

struct outcome {
    struct verdict verdict;
    struct buffer output[2]; /* by stream, as written; of a flood, only the start */
    uint64_t flood_hash[2];  /* of what was not kept */
    struct buffer bare[2];   /* a failure's output without its tracebacks */
    bool has_bare;
    struct pattern *own_marks; /* the toolchain's version and folder */
};

/* Once the verdict and the output are in. `location` is a host toolchain's program, or NULL. */
void outcome_conclude(struct outcome *outcome, const struct language *language, const char *location);
bool outcomes_alike(const struct outcome *a, const struct outcome *b);
/* Appends both streams, as a terminal would have had them if it had got standard error last. */
void outcome_append_text(const struct outcome *outcome, struct buffer *text);
void outcome_release(struct outcome *outcome);
