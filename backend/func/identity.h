/* Who a container's users are on the host, and how a process becomes one of them. */
#pragma once

#include "backend/func/process.h"

struct id_range {
    uint32_t inside;
    uint32_t outside;
    uint32_t size;
};

/* No ranges means no user namespace: every ID is itself. */
struct id_map {
    struct id_range *ranges;
    size_t count;
};

struct identity {
    struct id_map users;
    struct id_map groups;
    bool privileged;     /* funC has CAP_SYS_ADMIN */
    bool can_set_groups; /* and CAP_SETGID */
};

/* Reads the mappings from `linux`. An unprivileged caller always gets a user namespace, mapped to itself. */
bool identity_read(struct identity *identity, struct field linux_section, bool user_namespace,
                   const struct process *main, struct error *err);
void identity_release(struct identity *identity);

/* The ID on the host, or -1 when it is not mapped. */
int64_t id_map_outside(const struct id_map *map, uint32_t inside);
/* Whether the process's user and groups exist in the container. */
bool identity_check(const struct identity *identity, const struct process *process, struct error *err);
/* Writes the maps of the new user namespace that `pid` is in. */
bool identity_write_maps(const struct identity *identity, pid_t pid, struct error *err);

/* Takes on the process's user and groups. Capabilities stay as they are. */
bool identity_assume(const struct identity *identity, const struct process *process, struct error *err);
/* Drops every capability that is not in `sets`. */
bool identity_limit_capabilities(const uint64_t sets[CAPABILITY_SET_COUNT], struct error *err);
/* Adds the likely cause and the remedy to an error from setting up namespaces, if this machine restricts
 * them. */
void identity_explain_refusal(const struct identity *identity, struct error *err);
