#include "backend/local/local.h"

#include <stdlib.h>

#include "backend/local/examine.h"
#include "backend/local/func_client.h"
#include "backend/local/local_run.h"
#include "base/file.h"
#include "base/lease.h"
#include "base/path.h"
#include "base/text.h"

static bool survey(struct backend *backend, const struct language *language, void (*done)(void *context),
                   void *context)
{
    const struct local_backend *local = (const struct local_backend *)backend;

    return toolchains_survey(local->toolchains, backend->registry, language, done, context);
}

static void add_versions(const struct backend *backend, const struct language *language,
                         struct strlist *versions)
{
    const struct local_backend *local = (const struct local_backend *)backend;

    toolchains_add_versions(local->toolchains, language, versions);
}

static struct runtime_status status(const struct backend *backend, struct runtime runtime)
{
    const struct local_backend *local = (const struct local_backend *)backend;
    const struct toolchain *toolchain = toolchains_find(local->toolchains, runtime);
    struct runtime_status found = {.readiness = RUNTIME_UNAVAILABLE};

    if (toolchain && backend->options.source != SOURCE_IMAGE) {
        found = (struct runtime_status){
            .readiness = RUNTIME_READY, .source = SOURCE_HOST, .location = toolchain->executable};
        text_copy(found.exact_version, sizeof found.exact_version, toolchain->version);
    }
    return found;
}

static bool clean(struct backend *backend, bool thoroughly, struct strlist *removed, struct error *err)
{
    const struct local_backend *local = (const struct local_backend *)backend;
    AUTO_STRLIST struct strlist containers = {0};
    AUTO_STRLIST struct strlist bundles = {0};
    /* funC outlives runpad to clean up, so a container can be left only where its bundle is left too. */
    const bool complete = lease_sweep(local->runs, NULL, NULL, &bundles, err) &&
                          ((!thoroughly && !bundles.count) || func_clean(&containers, err));

    for (size_t i = 0; i < containers.count; i++)
        strlist_take(removed, xformat("container %s", containers.items[i]));
    for (size_t i = 0; i < bundles.count; i++)
        strlist_take(removed, xformat("bundle %s", bundles.items[i]));
    return complete;
}

static struct run *start(struct backend *backend, const struct run_request *request,
                         struct run_observer observer)
{
    return local_run_start((struct local_backend *)backend, request, observer);
}

static struct run *probe(struct backend *backend, struct run_observer observer)
{
    return local_run_probe((struct local_backend *)backend, observer);
}

static void free_backend(struct backend *backend)
{
    struct local_backend *local = (struct local_backend *)backend;

    toolchains_release(&local->toolchains);
    fd_close(&local->runs);
    free(local->runs_path);
    free(local);
}

struct backend *local_open(const struct backend *common, struct error *err)
{
    static const struct backend_ops ops = {
        .name = "local",
        .abilities = CAN_TYPE | CAN_PAUSE | CAN_SHELL | CAN_SHOW_USAGE,
        .survey = survey,
        .add_versions = add_versions,
        .status = status,
        .clean = clean,
        .examine = local_examine,
        .start = start,
        .probe = probe,
        .free = free_backend,
    };
    struct local_backend *local = xcalloc(1, sizeof *local);

    local->base = *common;
    local->base.ops = &ops;
    local->toolchains = toolchains_new(common->loop);
    local->runs_path = path_runtime("runpad");
    local->runs = dir_open_private(local->runs_path, err);
    if (local->runs >= 0)
        return &local->base;
    error_append(err, "set XDG_RUNTIME_DIR to a folder of your own");
    free_backend(&local->base);
    return NULL;
}
