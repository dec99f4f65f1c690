/* The event loop, from libevent. */
#pragma once

#include <event2/event.h>
#include <stdint.h>

#include "base/error.h"

/* The first two parameters of a callback that needs neither. */
#define LOOP_UNUSED \
    evutil_socket_t unused_fd __attribute__((unused)), short unused_what __attribute__((unused))

/* A loop that can wait on any descriptor, regular files and /dev/null included. */
struct event_base *loop_new(struct error *err);

/* Each returns an event that is already being waited for, and that fires until it is released. */
NEVER_NULL struct event *loop_on_readable(struct event_base *loop, int fd, event_callback_fn callback,
                                          void *context);
NEVER_NULL struct event *loop_on_writable(struct event_base *loop, int fd, event_callback_fn callback,
                                          void *context);
NEVER_NULL struct event *loop_on_signal(struct event_base *loop, int signal_number,
                                        event_callback_fn callback, void *context);
/* Fires once. */
NEVER_NULL struct event *loop_after(struct event_base *loop, int64_t milliseconds, event_callback_fn callback,
                                    void *context);
/* Frees an event, if there is one, and leaves NULL. Safe inside its own callback. */
void loop_release(struct event **event);
