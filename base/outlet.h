/* Writing to a descriptor without ever blocking the loop on a slow reader. */
#pragma once

#include "base/buffer.h"
#include "base/loop.h"

struct outlet {
    struct event_base *loop;
    int fd;
    /* Called when a backlog has cleared, or a write has failed. */
    void (*on_change)(void *context);
    void *context;

    struct buffer backlog;
    struct event *writable;
    int failure;    /* errno of a failed write, after which all is dropped; or 0 */
    bool line_open; /* the last byte was no newline */
};

void outlet_write(struct outlet *outlet, const char *data, size_t length);
void outlet_release(struct outlet *outlet);
