/* Pseudo-terminals. */
#pragma once

#include "base/error.h"

struct pty_size {
    int rows;
    int columns;
};

/* The master does not block, and neither end becomes this process's controlling terminal. */
bool pty_open(int *master, int *slave, struct pty_size size, struct error *err);
void pty_resize(int master, struct pty_size size);
/* 24 by 80 if `fd` has no size. */
struct pty_size pty_size_of(int fd);

/* A shell sends no signal when it brings a running job to the foreground, so that has to be polled for. */
enum {
    FOREGROUND_POLL_MS = 100
};

/* Whether `fd` is this process's terminal, and another job has it. */
bool pty_in_background(int fd);
