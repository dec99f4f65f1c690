#include "registry/version.h"

#include <ctype.h>
#include <string.h>

#include "base/text.h"

enum {
    VERSION_MAX_LENGTH = 64
};

static const char DIGITS[] = "0123456789";

int version_compare(const char *a, const char *b)
{
    while (*a && *b) {
        const size_t a_digits = strspn(a, DIGITS);
        const size_t b_digits = strspn(b, DIGITS);
        const size_t step = a_digits && b_digits ? a_digits : 1;

        if (a_digits && b_digits && a_digits != b_digits)
            return a_digits < b_digits ? -1 : 1;

        const int order = strncmp(a, b, step);

        if (order)
            return order;
        a += step;
        b += step;
    }
    return strcmp(a, b);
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
