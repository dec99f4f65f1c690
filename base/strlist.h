/* A list of owned strings. All zeroes is an empty list. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "base/error.h"

struct strlist {
    char **items; /* NULL when empty; otherwise followed by a NULL, as execve wants */
    size_t count;
};

#define AUTO_STRLIST AUTO(strlist_release)

void strlist_add(struct strlist *list, const char *text);
/* Adds a string that the list will free. */
void strlist_take(struct strlist *list, char *text);
void strlist_add_all(struct strlist *list, const struct strlist *more);
/* Adds each of the arguments that follow `list`, up to a NULL. */
void strlist_add_each(struct strlist *list, ...) __attribute__((sentinel));
void strlist_add_unique(struct strlist *list, const char *text);
/* Adds the non-empty pieces of `text` that lie between any of the `separators`. */
void strlist_split(struct strlist *list, const char *text, const char *separators);
bool strlist_contains(const struct strlist *list, const char *text);
void strlist_sort(struct strlist *list, int (*compare)(const char *, const char *));
/* The caller frees the result. */
NEVER_NULL char *strlist_join(const struct strlist *list, const char *separator);
void strlist_release(struct strlist *list);

/* For lists of NAME=VALUE: a later setting replaces an earlier one of the same name. */
void env_put(struct strlist *env, const char *setting);
void env_put_all(struct strlist *env, const struct strlist *settings);
bool env_check(const struct strlist *settings, struct error *err);
const char *env_get(const struct strlist *env, const char *name);
