/* Sizes, CPU shares, durations and counts as people write them. Kubernetes quantities are all accepted. */
#pragma once

#include <stdint.h>

#include "base/error.h"

#define KIB INT64_C(1024)
#define MIB (1024 * KIB)
#define GIB (1024 * MIB)

/* Stands for a figure that was not measured. */
#define UNMEASURED INT64_C(-1)

/* 128Mi, 256M, 256MB, 1GiB, 1e9, or bare bytes. */
bool quantity_parse_bytes(const char *text, int64_t *bytes, struct error *err);
/* 500m, or cores: 0.5, 2. */
bool quantity_parse_cpu(const char *text, int64_t *millicores, struct error *err);
/* 500ms, 30s, 2m, 1m30s, 1h, or bare seconds. */
bool quantity_parse_duration(const char *text, int64_t *milliseconds, struct error *err);
bool quantity_parse_count(const char *text, int64_t *count, struct error *err);

/* Returned by value, so that it can be used inside a printf call. */
struct quantity_text {
    char text[32];
};

/* Exact: the parsers above read these back to the same value. */
struct quantity_text quantity_format_bytes(int64_t bytes);
struct quantity_text quantity_format_cpu(int64_t millicores);
struct quantity_text quantity_format_duration(int64_t milliseconds);
struct quantity_text quantity_format_count(int64_t count);

/* Rounded, for measurements: "9.4Mi", "41 ms", "2.4 s". */
struct quantity_text quantity_round_bytes(int64_t bytes);
struct quantity_text quantity_round_duration(int64_t milliseconds);
