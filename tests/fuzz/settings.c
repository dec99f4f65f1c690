#include "tests/fuzz/fuzz.h"

#include "base/encoding.h"
#include "base/text.h"
#include "registry/detect.h"
#include "registry/routes.h"
#include "registry/selection.h"

/* As if from a server: whatever is accepted, nothing more is run on this machine, and the network stays off.
 */
FUZZ(languages)
{
    struct error err;
    AUTO_YAML struct yaml_tree *tree = yaml_parse("input", input->data, input->length, &err);
    AUTO_REGISTRY struct registry *registry = tree ? registry_new(&err) : NULL;
    AUTO_STRLIST struct strlist refused = {0};
    const size_t built_in = registry ? registry_count(registry) : 0;
    const struct config config = {0};

    if (!registry || !registry_merge(registry, &tree, &refused, &err))
        return;
    for (size_t i = 0; i < registry_count(registry); i++) {
        const struct language *language = registry_at(registry, i);
        AUTO_COMMAND struct command command = language_command(language, NULL);

        REQUIRE(command.steps[command.count - 1].count > 0 && !language->limits.value[LIMIT_NETWORK]);
        REQUIRE(i < built_in ? text_equal(language_host_command(language), language->name)
                             : !language_host_command(language) && !language->host.executables.count);
    }
    cJSON_Delete(route_languages(&(struct route_source){registry, &config, &config.limits}));
}

FUZZ(config)
{
    struct error err = {0};
    AUTO_YAML struct yaml_tree *tree = yaml_parse("input", input->data, input->length, &err);
    AUTO(config_release) struct config config = {0};

    REQUIRE((tree && config_read(&config, tree, &err)) || err.message[0]);
}

FUZZ(quantity)
{
    struct error err;

    for (enum limit limit = 0; limit < LIMIT_COUNT; limit++) {
        struct limits limits = {0};
        struct limits again = {0};

        if (limits_set(&limits, limit, input->data, &err))
            REQUIRE(limits_set(&again, limit, limits_format(&limits, limit).text, &err) &&
                    again.value[limit] == limits.value[limit]);
    }
}

/* A file that is opened and saved is what it was. */
FUZZ(script)
{
    static struct registry *registry;
    AUTO_BUFFER struct buffer text = {0};
    AUTO_BUFFER struct buffer saved = {0};
    AUTO_DETECTED struct detected found = {0};
    AUTO_SELECTION struct selection selection = {0};
    struct text_form form;
    struct error err;

    registry = registry ? registry : registry_new(&err);
    buffer_append(&text, input->data, input->length);
    if (!encoding_decode(&text, &form, &err))
        return;
    encoding_encode(text.data, text.length, &form, &saved);
    REQUIRE(form.mixed_line_ends ||
            (saved.length == input->length && memcmp(buffer_text(&saved), input->data, saved.length) == 0));
    detect_runtime(registry, NULL, buffer_text(&text), &found, &err);
    selection_parse(&selection, registry, buffer_text(&text), &err);
}
