/* One language's script in the playground: its text, its chosen version, and its file if it has one. */
#pragma once

#include "base/encoding.h"
#include "tui/editor.h"
#include "tui/highlight.h"

/* When a file was last changed; all zeroes if there is none. */
struct file_stamp {
    int64_t size;
    int64_t changed_ns;
};

struct document {
    const struct language *language;
    char *version;
    bool version_chosen; /* by the user, rather than as the best that is ready */
    struct editor editor;
    struct highlighter *highlighter;
    char *path; /* NULL until it is opened or saved */
    struct text_form form;
    struct file_stamp stamp;
    uint64_t saved_revision;
};

/* A script file as read. */
struct script_file {
    char *path;
    struct buffer text;
    struct text_form form;
    struct file_stamp stamp;
};

#define AUTO_SCRIPT_FILE AUTO(script_file_release)

/* With `raw`, the encoding and line ends are left as they are. */
bool script_file_read(struct script_file *file, const char *path, bool raw, struct error *err);
void script_file_release(struct script_file *file);

/* Starts with the language's first example. */
NEVER_NULL struct document *document_new(const struct language *language);
void document_release(struct document **document);
/* Replaces all that it held, undo included. */
void document_load(struct document *document, const struct script_file *file);
/* In the form that the file had. It belongs to `path` from then on. */
bool document_save(struct document *document, const char *path, struct error *err);
/* Whether something else has written its file since it was opened or saved. */
bool document_changed_on_disk(const struct document *document);
bool document_is_modified(const struct document *document);
/* The file's name, or the one it runs under. The caller frees the result. */
NEVER_NULL char *document_name(const struct document *document);
