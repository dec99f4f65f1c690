/* Answering a registry's 401. */
#pragma once

#include "backend/image/fetch/remote.h"

/* Sets the remote's authorization, unless another thread has replaced `refused`, the one that was sent,
 * already. */
bool login(struct remote *remote, const char *challenge_header, const char *refused, struct error *err);
/* Fails with why the registry may be keeping this user out, and what to do. */
bool login_explain_refusal(struct remote *remote, struct error *err);
