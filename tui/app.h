/* The playground's state, which its actions change and its views draw. */
#pragma once

#include "tui/comparison.h"
#include "tui/dialog.h"
#include "tui/layout.h"
#include "tui/picker.h"
#include "tui/playground.h"
#include "tui/runner.h"

enum pane {
    PANE_EDITOR,
    PANE_OUTPUT,
    PANE_PICKER,
    PANE_MATRIX, /* in place of the others, for as long as it has the focus */
};

struct keymap;

struct app {
    const struct playground_setup *setup;
    struct backend *backend;
    struct backend *opened_backend; /* owned, once the user has switched from the setup's */
    struct run *probe;
    struct screen *screen;
    struct layout layout;
    struct keymap *keymap;
    struct document **documents; /* by the language's place in the registry; NULL until it is first shown */
    struct document *document;
    struct picker picker;
    struct runner runner;
    struct comparison comparison;
    struct dialog *dialog;
    enum pane focus;
    struct limits limits;           /* from flags and from the dialog */
    struct enforcement enforcement; /* as last learned */
    struct buffer clipboard;
    bool selecting; /* Shift came with the key being handled */
    bool untouched; /* so the choice of language can still be improved on */
    bool surveying;
    bool run_when_surveyed;
    char *notice; /* in place of the key bar, until the next key; or NULL */
    bool notice_is_bad;
    struct event *redraw;
    bool quitting;
};

/* Shows a language's document. A NULL version keeps the one that it has. */
void app_choose(struct app *app, struct runtime runtime);
struct runtime app_runtime(const struct app *app);
/* Those in force for the language that is shown. */
struct limits app_limits(const struct app *app);
void app_focus(struct app *app, enum pane pane);
/* Takes the dialog, in place of any that is open. */
void app_open_dialog(struct app *app, struct dialog *dialog);
void app_say(struct app *app, const char *format, ...) PRINTF_LIKE(2, 3);
void app_complain(struct app *app, const struct error *err);
/* Draws within a frame's time. Calls that come meanwhile cost nothing. */
void app_redraw_soon(struct app *app);
void app_redraw(struct app *app);
