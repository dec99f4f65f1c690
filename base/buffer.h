/* A growing run of bytes. All zeroes is an empty buffer. */
#pragma once

#include <stddef.h>

#include "base/memory.h"

struct buffer {
    char *data; /* NULL until something is added; then always followed by a NUL that `length` leaves out */
    size_t length;
    size_t capacity;
};

#define AUTO_BUFFER AUTO(buffer_release)

void buffer_append(struct buffer *buffer, const void *data, size_t length);
void buffer_append_text(struct buffer *buffer, const char *text);
void buffer_append_byte(struct buffer *buffer, char byte);
void buffer_printf(struct buffer *buffer, const char *format, ...) PRINTF_LIKE(2, 3);

/* Replaces `removed` bytes at `offset` with `length` bytes of `data`, which lies outside the buffer. */
void buffer_splice(struct buffer *buffer, size_t offset, size_t removed, const void *data, size_t length);
void buffer_truncate(struct buffer *buffer, size_t length);

/* The contents as a string, valid until the buffer changes. */
NEVER_NULL const char *buffer_text(const struct buffer *buffer);
/* Hands the contents to the caller, who frees them, and leaves the buffer empty. */
NEVER_NULL char *buffer_steal(struct buffer *buffer);
void buffer_release(struct buffer *buffer);
