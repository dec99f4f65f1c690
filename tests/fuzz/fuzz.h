/* What the fuzz targets share. FUZZ_TARGET in the environment chooses one, and it aborts on a broken promise.
 */
#pragma once

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/buffer.h"
#include "base/error.h"

void fuzz_register(const char *name, void (*target)(const struct buffer *input));

#define FUZZ(name) \
    static void fuzz_##name(const struct buffer *input); \
    __attribute__((constructor)) static void register_##name(void) \
    { \
        fuzz_register(#name, fuzz_##name); \
    } \
    static void fuzz_##name(const struct buffer *input)

#define REQUIRE(condition) \
    ((condition) ? (void)0 : (fprintf(stderr, "%s:%d: %s\n", __FILE__, __LINE__, #condition), abort()))

/* The path of a file that holds the data, until the next call with that slot, which is 0 or 1. */
const char *fuzz_file(int slot, const char *data, size_t length);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t length);
