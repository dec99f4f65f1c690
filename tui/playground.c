#include "tui/playground.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/interrupts.h"
#include "tui/files.h"
#include "tui/input.h"
#include "tui/keymap.h"
#include "tui/venue.h"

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
        app->untouched = false;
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
    app->picker.registry = setup->registry;
    app->runner.verdict = verdict_blank();
    venue_begin(app);
    if (setup->file)
        files_show(app, setup->file);
    app_redraw(app);
    venue_probe(app);
}

static void end(struct playground *self)
{
    struct app *app = &self->app;

    comparison_close(&app->comparison);
    free(app->comparison.chosen);
    runner_release(&app->runner);
    venue_release(app);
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
    struct playground self = {.app = {.setup = setup, .limits = setup->limits, .untouched = true},
                              .escape_delay_ms = escape_delay(),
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
