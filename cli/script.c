#include "cli/script.h"

#include <poll.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/file.h"
#include "base/text.h"
#include "cli/commands.h"

enum {
    SILENT_INPUT_MS = 2000
};

bool script_take_code(const struct arguments *arguments, struct buffer *text, struct error *err)
{
    if (arguments->code && arguments->operands.count)
        return error_set(err, "give either -e or a file, not both; the script's own arguments go after --");
    if (arguments->code)
        buffer_printf(text, "%s\n", arguments->code);
    return true;
}

static bool read_text(struct script *script, const struct arguments *arguments, struct error *err)
{
    const char *operand = arguments->operands.count ? arguments->operands.items[0] : NULL;

    if (arguments->code)
        return script_take_code(arguments, &script->text, err);
    if (!operand)
        return error_set(err, "no script given; name a file, or - for standard input, or use -e CODE");
    script->from_stdin = text_equal(operand, "-");
    script->path = script->from_stdin ? NULL : operand;

    const char *name = script->path ? script->path : "the script on standard input";

    if (script->path && !file_read(script->path, SCRIPT_MAX_BYTES, &script->text, err))
        return false;
    if ((script->from_stdin && !fd_read_all(STDIN_FILENO, SCRIPT_MAX_BYTES, &script->text, err)) ||
        (!arguments->raw && !encoding_decode(&script->text, &script->form, err)))
        return error_wrap(err, "cannot read %s", name);
    if (script->form.encoding == ENCODING_OTHER)
        say("note: the script is not UTF-8; its bytes are passed on unchanged");
    return true;
}

bool script_detect(const struct arguments *arguments, const struct registry *registry, const char *path,
                   const char *text, struct runtime *runtime, struct detected *own, struct error *err)
{
    if (!detect_runtime(registry, path, text, own, err) && !runtime->version)
        return false;
    if (!runtime->language)
        runtime->language = own->language;
    if (!runtime->version && runtime->language == own->language && !arguments->backend.image)
        runtime->version = own->version;
    return runtime->language ||
           error_set(err,
                     "cannot tell the language of %s from an extension or a #! line; name it, as in -r %s",
                     path ? path : "the script", registry_at(registry, 0)->name);
}

bool script_load(struct script *script, const struct arguments *arguments, const struct registry *registry,
                 struct error *err)
{
    if ((arguments->runtime &&
         !registry_parse_runtime(registry, arguments->runtime, &script->runtime, err)) ||
        !read_text(script, arguments, err))
        return false;
    return script_detect(arguments, registry, script->path, buffer_text(&script->text), &script->runtime,
                         &script->own, err);
}

bool script_load_extras(struct run_extras *extras, const struct arguments *arguments, bool keep_input,
                        struct error *err)
{
    strlist_add_all(&extras->args, &arguments->script_args);
    env_put_all(&extras->env, &arguments->env);
    for (size_t i = 0; i < arguments->files.count; i++)
        if (!run_extras_add_file(extras, arguments->files.items[i], err))
            return error_wrap(err, "--file");
    if (!keep_input || !arguments->input)
        return true;
    extras->input = INPUT_BYTES;
    return file_read(text_equal(arguments->input, "-") ? "/dev/stdin" : arguments->input, DATA_MAX_BYTES,
                     &extras->input_bytes, err) ||
           error_wrap(err, "--stdin");
}

void script_list_files(const struct arguments *arguments, struct strlist *paths)
{
    strlist_add_all(paths, &arguments->operands);
    strlist_add_all(paths, &arguments->files);
    if (arguments->input && !text_equal(arguments->input, "-"))
        strlist_add(paths, arguments->input);
}

bool script_gather_input(struct run_extras *extras, int fd, struct error *err)
{
    extras->input = INPUT_BYTES;
    if (isatty(fd))
        return true;
    if (poll(&(struct pollfd){.fd = fd, .events = POLLIN}, 1, SILENT_INPUT_MS) == 0)
        say("waiting for the end of the input, which is needed beforehand; for none, add </dev/null");
    return fd_read_all(fd, DATA_MAX_BYTES, &extras->input_bytes, err) ||
           error_wrap(err, "cannot read the script's input");
}

void script_release(struct script *script)
{
    detected_release(&script->own);
    buffer_release(&script->text);
    run_extras_release(&script->extras);
}
