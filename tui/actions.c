#include "tui/actions.h"

#include <stdlib.h>
#include <string.h>

#include "tui/files.h"
#include "tui/limits_form.h"
#include "tui/menus.h"
#include "tui/venue.h"

enum context app_context(const struct app *app)
{
    if (app->focus == PANE_MATRIX)
        return IN_MATRIX;
    if (app->focus != PANE_OUTPUT)
        return app->focus == PANE_EDITOR ? IN_EDITOR : IN_PICKER;
    if (app->runner.shell.console)
        return IN_SHELL;
    return app->runner.script.run && app->runner.extras.input == INPUT_TYPED ? IN_SCRIPT : IN_OUTPUT;
}

bool action_is_available(const struct action *action, const struct app *app)
{
    return !action->available || action->available(app);
}

static bool is_running(const struct app *app)
{
    return app->runner.script.run != NULL;
}

static bool is_typed_at(const struct app *app)
{
    return is_running(app) && app->runner.extras.input == INPUT_TYPED;
}

static bool can_pause(const struct app *app)
{
    return runner_is_live(&app->runner) && !app->runner.paused && backend_can(app->backend, CAN_PAUSE);
}

static bool is_paused(const struct app *app)
{
    return app->runner.paused;
}

static bool has_shell(const struct app *app)
{
    return app->runner.shell.console != NULL;
}

static bool can_open_shell(const struct app *app)
{
    return runner_is_live(&app->runner) && !app->runner.paused && !has_shell(app) &&
           backend_can(app->backend, CAN_SHELL);
}

static bool has_selection(const struct app *app)
{
    return position_compare(app->document->editor.cursor, app->document->editor.anchor) != 0;
}

static bool has_matrix(const struct app *app)
{
    return app->comparison.matrix != NULL;
}

static bool has_example(const struct app *app)
{
    return app->document->language->example_count > 0;
}

/* Makes an action of a function that needs only the app. */
#define PLAINLY(function) \
    static void do_##function(struct app *app, int unused) \
    { \
        (void)unused; \
        function(app); \
    }

PLAINLY(runner_start)
PLAINLY(runner_stop)
PLAINLY(runner_toggle_pause)
PLAINLY(runner_toggle_shell)
PLAINLY(comparison_start)
PLAINLY(comparison_choose_versions)
PLAINLY(comparison_fetch)
PLAINLY(comparison_cancel)
PLAINLY(comparison_toggle_diff)
PLAINLY(comparison_export)
PLAINLY(files_open)
PLAINLY(files_save)
PLAINLY(files_save_as)
PLAINLY(files_quit)
PLAINLY(limits_form_open)
PLAINLY(menus_open_palette)
PLAINLY(menus_open_help)
PLAINLY(venue_open_dialog)

static void focus(struct app *app, int pane)
{
    app_focus(app, (enum pane)pane);
}

static void next_pane(struct app *app, int unused)
{
    (void)unused;
    app_focus(app, app->focus == PANE_EDITOR ? PANE_OUTPUT : PANE_EDITOR);
}

static void choose(struct app *app, int unused)
{
    const struct picker_row *row = picker_current(&app->picker);

    (void)unused;
    if (!row)
        return;
    app_choose(app, (struct runtime){row->language, row->version});
    app_focus(app, PANE_EDITOR);
}

static void end_input(struct app *app, int unused)
{
    (void)unused;
    run_end_input(app->runner.script.run);
}

/* Any other distance is in lines. */
enum {
    SCROLL_PAGE = 2,
    SCROLL_ALL = SCROLLBACK_LINES
};

static void scroll_output(struct app *app, int distance)
{
    const int page = GREATER(app->runner.size.rows - 1, 1);

    console_scroll(runner_shown(&app->runner)->console,
                   abs(distance) == SCROLL_PAGE ? distance / SCROLL_PAGE * page : distance);
    app_focus(app, PANE_OUTPUT);
}

static void move(struct app *app, int motion)
{
    editor_move(&app->document->editor, (enum motion)motion, app->selecting);
}

static void erase(struct app *app, int motion)
{
    editor_erase(&app->document->editor, (enum motion)motion);
}

enum edit {
    NEW_LINE,
    TAB,
    UNINDENT,
    SELECT_ALL,
    DESELECT,
    COPY,
    CUT,
    PASTE,
    UNDO,
    REDO,
    RESET
};

static void edit(struct app *app, int which)
{
    struct editor *editor = &app->document->editor;

    app_focus(app, PANE_EDITOR);
    switch ((enum edit)which) {
    case NEW_LINE:
        editor_new_line(editor);
        break;
    case TAB:
        editor_tab(editor);
        break;
    case UNINDENT:
        editor_unindent(editor);
        break;
    case SELECT_ALL:
        editor_select_all(editor);
        break;
    case COPY:
        editor_copy(editor, &app->clipboard);
        app_say(app, "Copied");
        /* So that the next Ctrl-C stops the run. */
        editor_place(editor, editor->cursor, false);
        break;
    case DESELECT:
        editor_place(editor, editor->cursor, false);
        break;
    case CUT:
        editor_cut(editor, &app->clipboard);
        break;
    case PASTE:
        if (app->clipboard.length)
            editor_insert(editor, app->clipboard.data, app->clipboard.length);
        else
            app_say(app, "Nothing has been copied here; your terminal's own paste key works too");
        break;
    case UNDO:
    case REDO:
        if (!(which == UNDO ? editor_undo(editor) : editor_redo(editor)))
            app_say(app, "Nothing to %s", which == UNDO ? "undo" : "redo");
        break;
    case RESET:
        editor_replace_all(editor, app->document->language->examples[0].text,
                           strlen(app->document->language->examples[0].text));
        break;
    }
}

#define ROUTINE(name, title, keys, contexts, run, argument) \
    { \
        name, title, keys, contexts, run, argument, NULL, NULL, 0, true \
    }
#define MOTION(name, title, keys, motion) ROUTINE(name, title, keys, IN_EDITOR, move, motion)
#define COMMAND(name, title, keys, contexts, run, argument, available) \
    { \
        name, title, keys, contexts, run, argument, available, NULL, 0, false \
    }
#define ON_BAR(name, title, keys, contexts, run, argument, available, label, bar_contexts) \
    { \
        name, title, keys, contexts, run, argument, available, label, bar_contexts, false \
    }

const struct action ACTIONS[] = {
    {"choose", "Choose the runtime under the cursor", "Enter", IN_PICKER, choose, 0, NULL, "Choose",
     IN_PICKER, true},
    ON_BAR("copy", "Copy", "Ctrl-C", IN_EDITOR, edit, COPY, has_selection, "Copy", IN_EDITOR),
    ON_BAR("stop-matrix", "Stop the matrix", "Ctrl-C", IN_MATRIX, do_comparison_cancel, 0, comparison_is_busy,
           "Stop", IN_MATRIX),
    ON_BAR("stop", "Stop the run", "Ctrl-C", OUTSIDE_SHELL, do_runner_stop, 0, is_running, "Stop",
           OUTSIDE_SHELL),
    ON_BAR("run", "Run the script", "Ctrl-R F5", OUTSIDE_SHELL, do_runner_start, 0, NULL, "Run",
           IN_EDITOR | IN_OUTPUT),
    ON_BAR("matrix", "Run on every version, and compare", "Ctrl-T", OUTSIDE_SHELL, do_comparison_start, 0,
           NULL, "All", IN_EDITOR | IN_OUTPUT),
    ON_BAR("fetch", "Matrix: fetch and run the other versions", "f", IN_MATRIX, do_comparison_fetch, 0,
           comparison_can_fetch, "Fetch the rest", IN_MATRIX),
    ON_BAR("diff", "Matrix: switch between a diff and the output", "d Enter", IN_MATRIX,
           do_comparison_toggle_diff, 0, has_matrix, "Diff", IN_MATRIX),
    ON_BAR("end-input", "End the script's input", "Ctrl-D", IN_SCRIPT, end_input, 0, is_typed_at, "End input",
           IN_SCRIPT),
    ON_BAR("pause", "Pause the run", "Ctrl-B F7", OUTSIDE_SHELL, do_runner_toggle_pause, 0, can_pause,
           "Pause", OUTSIDE_SHELL),
    ON_BAR("resume", "Resume the run", "Ctrl-B F7", ANYWHERE, do_runner_toggle_pause, 0, is_paused, "Resume",
           ANYWHERE),
    ON_BAR("shell", "Open a shell in the running container", "Ctrl-N F8", OUTSIDE_SHELL,
           do_runner_toggle_shell, 0, can_open_shell, "Shell", IN_SCRIPT | IN_OUTPUT),
    ON_BAR("close-shell", "Close the shell", "Ctrl-N F8", ANYWHERE, do_runner_toggle_shell, 0, has_shell,
           "Close shell", IN_SHELL),
    {"back", "Back to the editor", "Esc", IN_OUTPUT | IN_SCRIPT | IN_PICKER | IN_MATRIX, focus, PANE_EDITOR,
     NULL, "Editor", IN_OUTPUT | IN_SCRIPT | IN_PICKER | IN_MATRIX, true},
    ON_BAR("export", "Matrix: export as Markdown", "m", IN_MATRIX, do_comparison_export, 0,
           comparison_is_done, "Markdown", IN_MATRIX),
    ON_BAR("versions", "Compare some versions", "v", IN_MATRIX, do_comparison_choose_versions, 0, NULL,
           "Versions", IN_MATRIX),
    ON_BAR("picker", "Choose a language or version", "Ctrl-L", OUTSIDE_SHELL, focus, PANE_PICKER, NULL,
           "Language", IN_EDITOR | IN_OUTPUT),
    ON_BAR("limits", "Change the limits", "Ctrl-K F2", OUTSIDE_SHELL, do_limits_form_open, 0, NULL, "Limits",
           IN_EDITOR | IN_OUTPUT),
    ON_BAR("next-pane", "Switch between editor and output", "Ctrl-W F6", ANYWHERE, next_pane, 0, NULL, "Pane",
           IN_EDITOR | IN_SHELL),
    ON_BAR("palette", "List the commands", "Ctrl-P", ANYWHERE, do_menus_open_palette, 0, NULL, "Commands",
           ANYWHERE),
    ON_BAR("help", "Help: show all keys", "F1", ANYWHERE, do_menus_open_help, 0, NULL, "Help",
           IN_EDITOR | IN_OUTPUT | IN_PICKER),
    ON_BAR("quit", "Quit", "Ctrl-Q", ANYWHERE, do_files_quit, 0, NULL, "Quit", ANYWHERE),

    COMMAND("backend", "Run locally or in Kubernetes", "F4", OUTSIDE_SHELL, do_venue_open_dialog, 0, NULL),
    COMMAND("open", "Open a file", "Ctrl-O", OUTSIDE_SHELL, do_files_open, 0, NULL),
    COMMAND("save", "Save", "Ctrl-S", ANYWHERE, do_files_save, 0, NULL),
    COMMAND("save-as", "Save under another name", "", ANYWHERE, do_files_save_as, 0, NULL),
    COMMAND("reset", "Reset to the example", "", ANYWHERE, edit, RESET, has_example),
    COMMAND("undo", "Undo", "Ctrl-Z", OUTSIDE_SHELL, edit, UNDO, NULL),
    COMMAND("redo", "Redo", "Ctrl-Y", OUTSIDE_SHELL, edit, REDO, NULL),
    COMMAND("cut", "Cut the selection or the line", "Ctrl-X", IN_EDITOR, edit, CUT, NULL),
    COMMAND("paste", "Paste", "Ctrl-V", IN_EDITOR, edit, PASTE, NULL),
    COMMAND("select-all", "Select all", "Ctrl-A", IN_EDITOR, edit, SELECT_ALL, NULL),

    ROUTINE("indent", "Indent", "Tab", IN_EDITOR, edit, TAB),
    ROUTINE("unindent", "Unindent", "Shift-Tab", IN_EDITOR, edit, UNINDENT),
    ROUTINE("new-line", "New line", "Enter", IN_EDITOR, edit, NEW_LINE),
    ROUTINE("deselect", "Drop the selection", "Esc", IN_EDITOR, edit, DESELECT),
    ROUTINE("backspace", "Erase to the left", "Backspace", IN_EDITOR, erase, MOVE_LEFT),
    ROUTINE("delete", "Erase to the right", "Delete", IN_EDITOR, erase, MOVE_RIGHT),
    MOTION("left", "Left (Shift selects, with any move)", "Left", MOVE_LEFT),
    MOTION("right", "Right", "Right", MOVE_RIGHT),
    MOTION("up", "Up", "Up", MOVE_UP),
    MOTION("down", "Down", "Down", MOVE_DOWN),
    MOTION("word-left", "A word to the left", "Ctrl-Left Alt-Left Alt-B", MOVE_WORD_LEFT),
    MOTION("word-right", "A word to the right", "Ctrl-Right Alt-Right Alt-F", MOVE_WORD_RIGHT),
    MOTION("home", "Start of the line", "Home", MOVE_HOME),
    MOTION("end", "End of the line", "End", MOVE_END),
    MOTION("page-up", "A page up", "PgUp", MOVE_PAGE_UP),
    MOTION("page-down", "A page down", "PgDn", MOVE_PAGE_DOWN),
    MOTION("top", "Start of the script", "Ctrl-Home", MOVE_TOP),
    MOTION("bottom", "End of the script", "Ctrl-End", MOVE_BOTTOM),

    ROUTINE("matrix-up", "Matrix: the version before", "Up", IN_MATRIX, comparison_move, -1),
    ROUTINE("matrix-down", "Matrix: the next version", "Down", IN_MATRIX, comparison_move, 1),
    ROUTINE("matrix-page-up", "Matrix: a page back", "PgUp", IN_MATRIX, comparison_scroll, -1),
    ROUTINE("matrix-page-down", "Matrix: a page on", "PgDn", IN_MATRIX, comparison_scroll, 1),
    ROUTINE("matrix-left", "Matrix: to the left", "Left", IN_MATRIX, comparison_pan, -1),
    ROUTINE("matrix-right", "Matrix: to the right", "Right", IN_MATRIX, comparison_pan, 1),

    ROUTINE("scroll-up", "Output: a line back", "Up", IN_OUTPUT, scroll_output, 1),
    ROUTINE("scroll-down", "Output: a line on", "Down", IN_OUTPUT, scroll_output, -1),
    COMMAND("scroll-page-up", "Output: a page back", "PgUp", IN_OUTPUT | IN_SCRIPT | IN_SHELL, scroll_output,
            SCROLL_PAGE, NULL),
    COMMAND("scroll-page-down", "Output: a page on", "PgDn", IN_OUTPUT | IN_SCRIPT | IN_SHELL, scroll_output,
            -SCROLL_PAGE, NULL),
    ROUTINE("scroll-top", "Output: the start", "Home", IN_OUTPUT, scroll_output, SCROLL_ALL),
    ROUTINE("scroll-bottom", "Output: the end", "End", IN_OUTPUT, scroll_output, -SCROLL_ALL),
};

const size_t ACTION_COUNT = COUNT_OF(ACTIONS);
