/* What a container's root is made of, apart from the script. */
#pragma once

#include "backend/local/toolchains.h"

struct provision {
    struct strlist binds;     /* paths of the host, mounted read-only at the same place */
    struct strlist masked;    /* folders beneath those that must look empty */
    struct named_text *links; /* symbolic links: `name` points to `text` */
    size_t link_count;
    struct strlist env;
};

#define AUTO_PROVISION AUTO(provision_release)

/* The system's libraries and programs, and the toolchain, which may be NULL. */
void provision_from_host(struct provision *provision, const struct toolchain *toolchain, bool network);
void provision_release(struct provision *provision);
