/* What one version did, and whether two did the same. */
#pragma once

#include "backend/backend.h"
#include "base/pattern.h"
#include "base/spool.h"

enum {
    FLOOD_SHOWN_BYTES = 64 * 1024
};

struct outcome {
    struct verdict verdict;
    struct spool output[2]; /* by stream, as written */
    struct spool bare[2];   /* the stream that has a failure's tracebacks, without them */
    bool has_bare[2];
    struct pattern *own_marks; /* the toolchain's version and folder */
};

/* Once the verdict and the output are in. `location` is a host toolchain's program, or NULL. */
void outcome_conclude(struct outcome *outcome, const struct language *language, const char *location,
                      bool streams_apart);
bool outcomes_alike(const struct outcome *a, const struct outcome *b);
/* What there is to show of a stream: of a flood, only the start. The caller releases it. */
struct buffer outcome_stream(const struct outcome *outcome, enum run_stream stream);
/* The text is both streams, as a terminal would have had them if it had got standard error last. */
size_t outcome_text_length(const struct outcome *outcome);
/* Where in each one's text the two first differ in more than their toolchains' own marks. */
void outcomes_find_difference(const struct outcome *a, const struct outcome *b, size_t offsets[2]);
/* Appends as much of that range of the text as there is. */
void outcome_read_text(const struct outcome *outcome, size_t offset, size_t length, struct buffer *text);
void outcome_release(struct outcome *outcome);
