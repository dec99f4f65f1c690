/* Content digests, from libcrypto. */
#pragma once

#include "base/buffer.h"
#include "base/error.h"

struct digester;

#define AUTO_DIGESTER AUTO(digester_release)

/* By the algorithm of `model`, which digest_is_valid has passed. */
NEVER_NULL struct digester *digester_new(const char *model);
void digester_add(struct digester *digester, const void *data, size_t length);
/* Ends it. Fails with EBADMSG unless the digest is `expected`. */
bool digester_verify(struct digester *digester, const char *expected, struct error *err);
void digester_release(struct digester **digester);

bool digest_verify(const struct buffer *data, const char *expected, struct error *err);
/* SHA-256. The caller frees the result. */
NEVER_NULL char *digest_of(const struct buffer *data);
