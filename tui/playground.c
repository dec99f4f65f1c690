#include "tui/playground.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/interrupts.h"
#include "tui/files.h"
#include "tui/input.h"
#include "tui/keymap.h"

enum {
    CHUNK_BYTES = 16384,
    USUAL_ESCAPE_DELAY_MS = 25,
    LONGEST_ESCAPE_DELAY_MS = 5000
};

struct playground {
    struct app app;
    struct key_reader reader;
    int64_t escape_delay_ms;
    struct event *escape_timer;
    struct run *probe;
    bool untouched; /* so the choice of language can still be improved on */
    struct interrupts interrupts;
};

static void take_keys(struct playground *self, bool impatient);

static void on_escape_overdue(LOOP_UNUSED, void *context)
{
    take_keys(context, true);
}

static void take_keys(struct playground *self, bool impatient)
{
    struct app *app = &self->app;
    struct key key;

    loop_release(&self->escape_timer);
    while (!app->quitting && key_reader_next(&self->reader, impatient, &key)) {
        self->untouched = false;
        input_handle_key(app, key, &self->reader);
    }
    if (key_reader_waits(&self->reader))
        self->escape_timer = loop_after(app->setup->loop, self->escape_delay_ms, on_escape_overdue, self);
    if (app->quitting)
        event_base_loopbreak(app->setup->loop);
    else if (!self->reader.in_paste)
        app_redraw(app);
}

static void on_terminal_readable(LOOP_UNUSED, void *context)
{
    struct playground *self = context;
    char chunk[CHUNK_BYTES];
    const ssize_t got = read(STDIN_FILENO, chunk, sizeof chunk);

    if (got > 0) {
        key_reader_feed(&self->reader, chunk, (size_t)got);
        take_keys(self, false);
    } else if (got == 0 || (errno != EINTR && errno != EAGAIN)) {
        event_base_loopbreak(self->app.setup->loop); /* the terminal is gone, whether or not SIGHUP says so */
    }
}

static void on_terminal_signal(evutil_socket_t signal_number, short what, void *context)
{
    struct app *app = context;

    (void)what;
    if (signal_number == SIGTSTP) {
        screen_suspend(app->screen);
        raise(SIGSTOP);
    }
    if (signal_number != SIGWINCH)
        screen_resume(app->screen);
    app_redraw(app);
}

static void on_interrupt(void *context)
{
    event_base_loopbreak(context);
}

/* The language asked for, or else the first that has a version ready. */
static void choose_first_runtime(struct app *app)
{
    const struct playground_setup *setup = app->setup;
    struct runtime runtime = setup->runtime;

    for (size_t i = 0; i < registry_count(setup->registry) && !runtime.language; i++) {
        AUTO_STRLIST struct strlist ready = {0};

        backend_ready_versions(setup->backend, registry_at(setup->registry, i), &ready);
        if (ready.count)
            runtime.language = registry_at(setup->registry, i);
    }
    if (!runtime.language)
        runtime.language = registry_at(setup->registry, 0);
    app_choose(app, runtime);
}

static void on_surveyed(void *context)
{
    struct playground *self = context;
    struct app *app = &self->app;

    app->surveying = false;
    if (self->untouched)
        choose_first_runtime(app);
    else if (app->focus != PANE_PICKER)
        app_choose(app, (struct runtime){app->document->language, NULL});
    picker_refresh(&app->picker);
    if (app->run_when_surveyed)
        runner_start(app);
    app_redraw_soon(app);
}

static void on_probe_event(void *context, const struct run_event *event)
{
    struct playground *self = context;

    if (event->kind != RUN_FINISHED)
        return;
    self->app.enforcement = event->verdict->enforcement;
    /* Better known now than at the first run. */
    if (event->verdict->status == STATUS_ERROR && !self->app.runner.has_run)
        self->app.runner.verdict = *event->verdict;
    run_release(&self->probe);
    app_redraw_soon(&self->app);
}

static int64_t escape_delay(void)
{
    const char *text = getenv("ESCDELAY");
    int64_t delay = 0;
    struct error ignored;

    return text && quantity_parse_count(text, &delay, &ignored) ? LESSER(delay, LONGEST_ESCAPE_DELAY_MS)
                                                                : USUAL_ESCAPE_DELAY_MS;
}

static void begin(struct playground *self)
{
    struct app *app = &self->app;
    const struct playground_setup *setup = app->setup;

    app->keymap = keymap_new();
    app->documents = xcalloc(registry_count(setup->registry), sizeof(struct document *));
    app->picker = (struct picker){.registry = setup->registry, .backend = setup->backend};
    app->runner.verdict = verdict_blank();
    app->surveying = !backend_survey(setup->backend, NULL, on_surveyed, self);
    choose_first_runtime(app);
    if (setup->file)
        files_show(app, setup->file);
    app_redraw(app);
    self->probe = run_probe(setup->backend, (struct run_observer){on_probe_event, self});
}

static void end(struct playground *self)
{
    struct app *app = &self->app;

    run_release(&self->probe);
    runner_release(&app->runner);
    loop_release(&self->escape_timer);
    loop_release(&app->redraw);
    key_reader_release(&self->reader);
    dialog_release(&app->dialog);
    picker_release(&app->picker);
    keymap_release(&app->keymap);
    for (size_t i = 0; i < registry_count(app->setup->registry); i++)
        document_release(&app->documents[i]);
    free(app->documents);
    free(app->notice);
    buffer_release(&app->clipboard);
}

bool playground_run(const struct playground_setup *setup, int *interrupt, struct error *err)
{
    struct playground self = {.app = {.setup = setup, .limits = setup->limits},
                              .escape_delay_ms = escape_delay(),
                              .untouched = true,
                              .interrupts = {.on_interrupt = on_interrupt, .context = setup->loop}};
    /* These come before ncurses starts, which installs its own handlers only where there are none. */
    struct event *events[] = {
        loop_on_readable(setup->loop, STDIN_FILENO, on_terminal_readable, &self),
        loop_on_signal(setup->loop, SIGWINCH, on_terminal_signal, &self.app),
        loop_on_signal(setup->loop, SIGTSTP, on_terminal_signal, &self.app),
        loop_on_signal(setup->loop, SIGCONT, on_terminal_signal, &self.app),
    };

    interrupts_watch(&self.interrupts, setup->loop);
    self.app.screen = screen_open(err);

    const bool opened = self.app.screen != NULL;

    if (opened) {
        begin(&self);
        event_base_dispatch(setup->loop);
        screen_release(&self.app.screen);
        end(&self);
    }
    for (size_t i = 0; i < COUNT_OF(events); i++)
        loop_release(&events[i]);
    interrupts_release(&self.interrupts);
    *interrupt = self.interrupts.received;
    return opened;
}
