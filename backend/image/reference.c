#include "backend/image/reference.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"

enum {
    NAME_MAX_LENGTH = 255,
    TAG_MAX_LENGTH = 128,
    SHA256_DIGITS = 64,
    SHA512_DIGITS = 128
};

static const char OFFICIAL[] = "library/";
static const char UPPER_CASE[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZ";

bool digest_is_valid(const char *text)
{
    const char *digits = text ? strchr(text, ':') : NULL;
    const size_t count = digits ? strspn(digits + 1, "0123456789abcdef") : 0;

    return digits && !digits[1 + count] &&
           ((text_starts_with(text, "sha256:") && count == SHA256_DIGITS) ||
            (text_starts_with(text, "sha512:") && count == SHA512_DIGITS));
}

static bool names_host(const char *first_part)
{
    return strpbrk(first_part, ".:") || strpbrk(first_part, UPPER_CASE) ||
           text_equal(first_part, "localhost");
}

static bool is_repository(const char *text)
{
    if (!text_is_name(text, "._-/") || strpbrk(text, UPPER_CASE) || strstr(text, ".."))
        return false;
    /* Each part starts and ends with a letter or a digit. */
    for (const char *at = text; *at; at++)
        if ((at == text || at[-1] == '/' || at[1] == '/' || !at[1]) && !isalnum((unsigned char)*at))
            return false;
    return true;
}

static bool check(const struct reference *reference, struct error *err)
{
    if (!text_is_name(reference->host, ".-:[]"))
        return error_set(err, "'%s' is not a host", reference->host);
    if (strlen(reference->host) + strlen(reference->repository) >= NAME_MAX_LENGTH)
        return error_set(err, "it is longer than %d characters", NAME_MAX_LENGTH);
    if (!is_repository(reference->repository))
        return error_set(err, "a repository's name has only lower-case letters and digits, with '.', '_', "
                              "'-' or '/' between them");
    if (reference->digest && !digest_is_valid(reference->digest))
        return error_set(err, "a digest is 'sha256:' and 64 hexadecimal digits");
    if (reference->tag && (!text_is_name(reference->tag, "._-") || strchr(".-", reference->tag[0]) ||
                           strlen(reference->tag) > TAG_MAX_LENGTH))
        return error_set(err, "'%s' is not a tag", reference->tag);
    return true;
}

bool reference_parse(struct reference *reference, const char *text, struct error *err)
{
    const char *at = strchr(text, '@');
    AUTO_FREE char *name = xstrndup(text, strcspn(text, "@"));
    AUTO_FREE char *first_part = xstrndup(name, strcspn(name, "/"));
    const bool has_host = strchr(name, '/') && names_host(first_part);
    char *path = has_host ? name + strlen(first_part) + 1 : name;
    char *colon = strrchr(path, ':');
    const bool on_hub = !has_host || text_equal(first_part, DOCKER_HUB) ||
                        text_equal(first_part, "index." DOCKER_HUB) ||
                        text_equal(first_part, "registry-1." DOCKER_HUB);

    if (strstr(text, "://"))
        return error_set(err, "'%s' is not an image's name: leave out the http:// or https://", text);
    if (colon)
        *colon = '\0';
    reference->host = xstrdup(on_hub ? DOCKER_HUB : first_part);
    reference->repository = xformat("%s%s", on_hub && !strchr(path, '/') ? OFFICIAL : "", path);
    reference->digest = at ? xstrdup(at + 1) : NULL;
    reference->tag = at ? NULL : xstrdup(colon ? colon + 1 : "latest");
    return check(reference, err) || error_wrap(err, "'%s' is not an image's name", text);
}

char *reference_name(const struct reference *reference)
{
    const char *path = reference->repository;
    const char *official = text_after(path, OFFICIAL);
    AUTO_FREE char *first_part = xstrndup(path, strcspn(path, "/"));
    const bool host_implied = text_equal(reference->host, DOCKER_HUB) && !names_host(first_part);

    return xformat("%s%s%s%s%s", host_implied ? "" : reference->host, host_implied ? "" : "/",
                   host_implied && official && !strchr(official, '/') ? official : path,
                   reference->digest ? "@" : ":", reference->digest ? reference->digest : reference->tag);
}

char *reference_normalise(const char *text, struct error *err)
{
    AUTO_REFERENCE struct reference reference = {0};

    return reference_parse(&reference, text, err) ? reference_name(&reference) : NULL;
}

void reference_release(struct reference *reference)
{
    free(reference->host);
    free(reference->repository);
    free(reference->tag);
    free(reference->digest);
    *reference = (struct reference){0};
}
