/* Drawing the app. Each part has a file of its own. They change nothing but how far a pane is scrolled. */
#pragma once

#include "tui/app.h"

void view_draw(struct app *app, struct pty_size size);

void view_header(const struct app *app);
void view_gauges(const struct app *app);
void view_key_bar(const struct app *app);
void view_picker(struct app *app);
void view_editor(const struct app *app);
void view_output(const struct app *app);
void view_matrix(struct app *app);
void view_dialog(const struct app *app, struct pty_size size);

bool view_has_focus(const struct app *app, enum pane pane);
/* Scrolls a list as little as shows its cursor. */
void view_follow_cursor(size_t *top, size_t cursor, size_t count, int rows);
/* Marks on a frame's bottom edge that there is more above or below. */
void view_scroll_marks(const struct screen *screen, struct rect frame, bool above, bool below);
