/* Text files as people save them: byte-order marks, UTF-16, and CRLF or CR line ends. */
#pragma once

#include "base/buffer.h"
#include "base/error.h"

enum text_encoding {
    ENCODING_UTF8,
    ENCODING_UTF16_LE,
    ENCODING_UTF16_BE,
    ENCODING_OTHER, /* not UTF-8; the bytes pass through unchanged */
};

enum line_end {
    LINE_END_LF,
    LINE_END_CRLF,
    LINE_END_CR,
};

/* How a file was saved. All zeroes is plain UTF-8. */
struct text_form {
    enum text_encoding encoding;
    enum line_end line_end;
    bool mixed_line_ends; /* of which `line_end` is the commoner */
    bool byte_order_mark;
};

/* Turns `text` into UTF-8 with LF line ends, in place, and fills `form` unless NULL. Binary data fails. */
bool encoding_decode(struct buffer *text, struct text_form *form, struct error *err);
/* The reverse: appends `text` to `out` in the given form. */
void encoding_encode(const char *text, size_t length, const struct text_form *form, struct buffer *out);
/* Reads a file of at most `limit` bytes and decodes it. */
bool encoding_read_file(const char *path, size_t limit, struct buffer *text, struct text_form *form,
                        struct error *err);
