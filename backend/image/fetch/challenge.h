/* A WWW-Authenticate header. */
#pragma once

#include "base/strlist.h"

enum auth_scheme {
    AUTH_UNKNOWN,
    AUTH_BASIC,
    AUTH_BEARER,
};

struct challenge {
    enum auth_scheme scheme;
    struct strlist parameters; /* NAME=VALUE, with names in lower case; see env_get */
};

#define AUTO_CHALLENGE AUTO(challenge_release)

/* Of several challenges in one header it takes Bearer, and otherwise Basic. */
struct challenge challenge_parse(const char *header);
void challenge_release(struct challenge *challenge);
