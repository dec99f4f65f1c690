#include "registry/web/catalogue.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/clock.h"
#include "base/hash.h"
#include "base/text.h"
#include "registry/load.h"
#include "registry/routes.h"

enum {
    FRESH_MS = 1000
};

static void page_release(struct page *page)
{
    free(page->body);
    free(page->tag);
}

static void tell_what_is_withheld(struct catalogue *catalogue, const struct route_source *source)
{
    AUTO_STRLIST struct strlist notes = {0};

    routes_list_withheld(source, &notes);
    for (size_t i = 0; i < notes.count; i++) {
        if (!strlist_contains(&catalogue->withheld, notes.items[i])) {
            fprintf(stderr, "runpad: note: %s\n", notes.items[i]);
            strlist_add(&catalogue->withheld, notes.items[i]);
        }
    }
}

bool catalogue_load(struct catalogue *catalogue, struct error *err)
{
    static const struct {
        const char *route;
        cJSON *(*make)(const struct route_source *source);
    } routes[PAGE_COUNT] = {
        {ROUTE_LIMITS, route_limits}, {ROUTE_EXAMPLES, route_examples}, {ROUTE_LANGUAGES, route_languages}};
    AUTO_STRLIST struct strlist none_for_files = {0};
    AUTO_REGISTRY struct registry *registry = registry_load(&catalogue->files, &none_for_files, err);
    AUTO(config_release) struct config config = {0};

    catalogue->made_ms = clock_now_ms();
    if (!registry || !config_load(&config, err))
        return false;

    const struct route_source source = {registry, &config, &catalogue->flags};

    tell_what_is_withheld(catalogue, &source);
    for (size_t i = 0; i < PAGE_COUNT; i++) {
        AUTO_JSON cJSON *json = routes[i].make(&source);
        char *body = json_print(json);

        page_release(&catalogue->pages[i]);
        catalogue->pages[i] = (struct page){routes[i].route, body,
                                            xformat("\"%016" PRIx64 "\"", hash_bytes(body, strlen(body)))};
    }
    return true;
}

const struct page *catalogue_find(struct catalogue *catalogue, const char *route)
{
    struct error err;

    if (clock_now_ms() - catalogue->made_ms >= FRESH_MS) {
        const bool loaded = catalogue_load(catalogue, &err);

        if (!loaded && !text_equal(err.message, catalogue->complaint))
            fprintf(stderr, "runpad: still serving the earlier files: %s\n", err.message);
        else if (loaded && catalogue->complaint)
            fputs("runpad: the files are in order again\n", stderr);
        string_assign(&catalogue->complaint, loaded ? NULL : err.message);
    }
    for (size_t i = 0; i < PAGE_COUNT; i++)
        if (text_equal(route, catalogue->pages[i].route))
            return &catalogue->pages[i];
    return NULL;
}

void catalogue_release(struct catalogue *catalogue)
{
    for (size_t i = 0; i < PAGE_COUNT; i++)
        page_release(&catalogue->pages[i]);
    strlist_release(&catalogue->files);
    strlist_release(&catalogue->withheld);
    free(catalogue->complaint);
}
