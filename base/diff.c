#include "base/diff.h"

#include <stdlib.h>
#include <string.h>

#include "base/hash.h"

struct place {
    uint64_t hash;
    size_t line;
};

struct side {
    struct diff_line *lines;
    size_t count;
    size_t at;
};

static struct side split(const struct buffer *text)
{
    struct side side = {0};
    size_t most = 1;

    for (size_t at = 0; at < text->length; at++)
        most += text->data[at] == '\n';
    side.lines = xcalloc(most, sizeof *side.lines);
    for (size_t at = 0; at < text->length;) {
        const char *newline = memchr(text->data + at, '\n', text->length - at);
        const size_t end = newline ? (size_t)(newline - text->data) + 1 : text->length;

        side.lines[side.count++] = (struct diff_line){text->data + at, end - at};
        at = end;
    }
    return side;
}

static bool lines_equal(struct diff_line a, struct diff_line b)
{
    return a.length == b.length && memcmp(a.text, b.text, a.length) == 0;
}

static int compare_places(const void *one, const void *other)
{
    const struct place *a = one;
    const struct place *b = other;

    if (a->hash != b->hash)
        return a->hash < b->hash ? -1 : 1;
    return (a->line > b->line) - (a->line < b->line);
}

/* Where `line` next stands in `side`, or else its end. */
static size_t find_next(const struct side *side, const struct place *index, struct diff_line line)
{
    const struct place wanted = {hash_bytes(line.text, line.length), side->at};
    size_t low = 0;

    for (size_t high = side->count; low < high;) {
        const size_t middle = low + (high - low) / 2;

        if (compare_places(&index[middle], &wanted) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low < side->count && index[low].line >= side->at && lines_equal(side->lines[index[low].line], line)
               ? index[low].line
               : side->count;
}

/* Passes over as few lines as bring the two sides to an equal one. */
static void add_change(struct diff *diff, struct side *before, struct side *after, const struct place *index,
                       bool paired)
{
    size_t removed = before->count - before->at;
    size_t added = after->count - after->at;

    for (size_t i = 0; before->at + i < before->count && i < removed + added; i++) {
        const size_t found = find_next(after, index, before->lines[before->at + i]);

        if (found < after->count && i + found - after->at < removed + added) {
            removed = i;
            added = found - after->at;
        }
    }
    while (removed || added) {
        struct diff_row *row = &diff->rows[diff->count++];

        if (added && (paired || !removed)) {
            row->after = after->lines[after->at++];
            added--;
        }
        if (removed) {
            row->before = before->lines[before->at++];
            removed--;
        }
    }
}

struct diff diff_make(const struct buffer *before, const struct buffer *after, bool paired)
{
    struct side left = split(before);
    struct side right = split(after);
    AUTO_FREE struct place *index = xcalloc(right.count + 1, sizeof *index);
    struct diff diff = {xcalloc(left.count + right.count + 1, sizeof *diff.rows), 0};

    for (size_t i = 0; i < right.count; i++)
        index[i] = (struct place){hash_bytes(right.lines[i].text, right.lines[i].length), i};
    qsort(index, right.count, sizeof *index, compare_places);
    while (left.at < left.count || right.at < right.count) {
        if (left.at < left.count && right.at < right.count &&
            lines_equal(left.lines[left.at], right.lines[right.at]))
            diff.rows[diff.count++] = (struct diff_row){left.lines[left.at++], right.lines[right.at++], true};
        else
            add_change(&diff, &left, &right, index, paired);
    }
    free(left.lines);
    free(right.lines);
    return diff;
}

void diff_release(struct diff *diff)
{
    free(diff->rows);
    *diff = (struct diff){0};
}
