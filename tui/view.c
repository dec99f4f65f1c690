#include "tui/view.h"

bool view_has_focus(const struct app *app, enum pane pane)
{
    return app->focus == pane && !app->dialog;
}

void view_follow_cursor(size_t *top, size_t cursor, size_t count, int rows)
{
    const size_t height = (size_t)GREATER(rows, 1);

    *top = LESSER(*top, LESSER(cursor, count - LESSER(count, height)));
    if (cursor >= *top + height)
        *top = cursor + 1 - height;
}

void view_scroll_marks(const struct screen *screen, struct rect frame, bool above, bool below)
{
    struct rect edge = {frame.top + frame.rows - 1, frame.left + 2, 1, frame.columns - 4};

    if (above || below)
        screen_text(screen, &edge, FAINT, " %s%s ", above ? screen_symbol(screen, SYMBOL_UP) : "",
                    below ? screen_symbol(screen, SYMBOL_DOWN) : "");
}

void view_draw(struct app *app, struct pty_size size)
{
    if (!app->layout.fits) {
        AUTO_FREE char *notice = xformat("This window is %dx%d, and runpad needs %dx%d.", size.columns,
                                         size.rows, LEAST_COLUMNS, LEAST_ROWS);

        screen_paragraph(app->screen, (struct rect){0, 0, size.rows, size.columns}, PLAIN, notice);
        return;
    }
    view_header(app);
    if (app->focus == PANE_MATRIX) {
        view_matrix(app);
    } else {
        view_editor(app);
        view_output(app);
        view_picker(app);
        view_gauges(app);
    }
    view_key_bar(app);
    if (app->dialog)
        view_dialog(app, size);
}
