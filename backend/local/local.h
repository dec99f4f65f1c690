/* The local backend: a funC container for each run. */
#pragma once

#include "backend/local/toolchains.h"
#include "backend/provider.h"

struct local_backend {
    struct backend base;
    struct toolchains *toolchains;
    char *runs_path; /* each run leases a folder there for its bundle */
    int runs;
};

struct backend *local_open(const struct backend *common, struct error *err);
