/*
 * The one error convention: a function that can fail takes a `struct error *` last, returns false, NULL or
 * -1, and leaves the cause there. Callers add context on the way up. Messages are lower case, name the
 * offending value, and end with the remedy where there is one.
 */
#pragma once

#include <stdbool.h>

#include "base/memory.h"

enum {
    ERROR_MAX_LENGTH = 1024
};

struct error {
    int code; /* errno, or 0 when no system call is to blame */
    char message[ERROR_MAX_LENGTH];
};

/* All yield false, so that `return error_set(err, ...)` reports and fails in one line. */
#define error_set(...) (error_record(__VA_ARGS__), false)
/* As error_set, followed by ": " and the text for errno. */
#define error_system(...) (error_record_errno(__VA_ARGS__), false)
/* Puts context, and ": ", in front of the message. */
#define error_wrap(...) (error_prepend(__VA_ARGS__), false)
/* Puts "; ", and a remedy, behind the message. */
#define error_advise(...) (error_append(__VA_ARGS__), false)

/* The same without a result, for functions that return something other than bool. */
void error_record(struct error *err, const char *format, ...) PRINTF_LIKE(2, 3);
void error_record_errno(struct error *err, const char *format, ...) PRINTF_LIKE(2, 3);
void error_prepend(struct error *err, const char *format, ...) PRINTF_LIKE(2, 3);
void error_append(struct error *err, const char *format, ...) PRINTF_LIKE(2, 3);
