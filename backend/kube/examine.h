/* The Kubernetes backend's part of `runpad doctor`. It creates nothing. */
#pragma once

#include "backend/kube/kube.h"

void kube_examine(struct backend *backend, struct findings *findings);
