/* How far a pull, or other work ahead of a run, has come. */
#pragma once

#include "base/quantity.h"

struct run_progress {
    const char *subject; /* "pulling python:3.12-slim" */
    int64_t done_bytes;
    int64_t total_bytes; /* each of these two may be UNMEASURED */
    int64_t bytes_per_second;
    const char *detail; /* what it is at, or waiting for; or NULL */
};

/* "12Mi of 45Mi, 3.1Mi/s, 11 s left", with the detail but without the subject. The caller frees the result.
 */
NEVER_NULL char *progress_describe(const struct run_progress *progress);
