#include "tui/app.h"

#include <stdlib.h>

#include "tui/view.h"

enum {
    FRAME_MS = 16
};

void app_choose(struct app *app, struct runtime runtime)
{
    size_t index = 0;

    while (registry_at(app->setup->registry, index) != runtime.language)
        index++;
    if (!app->documents[index])
        app->documents[index] = document_new(runtime.language);
    app->document = app->documents[index];
    if (runtime.version) {
        string_assign(&app->document->version, runtime.version);
        app->document->version_chosen = true;
    } else if (!app->document->version_chosen) {
        free(app->document->version);
        app->document->version = backend_default_version(app->backend, runtime.language);
    }
    picker_show(&app->picker, app_runtime(app));
}

struct runtime app_runtime(const struct app *app)
{
    return (struct runtime){app->document->language, app->document->version};
}

struct limits app_limits(const struct app *app)
{
    return config_limits(app->setup->config, app->document->language, &app->limits);
}

void app_focus(struct app *app, enum pane pane)
{
    if (app->focus == PANE_PICKER || pane == PANE_PICKER)
        picker_show(&app->picker, app_runtime(app));
    if (pane != PANE_MATRIX)
        comparison_close(&app->comparison);
    app->focus = pane;
}

void app_open_dialog(struct app *app, struct dialog *dialog)
{
    dialog_release(&app->dialog);
    app->dialog = dialog;
}

void app_say(struct app *app, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    free(app->notice);
    app->notice = xvformat(format, arguments);
    app->notice_is_bad = false;
    va_end(arguments);
}

void app_complain(struct app *app, const struct error *err)
{
    app_say(app, "%s", err->message);
    app->notice_is_bad = true;
}

static void on_redraw_due(LOOP_UNUSED, void *context)
{
    app_redraw(context);
}

void app_redraw_soon(struct app *app)
{
    if (!app->redraw)
        app->redraw = loop_after(app->setup->loop, FRAME_MS, on_redraw_due, app);
}

void app_redraw(struct app *app)
{
    const struct pty_size size = screen_begin(app->screen);

    loop_release(&app->redraw);
    app->layout = layout_for(size, app->focus == PANE_PICKER);
    runner_resize(&app->runner, layout_console_size(&app->layout));
    view_draw(app, size);
    screen_finish(app->screen);
}
