/* What a container's root is made of, apart from the script. */
#pragma once

#include "backend/image/store.h"
#include "backend/local/toolchains.h"

struct provision {
    char *root;               /* an image's; NULL for an empty one */
    struct strlist binds;     /* paths of the host, mounted read-only at the same place */
    struct strlist masked;    /* folders beneath those that must look empty */
    struct named_text *links; /* symbolic links: `name` points to `text` */
    size_t link_count;
    struct strlist env;
    char *cache;         /* a build cache's folder, or NULL */
    char *cache_setting; /* the NAME=VALUE that leads to it */
    bool cache_keeps_changes;
};

#define AUTO_PROVISION AUTO(provision_release)

/* The system's libraries and programs, and the toolchain, which may be NULL. */
void provision_from_host(struct provision *provision, const struct toolchain *toolchain, bool network);
void provision_from_image(struct provision *provision, const struct stored_image *image, const char *root,
                          bool network);
/* A NULL `path` is no cache. */
void provision_use_cache(struct provision *provision, const struct language *language, const char *path,
                         bool keeps_changes);
void provision_release(struct provision *provision);
