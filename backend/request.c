#include "backend/request.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "base/file.h"
#include "base/path.h"
#include "base/text.h"

enum {
    MAX_FILES = 200
};

bool run_extras_add_file(struct run_extras *extras, const char *path, struct error *err)
{
    AUTO_BUFFER struct buffer contents = {0};
    const char *name = path_name(path);
    struct stat info;

    if (extras->file_count >= MAX_FILES)
        return error_set(err, "a script may have at most %d further files", MAX_FILES);
    for (size_t i = 0; i < extras->file_count; i++)
        if (text_equal(extras->files[i].name, name))
            return error_set(err, "two files are named '%s', and only one can lie beside the script", name);
    if (!file_read(path, DATA_MAX_BYTES, &contents, err))
        return false;
    *APPEND(extras->files, extras->file_count) =
        (struct run_file){xstrdup(name), contents, stat(path, &info) == 0 && info.st_mode & S_IXUSR};
    contents = (struct buffer){0};
    return true;
}

void run_extras_release(struct run_extras *extras)
{
    for (size_t i = 0; i < extras->file_count; i++) {
        free(extras->files[i].name);
        buffer_release(&extras->files[i].contents);
    }
    free(extras->files);
    strlist_release(&extras->args);
    strlist_release(&extras->env);
    buffer_release(&extras->input_bytes);
    *extras = (struct run_extras){0};
}

bool run_request_command(const struct run_request *request, struct command *command, struct error *err)
{
    if (!request->script) {
        strlist_add_all(APPEND(command->steps, command->count), &request->runtime.language->interpreter);
        return true;
    }

    AUTO_FREE char *script_name = language_file_name(request->runtime.language);
    AUTO_STRLIST struct strlist names = {0};

    for (size_t i = 0; i < request->extras->file_count; i++)
        strlist_add(&names, request->extras->files[i].name);
    if (strlist_contains(&names, script_name))
        return error_set(err, "a further file cannot be named '%s', since the script runs under that name",
                         script_name);
    *command = language_command(request->runtime.language, &names);
    strlist_add_all(&command->steps[command->count - 1], &request->extras->args);
    return true;
}

void run_request_env(const struct run_request *request, struct strlist *env)
{
    env_put(env, "HOME=/tmp");
    if (!env_get(env, "LANG"))
        env_put(env, "LANG=C.UTF-8");
    if (request->streams == STREAMS_TERMINAL)
        env_put(env, "TERM=xterm-256color");
    env_put_all(env, &request->runtime.language->env);
    if (request->compared)
        env_put_all(env, &request->runtime.language->compare.env);
    for (size_t i = 0; i < request->extras->env.count; i++) {
        const char *setting = request->extras->env.items[i];
        AUTO_FREE char *name = xstrndup(setting, strcspn(setting, "="));
        const char *own = env_get(&request->runtime.language->env, name);
        /* One that loads a support file, as NODE_OPTIONS does, must go on doing so. */
        AUTO_FREE char *joined =
            own && strstr(own, SUPPORT_FOLDER "/") ? xformat("%s %s", setting, own) : NULL;

        env_put(env, joined ? joined : setting);
    }
}
