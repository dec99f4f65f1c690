#include "cli/commands.h"

#include <stdio.h>
#include <stdlib.h>

#include "cli/workbench.h"

int command_clean(const struct arguments *arguments)
{
    AUTO_WORKBENCH struct workbench bench = {0};
    struct error err;
    const bool complete =
        workbench_open(&bench, arguments, &err) && backend_clean(bench.backend, true, &bench.removed, &err);

    for (size_t i = 0; i < bench.removed.count; i++)
        printf("removed %s\n", bench.removed.items[i]);
    if (!complete)
        return fail(&err);
    if (!bench.removed.count)
        puts("nothing to remove");
    return EXIT_SUCCESS;
}
