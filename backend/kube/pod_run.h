/* One run in a pod: from creating it, through each step, to the verdict. */
#pragma once

#include "backend/kube/kube.h"

NEVER_NULL struct run *pod_run_start(struct backend *backend, const struct run_request *request,
                                     struct run_observer observer);
