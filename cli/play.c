#include "cli/commands.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/path.h"
#include "base/text.h"
#include "cli/script.h"
#include "tui/playground.h"

/* A file that does not exist yet starts empty, as in any editor, if its folder does. */
static bool read_file(struct script_file *file, const struct arguments *arguments, struct error *err)
{
    const char *path = arguments->operands.items[0];
    AUTO_FREE char *folder = path_parent(path);

    if (arguments->code)
        return error_set(err, "give either -e or a file, not both");
    if (text_equal(path, "-"))
        return error_set(err, "the playground cannot take a script from standard input; use 'runpad run -'");
    return script_file_read(file, path, arguments->raw, err) ||
           (err->code == ENOENT && access(folder, F_OK) == 0);
}

static bool choose_start(struct playground_setup *setup, struct script_file *file,
                         const struct arguments *arguments, struct error *err)
{
    if (arguments->operands.count && !read_file(file, arguments, err))
        return false;
    if (arguments->code)
        buffer_printf(&file->text, "%s\n", arguments->code);
    setup->file = arguments->operands.count || arguments->code ? file : NULL;
    if (arguments->runtime)
        return registry_parse_runtime(setup->registry, arguments->runtime, &setup->runtime, err);
    if (setup->config->runtime &&
        !registry_parse_runtime(setup->registry, setup->config->runtime, &setup->runtime, err))
        return error_wrap(err, "runtime in config.yaml");
    if (!setup->file)
        return true;

    const struct language *language =
        script_language(setup->registry, file->path, buffer_text(&file->text), err);

    if (language != setup->runtime.language)
        setup->runtime = (struct runtime){language, NULL};
    return language != NULL;
}

static bool play(const struct arguments *arguments, int *interrupt, struct error *err)
{
    AUTO_WORKBENCH struct workbench bench = {0};
    AUTO_SCRIPT_FILE struct script_file file = {0};
    AUTO(run_extras_release) struct run_extras extras = {0};

    if (!workbench_open(&bench, arguments, err))
        return false;

    struct playground_setup setup = {.loop = bench.loop,
                                     .registry = bench.registry,
                                     .config = &bench.config,
                                     .backend = bench.backend,
                                     .extras = &extras,
                                     .limits = arguments->limits,
                                     .raw = arguments->raw};

    if (!choose_start(&setup, &file, arguments, err) || !script_load_extras(&extras, arguments, true, err))
        return false;

    AUTO_FREE char *own_version =
        registry_detect_version(bench.registry, setup.runtime.language, buffer_text(&file.text));

    if (own_version && !arguments->backend.image && !(arguments->runtime && setup.runtime.version))
        setup.runtime.version = own_version;
    return playground_run(&setup, interrupt, err);
}

int command_play(const struct arguments *arguments)
{
    int interrupt = 0;
    struct error err;

    if (!play(arguments, &interrupt, &err))
        return fail(&err);
    return -interrupt;
}
