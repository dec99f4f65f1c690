#include "registry/selection.h"

#include <string.h>

#include "registry/version.h"

static bool add_range(struct selection *selection, const char *range, struct error *err)
{
    const struct strlist *listed = &selection->language->versions;
    const char *last = strstr(range, "..") + 2;
    AUTO_FREE char *first = xstrndup(range, (size_t)(last - 2 - range));
    size_t found = 0;

    if ((*first && !version_valid(first)) || (*last && !version_valid(last)))
        return error_set(err, "'%s' is not a range; write it like %s..%s", range, listed->items[0],
                         listed->items[listed->count - 1]);
    for (size_t i = 0; i < listed->count; i++) {
        const char *version = listed->items[i];

        if (version_compare(version, first) >= 0 &&
            (!*last || version_compare(version, last) <= 0 || version_covers(last, version))) {
            strlist_add_unique(&selection->versions, version);
            found++;
        }
    }

    AUTO_FREE char *all = strlist_join(listed, ", ");

    return found ||
           error_set(err, "no version of %s lies in %s; it has %s", selection->language->name, range, all);
}

bool selection_parse(struct selection *selection, const struct registry *registry, const char *text,
                     struct error *err)
{
    const char *at = strchr(text, '@');
    AUTO_FREE char *name = xstrndup(text, strcspn(text, "@"));
    AUTO_STRLIST struct strlist parts = {0};

    selection->language = registry_find(registry, name, err);
    if (!selection->language)
        return false;
    strlist_split(&parts, at ? at + 1 : "..", ", ");
    for (size_t i = 0; i < parts.count; i++) {
        const char *part = parts.items[i];

        if (strstr(part, "..") ? !add_range(selection, part, err)
                               : !version_valid(part) && !error_set(err, "'%s' is not a version", part))
            return false;
        if (!strstr(part, ".."))
            strlist_add_unique(&selection->versions, part);
    }
    strlist_sort(&selection->versions, version_compare);
    return parts.count || error_set(err, "a version must follow the @ in '%s'", text);
}

void selection_release(struct selection *selection)
{
    strlist_release(&selection->versions);
}
