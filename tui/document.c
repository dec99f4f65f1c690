#include "tui/document.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "backend/request.h"
#include "base/file.h"
#include "base/path.h"

static struct file_stamp stamp_of(const char *path)
{
    struct stat info;

    if (!path || stat(path, &info) < 0)
        return (struct file_stamp){0};
    return (struct file_stamp){info.st_size,
                               (int64_t)info.st_mtim.tv_sec * 1000000000 + info.st_mtim.tv_nsec};
}

bool script_file_read(struct script_file *file, const char *path, bool raw, struct error *err)
{
    struct stat info;

    /* Reading a pipe or a device could hold the screen up for good. */
    if (stat(path, &info) == 0 && !S_ISREG(info.st_mode))
        return error_set(err, "cannot open %s: it is %s", path,
                         S_ISDIR(info.st_mode) ? "a folder" : "not a regular file");
    file->path = xstrdup(path);
    file->stamp = stamp_of(path);
    return raw ? file_read(path, SCRIPT_MAX_BYTES, &file->text, err)
               : encoding_read_file(path, SCRIPT_MAX_BYTES, &file->text, &file->form, err);
}

void script_file_release(struct script_file *file)
{
    free(file->path);
    buffer_release(&file->text);
    *file = (struct script_file){0};
}

static void set_text(struct document *document, const char *text, size_t length)
{
    editor_close(&document->editor);
    editor_open(&document->editor, &document->language->editor, text, length);
    document->saved_revision = textbuf_revision(document->editor.text);
}

struct document *document_new(const struct language *language)
{
    struct document *document = xcalloc(1, sizeof *document);
    const char *example = language->example_count ? language->examples[0].text : "";

    document->language = language;
    document->highlighter = highlighter_new(&language->editor);
    set_text(document, example, strlen(example));
    return document;
}

void document_release(struct document **document)
{
    AUTO_FREE struct document *released = STEAL(*document);

    if (!released)
        return;
    editor_close(&released->editor);
    highlighter_release(&released->highlighter);
    free(released->version);
    free(released->path);
}

void document_load(struct document *document, const struct script_file *file)
{
    set_text(document, file->text.data, file->text.length);
    string_assign(&document->path, file->path);
    document->form = file->form;
    document->stamp = file->stamp;
}

bool document_save(struct document *document, const char *path, struct error *err)
{
    AUTO_BUFFER struct buffer text = {0};
    AUTO_BUFFER struct buffer encoded = {0};

    editor_copy_all(&document->editor, &text);
    encoding_encode(text.data, text.length, &document->form, &encoded);
    if (!file_replace(path, encoded.data, encoded.length, SURVIVES_POWER_LOSS, err))
        return false;
    document->stamp = stamp_of(path);
    string_assign(&document->path, path);
    document->saved_revision = textbuf_revision(document->editor.text);
    /* What is typed next must not join the step before, or undo could not come back to the saved text. */
    document->editor.last_edit = EDIT_OTHER;
    return true;
}

bool document_changed_on_disk(const struct document *document)
{
    const struct file_stamp now = stamp_of(document->path);

    return now.changed_ns &&
           (now.changed_ns != document->stamp.changed_ns || now.size != document->stamp.size);
}

bool document_is_modified(const struct document *document)
{
    return textbuf_revision(document->editor.text) != document->saved_revision;
}

char *document_name(const struct document *document)
{
    return document->path ? xstrdup(path_name(document->path)) : language_file_name(document->language);
}
