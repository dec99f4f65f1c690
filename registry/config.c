#include "registry/config.h"

#include <errno.h>
#include <stdlib.h>

#include "base/path.h"
#include "base/text.h"

enum key {
    KEY_LIMITS,
    KEY_SOURCE,
    KEY_RUNTIME,
};

static const char *const KEYS[] = {
    [KEY_LIMITS] = "limits", [KEY_SOURCE] = "source", [KEY_RUNTIME] = "runtime"};
static const char *const SOURCES[] = {
    [SOURCE_AUTO] = "auto", [SOURCE_HOST] = "host", [SOURCE_IMAGE] = "image"};

static bool read_setting(struct config *config, const struct yaml_entry *entry, struct error *err)
{
    for (enum limit limit = 0; limit < LIMIT_COUNT; limit++) {
        if (text_equal(entry->key->text, limit_key(limit))) {
            error_record(err, "'%s' belongs under 'limits:'", entry->key->text);
            return yaml_blame(entry->key, err);
        }
    }
    switch (yaml_choose_key(entry, KEYS, COUNT_OF(KEYS), err)) {
    case KEY_LIMITS:
        return limits_read_yaml(&config->limits, entry, err);
    case KEY_SOURCE:
        return yaml_expect(entry, YAML_TEXT, err) &&
               (source_parse(entry->value->text, &config->source, err) || yaml_blame(entry->value, err));
    case KEY_RUNTIME:
        return yaml_read_text(entry, &config->runtime, err);
    default:
        return false;
    }
}

bool config_read(struct config *config, const struct yaml_tree *tree, struct error *err)
{
    const struct yaml_entry document = {.value = yaml_root(tree)};

    if (!yaml_expect(&document, YAML_MAP, err))
        return false;
    for (size_t i = 0; i < document.value->count; i++)
        if (!read_setting(config, &document.value->entries[i], err))
            return false;
    return true;
}

bool config_load(struct config *config, struct error *err)
{
    AUTO_FREE char *path = path_config("config.yaml");
    AUTO_YAML struct yaml_tree *tree = yaml_read_file(path, err);

    return tree ? config_read(config, tree, err) : err->code == ENOENT || err->code == ENOTDIR;
}

void config_release(struct config *config)
{
    free(config->runtime);
    *config = (struct config){0};
}

struct limits config_limits(const struct config *config, const struct language *language,
                            const struct limits *flags)
{
    struct limits limits = limits_default();

    limits_override(&limits, &config->limits);
    limits_override(&limits, &language->limits);
    limits_override(&limits, flags);
    return limits;
}

bool source_parse(const char *text, enum source *source, struct error *err)
{
    const int index = text_choose("source", text, SOURCES, COUNT_OF(SOURCES), err);

    if (index >= 0)
        *source = (enum source)index;
    return index >= 0;
}

const char *source_name(enum source source)
{
    return SOURCES[source];
}
