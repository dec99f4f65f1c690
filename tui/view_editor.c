#include "tui/view.h"

#include <string.h>

static const struct style TOKEN_STYLES[TOKEN_STYLE_COUNT] = {
    [TOKEN_PLAIN] = {COLOUR_DEFAULT, COLOUR_DEFAULT, 0},
    [TOKEN_KEYWORD] = {COLOUR_MAGENTA, COLOUR_DEFAULT, STYLE_BOLD},
    [TOKEN_BUILTIN] = {COLOUR_CYAN, COLOUR_DEFAULT, 0},
    [TOKEN_STRING] = {COLOUR_GREEN, COLOUR_DEFAULT, 0},
    [TOKEN_NUMBER] = {COLOUR_YELLOW, COLOUR_DEFAULT, 0},
    [TOKEN_COMMENT] = {COLOUR_DEFAULT, COLOUR_DEFAULT, STYLE_DIM},
};

static bool is_selected(const struct editor *editor, struct position position)
{
    struct position from;
    struct position to;

    return editor_selection(editor, &from, &to) && position_compare(from, position) <= 0 &&
           position_compare(position, to) < 0;
}

static void draw_line(const struct app *app, struct rect space, size_t number)
{
    const struct editor *editor = &app->document->editor;
    const struct buffer *line = textbuf_line(editor->text, number);
    unsigned char tokens[HIGHLIGHT_MAX_BYTES];
    int column = 0;

    highlight_line(app->document->highlighter, editor->text, number, tokens);
    /* One further, for the newline, which shows when it is selected. */
    for (size_t at = 0; at <= line->length;) {
        const struct glyph glyph =
            at < line->length ? glyph_at(line->data + at, line->length - at, column) : glyph_at(" ", 1, 0);
        const int x = column - editor->left_column;
        struct style style = at < LESSER(line->length, sizeof tokens) ? TOKEN_STYLES[tokens[at]] : PLAIN;

        if (x + glyph.width > space.columns) {
            if (at < line->length)
                screen_text(app->screen, &(struct rect){space.top, space.left + space.columns, 1, 1}, FAINT,
                            "%s", screen_symbol(app->screen, SYMBOL_MORE));
            return;
        }
        if (glyph.replaced)
            style = BAD;
        if (is_selected(editor, (struct position){number, at}))
            style = SELECTED;
        if (x >= 0)
            screen_glyph(app->screen, space.top, space.left + x, &glyph, style);
        at += glyph.length;
        column += glyph.width;
    }
}

void view_editor(const struct app *app)
{
    struct editor *editor = &app->document->editor;
    const struct rect frame = app->layout.editor;
    const struct rect inside = rect_inside(frame);
    const size_t count = textbuf_line_count(editor->text);
    const int digits = GREATER((int)strlen(quantity_format_count((int64_t)count).text), 2);
    const struct rect text = {inside.top, inside.left + digits + 1, inside.rows, inside.columns - digits - 1};
    const int column =
        glyph_column(buffer_text(textbuf_line(editor->text, editor->cursor.line)), editor->cursor.offset);
    const bool focused = view_has_focus(app, PANE_EDITOR);
    struct rect edge = {frame.top + frame.rows - 1, inside.left, 1, inside.columns - 1};

    screen_frame(app->screen, frame, focused, "Editor");
    editor_reveal(editor, text.rows, text.columns);
    for (int row = 0; row < inside.rows && editor->top_line + (size_t)row < count; row++) {
        const size_t line = editor->top_line + (size_t)row;
        struct rect gutter = rect_row(inside, row);

        screen_text(app->screen, &gutter, line == editor->cursor.line ? PLAIN : FAINT, "%*zu", digits,
                    line + 1);
        draw_line(app, rect_row(text, row), line);
    }
    screen_text_right(app->screen, &edge, FAINT, " %zu:%d ", editor->cursor.line + 1, column + 1);
    view_scroll_marks(app->screen, frame, editor->top_line > 0,
                      editor->top_line + (size_t)inside.rows < count);
    if (focused)
        screen_place_cursor(app->screen, text.top + (int)(editor->cursor.line - editor->top_line),
                            text.left + column - editor->left_column);
}
