/* What most commands need: the languages, the settings, a loop and a backend. */
#pragma once

#include "cli/arguments.h"

struct workbench {
    struct registry *registry;
    struct config config;
    struct event_base *loop;
    struct backend *backend;
    struct strlist notes;   /* on the languages; they have been said */
    struct strlist removed; /* what killed runs had left behind */
};

#define AUTO_WORKBENCH AUTO(workbench_close)

/* registry_load, with its notes said. */
struct registry *workbench_load_registry(const struct arguments *arguments, struct strlist *notes,
                                         struct error *err);
bool workbench_open(struct workbench *bench, const struct arguments *arguments, struct error *err);
/* backend_survey, waited for. */
void workbench_survey(const struct workbench *bench, const struct language *language);
void workbench_close(struct workbench *bench);
