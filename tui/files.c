#include "tui/files.h"

#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>

#include "base/file.h"
#include "base/path.h"
#include "base/text.h"
#include "base/utf8.h"
#include "tui/keymap.h"

enum {
    MAX_HINTS = 12
};

/* The order of a question's choices. */
enum {
    CANCEL,
    PROCEED,
    SAVE_FIRST
};

static char *expand_home(const char *typed)
{
    AUTO_FREE char *home = path_home();

    return text_starts_with(typed, "~/") ? xformat("%s%s", home, typed + 1) : xstrdup(typed);
}

static bool is_folder(const char *path)
{
    struct stat info;

    return stat(path, &info) == 0 && S_ISDIR(info.st_mode);
}

/* Tab: as far as all the names that fit agree, as in a shell. */
static void complete_path(struct dialog *dialog)
{
    const char *typed = buffer_text(&dialog->rows[0].value);
    const char *stem = path_name(typed);
    AUTO_FREE char *lead = xstrndup(typed, (size_t)(stem - typed));
    AUTO_FREE char *folder = expand_home(*lead ? lead : ".");
    AUTO_STRLIST struct strlist names = {0};
    AUTO_STRLIST struct strlist fits = {0};
    struct error ignored;

    dir_list_at(AT_FDCWD, folder, &names, &ignored);
    strlist_sort(&names, strcmp);

    size_t agreed = SIZE_MAX;

    for (size_t i = 0; i < names.count; i++) {
        if (!text_starts_with(names.items[i], stem) || (names.items[i][0] == '.' && !*stem))
            continue;

        AUTO_FREE char *path = path_join(folder, names.items[i]);
        AUTO_FREE char *fit = xformat("%s%s", names.items[i], is_folder(path) ? "/" : "");
        size_t same = 0;

        if (fits.count < MAX_HINTS)
            strlist_add(&fits, fit);
        while (fit[same] && fit[same] == fits.items[0][same])
            same++;
        agreed = LESSER(agreed, same);
    }

    AUTO_FREE char *hint = fits.count ? strlist_join(&fits, "  ") : xstrdup("Nothing has such a name");
    AUTO_FREE char *completed =
        fits.count ? xformat("%s%.*s", lead, (int)utf8_truncate(fits.items[0], agreed), fits.items[0])
                   : xstrdup(typed);

    string_assign(&dialog->text, fits.count == 1 ? NULL : hint);
    dialog_set_value(&dialog->rows[0], completed);
}

static void ask_for_path(struct app *app, const char *title, const char *suggestion,
                         bool (*accept)(struct app *, struct dialog *, struct error *))
{
    struct dialog *dialog = dialog_new(DIALOG_FORM, title, NULL);

    dialog_add(dialog, "File", suggestion, "Tab completes", NULL);
    dialog->accept = accept;
    dialog->complete = complete_path;
    app_open_dialog(app, dialog);
}

static char *typed_path(const struct dialog *dialog, struct error *err)
{
    if (dialog->rows[0].value.length)
        return expand_home(dialog->rows[0].value.data);
    error_record(err, "Type the name of a file");
    return NULL;
}

static void confirm(struct app *app, const char *title, const char *question, const char *path,
                    const char *proceed, bool (*accept)(struct app *, struct dialog *, struct error *))
{
    struct dialog *dialog = dialog_new(DIALOG_CHOICE, title, question);

    dialog_add(dialog, "Cancel", NULL, NULL, NULL);
    dialog_add(dialog, proceed, NULL, NULL, NULL);
    string_assign(&dialog->subject, path);
    dialog->accept = accept;
    app_open_dialog(app, dialog);
}

void files_show(struct app *app, const struct script_file *file)
{
    document_load(app->document, file);
    if (file->form.encoding == ENCODING_OTHER)
        app_say(app, "This file is not UTF-8; its bytes are kept as they are");
}

static bool load_confirmed(struct app *app, struct dialog *dialog, struct error *err)
{
    AUTO_SCRIPT_FILE struct script_file file = {0};

    if (dialog->cursor == CANCEL)
        return true;
    if (!script_file_read(&file, dialog->subject, app->setup->raw, err))
        return false;
    files_show(app, &file);
    return true;
}

static bool open_typed(struct app *app, struct dialog *dialog, struct error *err)
{
    AUTO_FREE char *path = typed_path(dialog, err);
    AUTO_SCRIPT_FILE struct script_file file = {0};

    if (!path || !script_file_read(&file, path, app->setup->raw, err))
        return false;

    const struct language *language = registry_detect(app->setup->registry, path, buffer_text(&file.text));

    AUTO_FREE char *version =
        registry_detect_version(app->setup->registry, language, buffer_text(&file.text));

    app_choose(app, (struct runtime){language ? language : app->document->language, version});
    app_focus(app, PANE_EDITOR);

    AUTO_FREE char *name = document_name(app->document);
    AUTO_FREE char *question =
        xformat("%s would take the place of %s, which has unsaved changes.", path_name(path), name);

    if (document_is_modified(app->document))
        confirm(app, "Open", question, path, "Discard the changes", load_confirmed);
    else
        files_show(app, &file);
    return true;
}

void files_open(struct app *app)
{
    ask_for_path(app, "Open", NULL, open_typed);
}

static bool save_to(struct app *app, const char *path, struct error *err)
{
    if (!document_save(app->document, path, err))
        return false;
    app_say(app, "Saved %s", app->document->path);
    return true;
}

static bool save_confirmed(struct app *app, struct dialog *dialog, struct error *err)
{
    return dialog->cursor == CANCEL || save_to(app, dialog->subject, err);
}

/* To its own file. It asks first if that would undo somebody else's change. */
static bool save_again(struct app *app, struct error *err)
{
    AUTO_FREE char *question = xformat("%s has been changed by another program.", app->document->path);

    if (!document_changed_on_disk(app->document))
        return save_to(app, app->document->path, err);
    confirm(app, "Save", question, app->document->path, "Replace it", save_confirmed);
    return true;
}

static bool save_typed(struct app *app, struct dialog *dialog, struct error *err)
{
    AUTO_FREE char *path = typed_path(dialog, err);
    struct stat info;

    if (!path)
        return false;
    if (text_equal(path, app->document->path))
        return save_again(app, err);
    if (stat(path, &info) < 0 || !S_ISREG(info.st_mode))
        return save_to(app, path, err);

    AUTO_FREE char *question = xformat("%s exists already.", path);

    confirm(app, "Save", question, path, "Replace it", save_confirmed);
    return true;
}

void files_save_as(struct app *app)
{
    AUTO_FREE char *name = document_name(app->document);

    ask_for_path(app, "Save as", app->document->path ? app->document->path : name, save_typed);
}

void files_save(struct app *app)
{
    struct error err;

    if (!app->document->path)
        files_save_as(app);
    else if (!save_again(app, &err))
        app_complain(app, &err);
}

static const struct document *first_modified(const struct app *app, struct strlist *names)
{
    const struct document *first = document_is_modified(app->document) ? app->document : NULL;

    for (size_t i = 0; i < registry_count(app->setup->registry); i++) {
        if (app->documents[i] && document_is_modified(app->documents[i])) {
            strlist_take(names, document_name(app->documents[i]));
            first = first ? first : app->documents[i];
        }
    }
    return first;
}

static bool quit_confirmed(struct app *app, struct dialog *dialog, struct error *err)
{
    AUTO_STRLIST struct strlist names = {0};
    const struct document *unsaved = first_modified(app, &names);

    app->quitting = dialog->cursor == PROCEED;
    if (dialog->cursor != SAVE_FIRST || !unsaved)
        return true;
    app_choose(app, (struct runtime){unsaved->language, NULL});
    if (!unsaved->path)
        files_save_as(app);
    else if (!save_again(app, err))
        return false;
    if (!app->dialog)
        files_quit(app);
    return true;
}

void files_quit(struct app *app)
{
    AUTO_STRLIST struct strlist names = {0};

    app->quitting = !first_modified(app, &names);
    if (app->quitting)
        return;

    AUTO_FREE char *list = strlist_join(&names, ", ");
    AUTO_FREE char *question = xformat("There are unsaved changes in %s.", list);

    confirm(app, "Quit", question, NULL, "Quit without saving", quit_confirmed);
    string_assign(&app->dialog->rows[PROCEED].note, keymap_hint(app->keymap, "quit").text);
    dialog_add(app->dialog, "Save", NULL, NULL, NULL);
}
