#include "cli/commands.h"

#include <stdio.h>
#include <stdlib.h>

#include "cli/workbench.h"

int command_example(const struct arguments *arguments)
{
    const struct strlist *operands = &arguments->operands;
    struct runtime runtime = {0};
    AUTO_WORKBENCH struct workbench bench = {0};
    struct error err;

    if (!workbench_load_registry(&bench, arguments, &err) ||
        !registry_parse_runtime(bench.registry, operands->items[0], &runtime, &err))
        return fail(&err);

    const struct named_text *example = language_example(runtime.language, operands->items[1], &err);

    if (!example)
        return fail(&err);
    fputs(example->text, stdout);
    return EXIT_SUCCESS;
}
