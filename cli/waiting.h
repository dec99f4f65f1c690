/* Waiting for a run that has no output, such as a pull, with its progress shown and Ctrl-C to cancel it. */
#pragma once

#include "backend/backend.h"
#include "base/interrupts.h"
#include "cli/progress_line.h"

struct waiting {
    struct event_base *loop;
    struct run *run;
    struct progress_line line;
    struct interrupts interrupts;
    struct verdict verdict;
};

/* Returns the observer to start the run with. */
struct run_observer waiting_begin(struct waiting *waiting, struct event_base *loop);
/* Releases the run once it has finished, and leaves its verdict. Returns the signal that interrupted it, or
 * 0. */
int waiting_finish(struct waiting *waiting, struct run *run);
