#include "backend/local/provision.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "backend/local/build_cache.h"
#include "backend/local/candidates.h"
#include "base/path.h"
#include "base/text.h"

#define COMMAND_FOLDER SUPPORT_FOLDER "/bin"

static const char *const SYSTEM_FOLDERS[] = {"/usr", "/bin", "/sbin", "/lib", "/lib64", "/lib32"};

static bool is_covered(const struct provision *provision, const char *path)
{
    for (size_t i = 0; i < provision->binds.count; i++)
        if (path_within(path, provision->binds.items[i]))
            return true;
    return false;
}

static void bind_matches(struct provision *provision, const char *folder, const char *pattern)
{
    AUTO_STRLIST struct strlist paths = {0};

    candidates_glob(folder, pattern, &paths);
    for (size_t i = 0; i < paths.count; i++)
        if (!is_covered(provision, paths.items[i]) && access(paths.items[i], F_OK) == 0)
            strlist_add(&provision->binds, paths.items[i]);
}

static void bind_each(struct provision *provision, const char *folder, const char *space_separated)
{
    AUTO_STRLIST struct strlist patterns = {0};

    strlist_split(&patterns, space_separated, " ");
    for (size_t i = 0; i < patterns.count; i++)
        bind_matches(provision, folder, patterns.items[i]);
}

static void add_system(struct provision *provision)
{
    for (size_t i = 0; i < COUNT_OF(SYSTEM_FOLDERS); i++) {
        char target[PATH_MAX] = "";

        if (readlink(SYSTEM_FOLDERS[i], target, sizeof target - 1) > 0 &&
            text_starts_with(target + (target[0] == '/'), "usr/"))
            named_text_put(&provision->links, &provision->link_count, SYSTEM_FOLDERS[i], target);
        else if (access(SYSTEM_FOLDERS[i], F_OK) == 0)
            strlist_add(&provision->binds, SYSTEM_FOLDERS[i]);
    }
    bind_each(provision, "/etc", "ld.so.cache ld-musl-*.path alternatives");
}

/* A prefix such as ~ or ~/.local holds the user's own programs and data beside the toolchain's. */
static bool is_shared_with_user(const char *prefix, const char *home)
{
    AUTO_FREE char *local = path_join(home, ".local");

    return path_within(home, prefix) || text_equal(prefix, local);
}

static void add_toolchain(struct provision *provision, const struct toolchain *toolchain, const char *home)
{
    const struct language *language = toolchain->language;
    const char *command = language->interpreter.items[0];
    AUTO_FREE char *folder = path_parent(toolchain->executable);
    AUTO_FREE char *prefix = path_parent(folder);
    AUTO_FREE char *link = path_join(COMMAND_FOLDER, path_name(command));
    const char *stem = language_host_command(language) ? language_host_command(language) : language->name;
    AUTO_FREE char *own_libraries = xformat("lib/%s* lib/lib%s*", stem, stem);

    /* Never a whole prefix: only the parts that a toolchain is known to keep there. */
    if (is_shared_with_user(prefix, home) || !text_equal(path_name(folder), "bin"))
        bind_each(provision, prefix, own_libraries);
    else if (!language->host.parts.count)
        bind_each(provision, prefix, "bin lib lib64 libexec");
    else
        for (size_t i = 0; i < language->host.parts.count; i++)
            bind_matches(provision, prefix, language->host.parts.items[i]);
    if (!is_covered(provision, toolchain->executable))
        strlist_add(&provision->binds, toolchain->executable);
    for (size_t i = 0; i < language->host.etc.count; i++)
        bind_matches(provision, "/etc", language->host.etc.items[i]);
    named_text_put(&provision->links, &provision->link_count, link, toolchain->executable);
    strlist_take(&provision->env, xformat("PATH=%s:%s:/usr/local/bin:/usr/bin:/bin", COMMAND_FOLDER, folder));
}

void provision_from_host(struct provision *provision, const struct toolchain *toolchain, bool network)
{
    AUTO_FREE char *given_home = path_home();
    AUTO_FREE char *real_home = realpath(given_home, NULL);
    const char *home = real_home ? real_home : given_home;

    add_system(provision);
    /* Some system accounts have /bin or /usr/sbin for a home, and that is nobody's secret. */
    if (real_home && is_covered(provision, home) && !text_ends_with(home, "bin") &&
        !strlist_contains(&provision->binds, home))
        strlist_add(&provision->masked, home);
    if (network)
        bind_each(provision, "/etc",
                  "resolv.conf services protocols ssl/certs ssl/cert.pem ssl/openssl.cnf pki/tls/certs "
                  "pki/tls/cert.pem pki/ca-trust ca-certificates crypto-policies");
    if (toolchain)
        add_toolchain(provision, toolchain, home);
}

void provision_from_image(struct provision *provision, const struct stored_image *image, const char *root,
                          bool network)
{
    provision->root = xstrdup(root);
    strlist_add_all(&provision->env, &image->env);
    if (!env_get(&provision->env, "PATH"))
        strlist_add(&provision->env, "PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin");
    if (network)
        bind_each(provision, "/etc", "resolv.conf");
}

void provision_use_cache(struct provision *provision, const struct language *language, const char *path,
                         bool keeps_changes)
{
    string_assign(&provision->cache, path);
    free(provision->cache_setting);
    provision->cache_setting = path ? xformat("%s=" BUILD_CACHE_FOLDER, language->build_cache.env) : NULL;
    provision->cache_keeps_changes = keeps_changes;
}

void provision_release(struct provision *provision)
{
    free(provision->root);
    free(provision->cache);
    free(provision->cache_setting);
    strlist_release(&provision->binds);
    strlist_release(&provision->masked);
    strlist_release(&provision->env);
    named_texts_free(provision->links, provision->link_count);
    *provision = (struct provision){0};
}
