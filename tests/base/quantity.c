#include "tests/unit.h"

#include "base/quantity.h"

#define BYTES quantity_parse_bytes
#define CPU quantity_parse_cpu
#define TIME quantity_parse_duration
#define COUNT quantity_parse_count

static const struct {
    bool (*parse)(const char *, int64_t *, struct error *);
    const char *text;
    int64_t value;
    const char *complaint;
} CASES[] = {
    {BYTES, "128Mi", 134217728},
    {BYTES, "256M", 256000000},
    {BYTES, "256MB", 256000000},
    {BYTES, "1GiB", 1073741824},
    {BYTES, "1.5Gi", 1610612736},
    {BYTES, "1e6", 1000000},
    {BYTES, "64 kb", 64000},
    {BYTES, "0.1k", 100},
    {BYTES, "12", 12},
    {BYTES, "512m", 0, "did you mean 512Mi"},
    {BYTES, "-1Mi", 0, "not a size"},
    {BYTES, "Mi", 0, "not a size"},
    {BYTES, "nan", 0, "not a size"},
    {BYTES, "1,5Gi", 0, "not a size"},
    {BYTES, "9Ei", 0, "too large"},
    {BYTES, "", 0, "not a size"},
    {CPU, "500m", 500},
    {CPU, "0.1", 100},
    {CPU, "2", 2000},
    {CPU, "0.0001", 1},
    {CPU, "50%", 0, "like 500m"},
    {TIME, "30", 30000},
    {TIME, "0.25", 250},
    {TIME, "500ms", 500},
    {TIME, "1m30s", 90000},
    {TIME, "2 min", 120000},
    {TIME, "1m30", 0, "not a duration"},
    {TIME, "soon", 0, "not a duration"},
    {TIME, "1e99h", 0, "too large"},
    {COUNT, "128", 128},
    {COUNT, "1.5", 0, "whole number"},
    {COUNT, "1e-1", 0, "whole number"},
};

TEST_ROWS(parses_or_names_the_cause, COUNT_OF(CASES))
{
    struct error err;
    int64_t value = 0;

    if (CASES[_i].complaint) {
        ck_assert(!CASES[_i].parse(CASES[_i].text, &value, &err));
        assert_has(err.message, CASES[_i].complaint);
    } else {
        assert_ok(CASES[_i].parse(CASES[_i].text, &value, &err));
        ck_assert_int_eq(value, CASES[_i].value);
    }
}

TEST(what_is_formatted_reads_back)
{
    unsigned seed = 1;
    struct error err;

    for (int i = 0; i < 2000; i++) {
        const int64_t value = (int64_t)unit_random(&seed, 5000) * (i % 2 ? 1000 : 1024)
                              << unit_random(&seed, 22);
        int64_t back = 0;

        assert_ok(quantity_parse_bytes(quantity_format_bytes(value).text, &back, &err));
        ck_assert_int_eq(back, value);
        assert_ok(quantity_parse_duration(quantity_format_duration(value).text, &back, &err));
        ck_assert_int_eq(back, value);
    }
}

TEST(rounds_for_people)
{
    ck_assert_str_eq(quantity_round_bytes(9856614).text, "9.4Mi");
    ck_assert_str_eq(quantity_round_bytes(128 * MIB).text, "128Mi");
    ck_assert_str_eq(quantity_round_duration(41).text, "41 ms");
    ck_assert_str_eq(quantity_round_duration(2449).text, "2.4 s");
}
