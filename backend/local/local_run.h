/* One run on the local backend: from the choice of a toolchain to the verdict. */
#pragma once

#include "backend/local/local.h"

NEVER_NULL struct run *local_run_start(struct local_backend *backend, const struct run_request *request,
                                       struct run_observer observer);
NEVER_NULL struct run *local_run_probe(struct local_backend *backend, struct run_observer observer);
/* funC's last report on a finished run, or NULL. */
const cJSON *local_run_report(const struct run *run);
