#include "cli/commands.h"

#include <stdio.h>
#include <stdlib.h>

#include "cli/workbench.h"

int command_example(const struct arguments *arguments)
{
    const struct strlist *operands = &arguments->operands;
    struct runtime runtime = {0};
    AUTO_STRLIST struct strlist notes = {0};
    struct error err;
    AUTO_REGISTRY struct registry *registry = workbench_load_registry(arguments, &notes, &err);

    if (!registry || !registry_parse_runtime(registry, operands->items[0], &runtime, &err))
        return fail(&err);

    const struct named_text *example = language_example(runtime.language, operands->items[1], &err);

    if (!example)
        return fail(&err);
    fputs(example->text, stdout);
    return EXIT_SUCCESS;
}
