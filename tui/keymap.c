#include "tui/keymap.h"

#include <stdlib.h>

#include "base/text.h"

struct binding {
    struct key key;
    const struct action *action;
};

struct keymap {
    struct binding *bindings;
    size_t count;
};

struct keymap *keymap_new(void)
{
    struct keymap *keymap = xcalloc(1, sizeof *keymap);

    for (const struct action *action = ACTIONS; action < ACTIONS + ACTION_COUNT; action++) {
        AUTO_STRLIST struct strlist names = {0};
        struct error err;

        strlist_split(&names, action->keys, " ");
        for (size_t i = 0; i < names.count; i++) {
            struct binding *binding = APPEND(keymap->bindings, keymap->count);

            binding->action = action;
            if (!key_parse(names.items[i], &binding->key, &err))
                abort();
        }
    }
    return keymap;
}

void keymap_release(struct keymap **keymap)
{
    AUTO_FREE struct keymap *released = STEAL(*keymap);

    if (released)
        free(released->bindings);
}

const struct action *keymap_find(const struct keymap *keymap, const struct app *app, struct key key)
{
    for (size_t i = 0; i < keymap->count; i++) {
        const struct action *action = keymap->bindings[i].action;

        if (key_equal(keymap->bindings[i].key, key) && action->contexts & app_context(app) &&
            action_is_available(action, app))
            return action;
    }
    return NULL;
}

struct key keymap_first_key(const struct keymap *keymap, const struct action *action)
{
    for (size_t i = 0; i < keymap->count; i++)
        if (keymap->bindings[i].action == action)
            return keymap->bindings[i].key;
    return (struct key){0};
}

char *keymap_describe(const struct keymap *keymap, const struct action *action)
{
    AUTO_STRLIST struct strlist names = {0};

    for (size_t i = 0; i < keymap->count; i++)
        if (keymap->bindings[i].action == action)
            strlist_add(&names, key_name(keymap->bindings[i].key, false).text);
    return strlist_join(&names, ", ");
}

struct key_text keymap_hint(const struct keymap *keymap, const char *name)
{
    for (size_t i = 0; i < keymap->count; i++)
        if (text_equal(keymap->bindings[i].action->name, name))
            return key_name(keymap->bindings[i].key, false);
    return (struct key_text){"the palette"};
}
