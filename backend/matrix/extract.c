#include "backend/matrix/extract.h"

enum {
    CHUNK_BYTES = 64 * 1024,
    LEAD_BYTES = 4096 /* kept ahead of the first difference */
};

bool extract_end(const struct outcome *outcome, struct buffer *text)
{
    const size_t length = outcome_text_length(outcome);
    size_t lines = 1;

    outcome_read_text(outcome, length - LESSER(length, (size_t)EXTRACT_MOST_BYTES), EXTRACT_MOST_BYTES, text);
    for (size_t start = text->length - (text->length > 0); start > 0; start--) {
        if (text->data[start - 1] == '\n' && lines++ == EXTRACT_MOST_LINES) {
            buffer_splice(text, 0, start, NULL, 0);
            break;
        }
    }
    return text->length == length;
}

static bool extract_from(const struct outcome *outcome, size_t offset, struct buffer *text)
{
    buffer_truncate(text, 0);
    outcome_read_text(outcome, offset, EXTRACT_MOST_BYTES, text);
    for (size_t at = 0, lines = 0; at < text->length; at++)
        if (text->data[at] == '\n' && ++lines == EXTRACT_MOST_LINES)
            buffer_truncate(text, at + 1);
    return text->length == outcome_text_length(outcome);
}

static size_t first_difference(const struct outcome *before, const struct outcome *after)
{
    for (size_t offset = 0;; offset += CHUNK_BYTES) {
        AUTO_BUFFER struct buffer a = {0};
        AUTO_BUFFER struct buffer b = {0};
        size_t same = 0;

        outcome_read_text(before, offset, CHUNK_BYTES, &a);
        outcome_read_text(after, offset, CHUNK_BYTES, &b);
        while (same < LESSER(a.length, b.length) && a.data[same] == b.data[same])
            same++;
        if (same < CHUNK_BYTES)
            return offset + same;
    }
}

/* The start of a line shortly before `offset`, if there is one. */
static size_t lead_up_to(const struct outcome *outcome, size_t offset)
{
    const size_t start = offset - LESSER(offset, (size_t)LEAD_BYTES);
    AUTO_BUFFER struct buffer lead = {0};

    outcome_read_text(outcome, start, offset - start, &lead);
    for (size_t at = 0; start && at < lead.length; at++)
        if (lead.data[at] == '\n')
            return start + at + 1;
    return start;
}

bool extract_pair(const struct outcome *before, const struct outcome *after, struct buffer texts[2])
{
    if (extract_from(before, 0, &texts[0]) && extract_from(after, 0, &texts[1]))
        return true;

    const size_t offset = lead_up_to(before, first_difference(before, after));

    extract_from(before, offset, &texts[0]);
    extract_from(after, offset, &texts[1]);
    return false;
}
