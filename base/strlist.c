#include "base/strlist.h"

#include <stdlib.h>
#include <string.h>

#include "base/buffer.h"

void strlist_take(struct strlist *list, char *text)
{
    list->items = xrealloc(list->items, list->count + 2, sizeof *list->items);
    list->items[list->count++] = text;
    list->items[list->count] = NULL;
}

void strlist_add(struct strlist *list, const char *text)
{
    strlist_take(list, xstrdup(text));
}

void strlist_add_all(struct strlist *list, const struct strlist *more)
{
    for (size_t i = 0; i < more->count; i++)
        strlist_add(list, more->items[i]);
}

void strlist_add_each(struct strlist *list, ...)
{
    va_list arguments;

    va_start(arguments, list);
    for (const char *text; (text = va_arg(arguments, const char *));)
        strlist_add(list, text);
    va_end(arguments);
}

void strlist_add_unique(struct strlist *list, const char *text)
{
    if (!strlist_contains(list, text))
        strlist_add(list, text);
}

void strlist_split(struct strlist *list, const char *text, const char *separators)
{
    for (text += strspn(text, separators); *text; text += strspn(text, separators)) {
        const size_t length = strcspn(text, separators);

        strlist_take(list, xstrndup(text, length));
        text += length;
    }
}

bool strlist_contains(const struct strlist *list, const char *text)
{
    for (size_t i = 0; i < list->count; i++)
        if (strcmp(list->items[i], text) == 0)
            return true;
    return false;
}

struct order {
    int (*compare)(const char *, const char *);
};

static int compare_items(const void *a, const void *b, void *context)
{
    const struct order *order = context;

    return order->compare(*(char *const *)a, *(char *const *)b);
}

void strlist_sort(struct strlist *list, int (*compare)(const char *, const char *))
{
    struct order order = {compare};

    if (list->count > 1)
        qsort_r(list->items, list->count, sizeof *list->items, compare_items, &order);
}

char *strlist_join(const struct strlist *list, const char *separator)
{
    struct buffer joined = {0};

    for (size_t i = 0; i < list->count; i++) {
        buffer_append_text(&joined, i ? separator : "");
        buffer_append_text(&joined, list->items[i]);
    }
    return buffer_steal(&joined);
}

void strlist_release(struct strlist *list)
{
    for (size_t i = 0; i < list->count; i++)
        free(list->items[i]);
    free(list->items);
    *list = (struct strlist){0};
}

static char **find_setting(const struct strlist *env, const char *name, size_t length)
{
    for (size_t i = 0; i < env->count; i++)
        if (strncmp(env->items[i], name, length) == 0 && env->items[i][length] == '=')
            return &env->items[i];
    return NULL;
}

void env_put(struct strlist *env, const char *setting)
{
    char **slot = find_setting(env, setting, strcspn(setting, "="));

    if (slot)
        string_assign(slot, setting);
    else
        strlist_add(env, setting);
}

void env_put_all(struct strlist *env, const struct strlist *settings)
{
    for (size_t i = 0; i < settings->count; i++)
        env_put(env, settings->items[i]);
}

const char *env_get(const struct strlist *env, const char *name)
{
    const size_t length = strlen(name);
    char *const *slot = find_setting(env, name, length);

    return slot ? *slot + length + 1 : NULL;
}

bool env_check(const struct strlist *settings, struct error *err)
{
    for (size_t i = 0; i < settings->count; i++)
        if (!strchr(settings->items[i], '=') || settings->items[i][0] == '=')
            return error_set(err, "'%s' is not NAME=VALUE", settings->items[i]);
    return true;
}
