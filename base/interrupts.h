/* The signals that ask runpad to end. */
#pragma once

#include "base/loop.h"

struct interrupts {
    void (*on_interrupt)(void *context);
    void *context;
    int received; /* the first that came, or 0 */
    struct event *events[4];
};

/* One that the caller ignores, as nohup does HUP, stays ignored. */
void interrupts_watch(struct interrupts *interrupts, struct event_base *loop);
void interrupts_release(struct interrupts *interrupts);
/* Ends this process by that signal, which tells a shell to leave its loop as well. Returns 128 plus it if it
 * cannot. */
int die_of(int signal_number);
