#include "registry/version.h"

#include <ctype.h>
#include <string.h>

#include "base/text.h"

enum {
    VERSION_MAX_LENGTH = 64
};

int version_compare(const char *a, const char *b)
{
    return text_compare_naturally(a, b);
}

bool version_covers(const char *wanted, const char *exact)
{
    const char *rest = text_after(exact, wanted);

    return rest && !isdigit((unsigned char)*rest);
}

char *version_shorten(const char *exact, const char *model)
{
    size_t length = strcspn(exact, ".");

    for (const char *dot = strchr(model, '.'); dot && exact[length]; dot = strchr(dot + 1, '.'))
        length += 1 + strcspn(exact + length + 1, ".");
    return xstrndup(exact, length);
}

bool version_valid(const char *version)
{
    return text_is_name(version, "._-") && isalnum((unsigned char)version[0]) && !strstr(version, "..") &&
           strlen(version) <= VERSION_MAX_LENGTH;
}
