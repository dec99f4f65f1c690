/* A quick hash (FNV-1a) for naming and comparing. It is no defence against anybody. */
#pragma once

#include <stddef.h>
#include <stdint.h>

uint64_t hash_bytes(const void *data, size_t length);
