#include "backend/image/fetch/challenge.h"

#include <string.h>

#include "base/buffer.h"
#include "base/text.h"

static const char BLANKS[] = " \t";

/* A quoted value may hold commas, as a scope of "pull,push" does. */
static const char *read_value(const char *at, struct buffer *value)
{
    if (*at != '"') {
        buffer_append(value, at, strcspn(at, ", \t"));
        return at + strcspn(at, ", \t");
    }
    for (at++; *at && *at != '"'; at++) {
        at += at[0] == '\\' && at[1];
        buffer_append_byte(value, *at);
    }
    return *at ? at + 1 : at;
}

struct challenge challenge_parse(const char *header)
{
    struct challenge best = {0};
    bool in_best = false;

    for (const char *at = header; *(at += strspn(at, ", \t"));) {
        AUTO_FREE char *word = xstrndup(at, strcspn(at, "=, \t"));
        AUTO_FREE char *name = text_lower(word);
        AUTO_BUFFER struct buffer setting = {0};

        at += strlen(word);
        at += strspn(at, BLANKS);
        if (*at == '=') {
            buffer_printf(&setting, "%s=", name);
            at = read_value(at + 1 + strspn(at + 1, BLANKS), &setting);
            if (in_best)
                env_put(&best.parameters, setting.data);
            continue;
        }

        enum auth_scheme scheme = text_equal(name, "basic") ? AUTH_BASIC : AUTH_UNKNOWN;

        if (text_equal(name, "bearer"))
            scheme = AUTH_BEARER;
        in_best = scheme > best.scheme;
        if (in_best) {
            challenge_release(&best);
            best.scheme = scheme;
        }
    }
    return best;
}

void challenge_release(struct challenge *challenge)
{
    strlist_release(&challenge->parameters);
}
