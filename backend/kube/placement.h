/* Creating a run's objects, and waiting its turn while the quota is full. Releasing it deletes them. */
#pragma once

#include "backend/kube/kube.h"
#include "backend/kube/objects.h"

struct placement;

/* None of these may release the placement. */
struct placement_observer {
    /* The pod exists, though it cannot start until the rest does. */
    void (*on_pod)(void *context, const cJSON *pod);
    /* Returns whether to go on waiting. */
    bool (*on_quota_full)(void *context, const char *reason);
    void (*on_no_policy)(void *context, const char *reason);
    void (*on_failure)(void *context, const struct error *cause);
    void *context;
};

NEVER_NULL struct placement *placement_begin(struct kube_backend *backend, struct run_objects *objects,
                                             struct placement_observer observer);
void placement_release(struct placement **placement);
