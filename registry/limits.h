/* What a run may use. One table names each limit for the flags, the YAML files and the dialog. */
#pragma once

#include "base/quantity.h"
#include "base/yaml.h"

enum limit {
    LIMIT_CPU,        /* millicores */
    LIMIT_MEMORY,     /* bytes */
    LIMIT_TIMEOUT,    /* milliseconds */
    LIMIT_PIDS,       /* processes and threads */
    LIMIT_MAX_OUTPUT, /* bytes */
    LIMIT_TMP_SIZE,   /* bytes */
    LIMIT_NETWORK,    /* 0 or 1 */
    LIMIT_BUILD_CPU,
    LIMIT_BUILD_MEMORY,
    LIMIT_BUILD_TIMEOUT,
    LIMIT_BUILD_PIDS,
    LIMIT_COUNT,
};

/* What a pod asks a cluster to reserve, unless its limit is lower. */
enum {
    CPU_REQUEST_MILLIS = 200
};

/* One layer of settings. All zeroes sets nothing. */
struct limits {
    int64_t value[LIMIT_COUNT];
    bool is_set[LIMIT_COUNT];
};

struct limits limits_default(void);
/* Copies whatever `layer` sets. */
void limits_override(struct limits *limits, const struct limits *layer);
/* Parses `text`, checks its range, and sets the limit. */
bool limits_set(struct limits *limits, enum limit limit, const char *text, struct error *err);
/* Reads the entry's mapping of keys to values. */
bool limits_read_yaml(struct limits *limits, const struct yaml_entry *entry, struct error *err);
/* In a form that limits_set reads back. */
struct quantity_text limits_format(const struct limits *limits, enum limit limit);

/* "max_output" in YAML and JSON, and "--max-output" on the command line. */
NEVER_NULL const char *limit_key(enum limit limit);
NEVER_NULL const char *limit_flag(enum limit limit);
/* The limit that takes this one's place during a build; itself if there is none. */
enum limit limit_for_build(enum limit limit);
