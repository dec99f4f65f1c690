#include "backend/local/local_run.h"

#include <stdlib.h>

#include "backend/local/container_run.h"
#include "base/text.h"

/* Each stage is a run of its own, whose events pass through this one. */
struct local_run {
    struct run base;
    struct local_backend *backend;
    struct run_request request;
    struct run *stage;
    struct event *timer;
    struct language *probe_language;
};

static void pass_on(void *context, const struct run_event *event)
{
    struct local_run *run = context;

    run->base.phase = event->phase;
    if (event->kind != RUN_OUTPUT)
        run->base.verdict = *event->verdict;
    run_emit(&run->base, *event);
}

static void start_container(struct local_run *run, const struct provision *provision)
{
    run->stage = container_run_start(run->backend, &run->request, provision, &run->base.verdict,
                                     (struct run_observer){pass_on, run});
}

static void start_on_host(struct local_run *run, const struct toolchain *toolchain)
{
    AUTO_PROVISION struct provision provision = {0};

    run->base.verdict.source = SOURCE_HOST;
    text_copy(run->base.verdict.exact_version, EXACT_VERSION_SIZE, toolchain ? toolchain->version : "");
    provision_from_host(&provision, toolchain, run->request.limits.value[LIMIT_NETWORK]);
    start_container(run, &provision);
}

static void stop(struct run *base)
{
    const struct local_run *run = (const struct local_run *)base;

    if (run->stage)
        run_stop(run->stage);
}

static void hold_output(struct run *base, bool held)
{
    const struct local_run *run = (const struct local_run *)base;

    if (run->stage)
        run_hold_output(run->stage, held);
}

static void type(struct run *base, const char *bytes, size_t length)
{
    const struct local_run *run = (const struct local_run *)base;

    if (run->stage)
        run_type(run->stage, bytes, length);
}

static void end_input(struct run *base)
{
    const struct local_run *run = (const struct local_run *)base;

    if (run->stage)
        run_end_input(run->stage);
}

static void resize(struct run *base, struct pty_size size)
{
    struct local_run *run = (struct local_run *)base;

    run->request.size = size;
    if (run->stage)
        run_resize(run->stage, size);
}

static void set_paused(struct run *base, bool paused)
{
    const struct local_run *run = (const struct local_run *)base;

    if (run->stage)
        run_pause(run->stage, paused);
}

static struct run *open_shell(struct run *base, struct pty_size size, struct run_observer observer)
{
    return run_open_shell(((struct local_run *)base)->stage, size, observer);
}

static void free_run(struct run *base)
{
    struct local_run *run = (struct local_run *)base;

    loop_release(&run->timer);
    run_release(&run->stage);
    if (run->probe_language)
        language_free(run->probe_language);
    free(run);
}

static struct local_run *new_run(struct local_backend *backend, const struct run_request *request,
                                 struct run_observer observer)
{
    static const struct run_ops ops = {stop,   hold_output, type,       end_input,
                                       resize, set_paused,  open_shell, free_run};
    struct local_run *run = xcalloc(1, sizeof *run);

    *run = (struct local_run){.base = {.ops = &ops, .observer = observer, .verdict = verdict_blank()},
                              .backend = backend,
                              .request = *request};
    return run;
}

struct run *local_run_start(struct local_backend *backend, const struct run_request *request,
                            struct run_observer observer)
{
    struct local_run *run = new_run(backend, request, observer);
    const struct runtime runtime = request->runtime;
    struct error err;

    if (backend_status(&backend->base, runtime).readiness == RUNTIME_READY) {
        start_on_host(run, toolchains_find(backend->toolchains, runtime));
        return &run->base;
    }
    error_record(&err, "%s %s is not on this machine", runtime.language->name, runtime.version);
    backend_name_ready(&backend->base, runtime.language, &err);
    run->timer = run_fail_soon(&run->base, backend->base.loop, STATUS_UNAVAILABLE, &err);
    return &run->base;
}

struct run *local_run_probe(struct local_backend *backend, struct run_observer observer)
{
    static const struct buffer empty_script = {0};
    static const struct run_extras no_extras = {0};
    struct language *language = xcalloc(1, sizeof *language);
    const struct run_request request = {{language, ""},   &empty_script,  &no_extras,
                                        limits_default(), STREAMS_MERGED, {0, 0}};
    struct local_run *run = new_run(backend, &request, observer);

    language->file_ext = xstrdup("txt");
    strlist_add(&language->interpreter, "true");
    run->probe_language = language;
    start_on_host(run, NULL);
    return &run->base;
}

const cJSON *local_run_report(const struct run *run)
{
    const struct run *stage = ((const struct local_run *)run)->stage;

    return stage ? container_run_report(stage) : NULL;
}
