/* Making sense of a registry's "no". */
#pragma once

#include "base/http.h"

/* The seconds that the last response asks to be left alone for, or -1. */
int64_t refusal_delay_s(const struct http *http);
/* Says what the last response, with this status, means. It reads the body. */
void refusal_explain(struct http *http, int status, const char *host, struct error *err);
