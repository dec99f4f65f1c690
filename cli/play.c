#include "cli/commands.h"
int command_play(const struct arguments *arguments)
{
    (void)arguments;
    return 1;
}
