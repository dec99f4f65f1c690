/* Small operations on strings. */
#pragma once

#include <stdbool.h>

#include "base/error.h"
#include "base/strlist.h"

/* NULL equals only NULL. */
bool text_equal(const char *a, const char *b);
/* As people sort: 9 comes before 10, and case and leading zeroes only break a tie. */
int text_compare_naturally(const char *a, const char *b);
bool text_starts_with(const char *text, const char *prefix);
bool text_ends_with(const char *text, const char *suffix);
/* What follows `prefix`, or NULL when `text` does not start with it. */
const char *text_after(const char *text, const char *prefix);
/* Whether `text` is not empty and holds only ASCII letters, digits and the `punctuation`. */
bool text_is_name(const char *text, const char *punctuation);
/* `text` with every `from` replaced. The caller frees the result. */
NEVER_NULL char *text_replace(const char *text, const char *from, const char *to);
/* Copies as many whole characters as fit in `size` bytes, with a NUL. */
void text_copy(char *target, size_t size, const char *text);
/* With ASCII letters in lower case. The caller frees the result. */
NEVER_NULL char *text_lower(const char *text);
/* on or off, true or false, yes or no, in any case. */
bool text_parse_switch(const char *text, bool *on, struct error *err);

/* The candidate that `word` is most likely a misspelling of, or NULL when none is near. */
const char *text_nearest(const char *word, const struct strlist *candidates);
/* Fails with "unknown KIND 'WORD'", and the nearest candidate or else the list of them. */
#define error_unknown(...) (text_record_unknown(__VA_ARGS__), false)
void text_record_unknown(struct error *err, const char *kind, const char *word,
                         const struct strlist *candidates);
/* The index of `word` among `count` names, or -1 with the error above. */
int text_choose(const char *kind, const char *word, const char *const *names, size_t count,
                struct error *err);
