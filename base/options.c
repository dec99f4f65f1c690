#include "base/options.h"

#include <string.h>

#include "base/text.h"

static const struct option_spec *find(const struct option_parser *parser, const char *flag, struct error *err)
{
    AUTO_STRLIST struct strlist accepted = {0};
    bool known = false;

    for (size_t i = 0; i < parser->spec_count; i++) {
        const struct option_spec *spec = &parser->specs[i];
        const bool matches = flag[1] == '-' ? text_equal(flag + 2, spec->name) : flag[1] == spec->letter;

        known = known || matches;
        if (!(spec->commands & parser->command))
            continue;
        if (matches)
            return spec;
        strlist_take(&accepted, xformat("--%s", spec->name));
    }
    if (known)
        error_record(err, "%s does not apply to this command", flag);
    else
        text_record_unknown(err, "option", flag, &accepted);
    return NULL;
}

enum option_token options_next(struct option_parser *parser, const struct option_spec **spec,
                               const char **value, struct error *err)
{
    const char *argument = *parser->rest;

    if (!argument)
        return OPTION_END;
    parser->rest++;
    *value = argument;
    if (argument[0] != '-' || argument[1] == '\0')
        return OPTION_OPERAND;
    if (text_equal(argument, "--"))
        return OPTION_SEPARATOR;

    const bool is_long = argument[1] == '-';
    const size_t length = is_long ? strcspn(argument, "=") : 2;
    AUTO_FREE char *flag = xstrndup(argument, length);

    *spec = find(parser, flag, err);
    if (!*spec)
        return OPTION_ERROR;
    *value = argument[length] ? argument + length + is_long : NULL;
    if (*value && !(*spec)->value) {
        error_record(err, "%s takes no value", flag);
        return OPTION_ERROR;
    }
    if (!*value && (*spec)->value) {
        if (!*parser->rest) {
            error_record(err, "%s needs a value: %s %s", flag, flag, (*spec)->value);
            return OPTION_ERROR;
        }
        *value = *parser->rest++;
    }
    return OPTION_FOUND;
}

void options_describe(const struct option_spec *specs, size_t count, unsigned command, struct buffer *help)
{
    for (const struct option_spec *spec = specs; spec < specs + count; spec++) {
        if (!(spec->commands & command))
            continue;

        const char letter[] = {'-', spec->letter, ',', '\0'};
        AUTO_FREE char *usage = xformat("--%s %s", spec->name, spec->value ? spec->value : "");

        buffer_printf(help, "  %-3s %-24s %s\n", spec->letter ? letter : "", usage, spec->help);
    }
}
