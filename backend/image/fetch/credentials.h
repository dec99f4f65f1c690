/* What `docker login` has stored for a registry: in config.json, or with a credential helper. */
#pragma once

#include "base/error.h"

/* All NULL when there are none. */
struct credentials {
    char *basic; /* base64 of "user:password" */
    char *identity_token;
};

/* Having none is no failure. `host` is as in an image's name. */
bool credentials_find(struct credentials *credentials, const char *host, struct error *err);
void credentials_release(struct credentials *credentials);
