/* Which cluster to use, and as whom: from kubeconfig files, merged as kubectl merges them, or from inside a
 * pod. */
#pragma once

#include "base/buffer.h"
#include "base/error.h"
#include "base/strlist.h"

/* What the user named; NULL for each that they did not. */
struct kube_choice {
    const char *kubeconfig;
    const char *context;
    const char *namespace_name;
};

/* A certificate or a key: PEM text, or else a file that is read when it is needed. */
struct pem_source {
    struct buffer data;
    char *file;
};

struct exec_plugin {
    char *api_version;
    struct strlist args; /* the command first; empty if there is no plugin */
    struct strlist env;
    char *install_hint;
    bool wants_cluster;
};

/* Texts are NULL unless set. */
struct kube_target {
    char *context;
    char *namespace_name;
    char *server;
    struct pem_source authority;
    bool insecure;
    char *server_name;
    char *proxy;
    struct pem_source certificate;
    struct pem_source key;
    char *token;
    char *token_file;
    char *basic;                  /* "user:password" */
    struct strlist impersonation; /* whole headers */
    struct exec_plugin plugin;
    bool in_pod; /* so the context is no kubeconfig's */
};

#define AUTO_TARGET AUTO(kube_target_release)

/* No message ever quotes a secret. */
bool kube_target_load(struct kube_target *target, const struct kube_choice *choice, struct error *err);
void kube_target_release(struct kube_target *target);
/* Adds the name of each context. `kubeconfig` may be NULL. */
bool kube_list_contexts(const char *kubeconfig, struct strlist *names, struct error *err);
