#include "base/quantity.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/text.h"

/* The largest whole number that JSON readers, which use doubles, all keep exactly. */
#define LARGEST (INT64_C(1) << 53)

struct unit {
    const char *name;
    int64_t factor;
};

/* Largest first, as the formatters want them. */
static const struct unit BYTE_UNITS[] = {
    {"Ei", GIB *GIB},
    {"Pi", MIB *GIB},
    {"Ti", KIB *GIB},
    {"Gi", GIB},
    {"Mi", MIB},
    {"E", INT64_C(1000000000000000000)},
    {"P", INT64_C(1000000000000000)},
    {"T", INT64_C(1000000000000)},
    {"G", 1000000000},
    {"M", 1000000},
    {"Ki", KIB},
    {"k", 1000},
    {"", 1},
};

static const struct unit TIME_UNITS[] = {
    {"h", 3600000}, {"m", 60000}, {"s", 1000}, {"ms", 1}, {"min", 60000}, {"sec", 1000},
};

/* Reads a decimal number and the blanks around it. strtod would depend on the locale, and accept "nan". */
static bool read_number(const char **text, long double *number)
{
    const char *at = *text + strspn(*text, " \t+");
    long double divisor = 0;
    bool any = false;

    for (*number = 0; (*at >= '0' && *at <= '9') || (*at == '.' && divisor == 0); at++) {
        if (*at == '.') {
            divisor = 1;
            continue;
        }
        *number = *number * 10 + (*at - '0');
        divisor *= 10;
        any = true;
    }
    *number /= divisor > 0 ? divisor : 1;
    if (*at == 'e' || *at == 'E') {
        const bool negative = at[1] == '-';
        const char *digits = at + 1 + (negative || at[1] == '+');
        const size_t count = strspn(digits, "0123456789");
        int exponent = 0;

        for (size_t i = 0; i < count && count <= 2; i++, at = digits + i)
            exponent = exponent * 10 + (digits[i] - '0');
        while (exponent-- > 0)
            *number = negative ? *number / 10 : *number * 10;
    }
    *text = at + strspn(at, " \t");
    return any;
}

/* Rounds up, as Kubernetes does, but not for the error that binary fractions leave. */
static bool to_whole(const char *text, long double number, int64_t *result, struct error *err)
{
    if (!(number <= LARGEST))
        return error_set(err, "'%s' is too large", text);
    *result = (int64_t)number;
    if (number - (long double)*result > 1e-6L)
        ++*result;
    return true;
}

bool quantity_parse_bytes(const char *text, int64_t *bytes, struct error *err)
{
    const char *suffix = text;
    long double number = 0;

    if (read_number(&suffix, &number)) {
        size_t length = strlen(suffix);

        if (text_equal(suffix, "m"))
            return error_set(err, "'%s' means thousandths of a byte; did you mean %.*sMi?", text,
                             (int)strcspn(text, " \tm"), text);
        if (length > 0 && strcasecmp(suffix + length - 1, "b") == 0)
            length--;
        for (size_t i = 0; i < COUNT_OF(BYTE_UNITS); i++)
            if (strlen(BYTE_UNITS[i].name) == length && strncasecmp(suffix, BYTE_UNITS[i].name, length) == 0)
                return to_whole(text, number * BYTE_UNITS[i].factor, bytes, err);
    }
    return error_set(err, "'%s' is not a size; write it like 128Mi, 256M or 1Gi", text);
}

bool quantity_parse_cpu(const char *text, int64_t *millicores, struct error *err)
{
    const char *suffix = text;
    long double number = 0;

    if (!read_number(&suffix, &number) || (*suffix && !text_equal(suffix, "m")))
        return error_set(err, "'%s' is not an amount of CPU; write it like 500m, 0.5 or 2", text);
    return to_whole(text, *suffix ? number : number * 1000, millicores, err);
}

static int64_t read_time_unit(const char **text)
{
    const size_t length = strcspn(*text, "0123456789. \t");

    for (size_t i = 0; i < COUNT_OF(TIME_UNITS); i++) {
        if (strlen(TIME_UNITS[i].name) == length && strncasecmp(*text, TIME_UNITS[i].name, length) == 0) {
            *text += length;
            return TIME_UNITS[i].factor;
        }
    }
    return 0;
}

bool quantity_parse_duration(const char *text, int64_t *milliseconds, struct error *err)
{
    const char *at = text;
    long double total = 0;

    for (bool first = true; first || *at; first = false) {
        long double number = 0;
        int64_t factor = 0;

        if (read_number(&at, &number))
            factor = first && !*at ? 1000 : read_time_unit(&at);
        if (factor == 0)
            return error_set(err, "'%s' is not a duration; write it like 30s, 500ms or 2m", text);
        total += number * factor;
    }
    return to_whole(text, total, milliseconds, err);
}

bool quantity_parse_count(const char *text, int64_t *count, struct error *err)
{
    const char *rest = text;
    long double number = 0;

    if (strchr(text, '.') || strchr(text, '-') || !read_number(&rest, &number) || *rest)
        return error_set(err, "'%s' is not a whole number", text);
    return to_whole(text, number, count, err);
}

static struct quantity_text format_whole(int64_t value, const char *unit)
{
    struct quantity_text result;

    snprintf(result.text, sizeof result.text, "%" PRId64 "%s", value, unit);
    return result;
}

static struct quantity_text format_tenths(int64_t tenths, const char *unit)
{
    struct quantity_text result;

    snprintf(result.text, sizeof result.text, "%" PRId64 ".%d%s", tenths / 10, (int)(tenths % 10), unit);
    return result;
}

/* The units include one of factor 1, which ends the search. */
static struct quantity_text format_exactly(int64_t value, const struct unit *units)
{
    while (units->factor > 1 && (value == 0 || value % units->factor != 0))
        units++;
    return format_whole(value / units->factor, units->name);
}

struct quantity_text quantity_format_bytes(int64_t bytes)
{
    return format_exactly(bytes, BYTE_UNITS);
}

struct quantity_text quantity_format_cpu(int64_t millicores)
{
    return format_whole(millicores, "m");
}

struct quantity_text quantity_format_duration(int64_t milliseconds)
{
    return format_exactly(milliseconds, TIME_UNITS);
}

struct quantity_text quantity_format_count(int64_t count)
{
    return format_whole(count, "");
}

struct quantity_text quantity_round_bytes(int64_t bytes)
{
    static const struct unit units[] = {{"Gi", GIB}, {"Mi", MIB}, {"Ki", KIB}};

    for (size_t i = 0; i < COUNT_OF(units); i++) {
        const int64_t factor = units[i].factor;

        if (bytes >= 10 * factor)
            return format_whole((bytes + factor / 2) / factor, units[i].name);
        if (bytes >= factor)
            return format_tenths((bytes * 10 + factor / 2) / factor, units[i].name);
    }
    return format_whole(bytes, "B");
}

struct quantity_text quantity_round_duration(int64_t milliseconds)
{
    if (milliseconds < 1000)
        return format_whole(milliseconds, " ms");
    return format_tenths((milliseconds + 50) / 100, " s");
}
