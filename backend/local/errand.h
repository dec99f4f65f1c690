/* A container that runs a command of runpad's own, with no script and no input. */
#pragma once

#include "backend/request.h"

struct errand {
    struct language *language; /* made up, with the command as its interpreter */
    struct run_request request;
};

/* `model` lends its environment and support files, and may be NULL. */
void errand_prepare(struct errand *errand, const struct language *model, const struct strlist *command,
                    const struct limits *limits);
void errand_release(struct errand *errand);
