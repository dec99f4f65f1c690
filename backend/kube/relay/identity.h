/* The credentials to send just now. They are kept in memory only. */
#pragma once

#include <time.h>

#include "backend/kube/kubeconfig.h"

struct kube_identity {
    char *authorization; /* a whole header, or NULL */
    struct buffer certificate;
    struct buffer key;
    struct buffer authority; /* the cluster's; empty for the system's */
    bool known;
    time_t expires; /* 0 for never */
    int generation; /* goes up with each renewal */
};

/* Reads the files or runs the plugin, if that has not been done or what it gave has run out. */
bool kube_identity_refresh(struct kube_identity *identity, const struct kube_target *target,
                           struct error *err);
void kube_identity_release(struct kube_identity *identity);
