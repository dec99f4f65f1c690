/* Image names, read as Docker reads them. */
#pragma once

#include "base/error.h"

#define DOCKER_HUB "docker.io"

struct reference {
    char *host; /* DOCKER_HUB for all of its spellings */
    char *repository;
    char *tag; /* NULL with a digest, which beats it */
    char *digest;
};

#define AUTO_REFERENCE AUTO(reference_release)

bool reference_parse(struct reference *reference, const char *text, struct error *err);
/* The shortest name that means it, such as "python:3.10-slim". The caller frees the result. */
NEVER_NULL char *reference_name(const struct reference *reference);
/* Both in one. */
char *reference_normalise(const char *text, struct error *err);
void reference_release(struct reference *reference);

/* "sha256:" or "sha512:", and that many lower-case hexadecimal digits. */
bool digest_is_valid(const char *text);
