#include "backend/matrix/outcome.h"

#include <string.h>

#include "base/hash.h"
#include "base/path.h"
#include "base/text.h"

static void cut_flood(struct buffer *output, uint64_t *hash)
{
    struct buffer start = {0};

    if (output->length <= FLOOD_KEPT_BYTES)
        return;
    *hash = hash_bytes(output->data, output->length);
    buffer_append(&start, output->data, FLOOD_KEPT_BYTES);
    buffer_release(output);
    *output = start;
}

static void strip(const struct buffer *output, const struct pattern *traceback, struct buffer *bare)
{
    struct pattern_match match;
    size_t at = 0;

    for (; pattern_find(traceback, buffer_text(output), output->length, at, &match) && match.end > at;
         at = match.end)
        buffer_append(bare, output->data + at, match.start - at);
    buffer_append(bare, buffer_text(output) + at, output->length - at);
}

static struct pattern *compile_marks(const struct language *language, const char *exact, const char *location)
{
    AUTO_FREE char *bin = path_parent(location ? location : "/usr/local/bin/");
    AUTO_FREE char *folder = location ? path_parent(bin) : xstrdup("/usr/local");
    AUTO_FREE char *quoted = xformat("\\Q%s\\E", exact);
    AUTO_FREE char *own = text_replace(language->compare.own ? language->compare.own : "(?!)", "{version}",
                                       *exact ? quoted : "(?!)");
    AUTO_FREE char *whole =
        xformat("(?:%s)|\\Q%s\\E(?=/)|(?<![\\d.])%s(?!\\.?\\d)", own, folder, *exact ? quoted : "(?!)");

    return pattern_compile_checked(whole);
}

void outcome_conclude(struct outcome *outcome, const struct language *language, const char *location)
{
    const enum run_status status = outcome->verdict.status;
    AUTO(pattern_release) struct pattern *traceback = pattern_compile_checked(language->compare.traceback);

    outcome->own_marks = compile_marks(language, outcome->verdict.exact_version, location);
    outcome->has_bare = traceback && (status == STATUS_FAILED || status == STATUS_BUILD_FAILED);
    for (size_t stream = 0; stream < COUNT_OF(outcome->output); stream++) {
        /* Standard output can hold the traceback only where a backend has one stream for both. */
        const bool may_have_it = stream == 1 || !outcome->output[1].length;

        if (status == STATUS_OUTPUT_LIMIT)
            cut_flood(&outcome->output[stream], &outcome->flood_hash[stream]);
        if (outcome->has_bare)
            strip(&outcome->output[stream], may_have_it ? traceback : NULL, &outcome->bare[stream]);
    }
}

struct cursor {
    const struct buffer *text;
    const struct pattern *marks;
    size_t at;
    struct pattern_match mark; /* the next one, once it has been looked for */
    bool looked;
};

static bool is_at_mark(struct cursor *cursor)
{
    if ((!cursor->looked || cursor->mark.start < cursor->at) &&
        !pattern_find(cursor->marks, cursor->text->data, cursor->text->length, cursor->at, &cursor->mark))
        cursor->mark.start = SIZE_MAX;
    cursor->looked = true;
    return cursor->mark.start == cursor->at && cursor->mark.end > cursor->at;
}

/* A mark counts only where both texts have one, so a version that a script merely mentions is compared as it
 * is. */
static bool texts_alike(struct cursor a, struct cursor b)
{
    if (a.text->length == b.text->length &&
        memcmp(buffer_text(a.text), buffer_text(b.text), a.text->length) == 0)
        return true;
    while (a.at < a.text->length && b.at < b.text->length) {
        if (is_at_mark(&a) && is_at_mark(&b)) {
            a.at = a.mark.end;
            b.at = b.mark.end;
        } else if (a.text->data[a.at++] != b.text->data[b.at++]) {
            return false;
        }
    }
    return a.at == a.text->length && b.at == b.text->length;
}

static struct cursor cursor_on(const struct outcome *outcome, size_t stream)
{
    return (struct cursor){.text = outcome->has_bare ? &outcome->bare[stream] : &outcome->output[stream],
                           .marks = outcome->own_marks};
}

bool outcomes_alike(const struct outcome *a, const struct outcome *b)
{
    if (a->verdict.status != b->verdict.status || a->verdict.exit_code != b->verdict.exit_code)
        return false;
    if (a->verdict.status > STATUS_CANCELLED)
        return text_equal(a->verdict.message, b->verdict.message);
    for (size_t stream = 0; stream < COUNT_OF(a->output); stream++)
        if (a->flood_hash[stream] != b->flood_hash[stream] ||
            !texts_alike(cursor_on(a, stream), cursor_on(b, stream)))
            return false;
    return true;
}

void outcome_append_text(const struct outcome *outcome, struct buffer *text)
{
    const struct buffer *out = &outcome->output[0];
    const struct buffer *errors = &outcome->output[1];

    buffer_append(text, buffer_text(out), out->length);
    if (out->length && errors->length && out->data[out->length - 1] != '\n')
        buffer_append_byte(text, '\n');
    buffer_append(text, buffer_text(errors), errors->length);
}

void outcome_release(struct outcome *outcome)
{
    for (size_t stream = 0; stream < COUNT_OF(outcome->output); stream++) {
        buffer_release(&outcome->output[stream]);
        buffer_release(&outcome->bare[stream]);
    }
    pattern_release(&outcome->own_marks);
}
