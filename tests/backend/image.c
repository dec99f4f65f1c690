#include "tests/unit.h"

#include "backend/image/fetch/challenge.h"
#include "backend/image/fetch/layer.h"
#include "backend/image/reference.h"
#include "backend/progress.h"

#define DIGEST "sha256:0123456789abcdef0123456789abcdef0123456789abcdef0123456789abcdef"

/* As written; host and repository; shortest name. */
static const char *const NAMES[][3] = {
    {"python", "docker.io library/python", "python:latest"},
    {"index.docker.io/library/python:3.10-slim", "docker.io library/python", "python:3.10-slim"},
    {"me/tool:1", "docker.io me/tool", "me/tool:1"},
    {"docker.io/library/a/b", "docker.io library/a/b", "library/a/b:latest"},
    {"docker.io/a.b/c", "docker.io a.b/c", "docker.io/a.b/c:latest"},
    {"localhost/a", "localhost a", "localhost/a:latest"},
    {"localhost:5000", "docker.io library/localhost", "localhost:5000"},
    {"Host/a", "Host a", "Host/a:latest"},
    {"[::1]:5000/a/b:v", "[::1]:5000 a/b", "[::1]:5000/a/b:v"},
    {"example.test/a:tag@" DIGEST, "example.test a", "example.test/a@" DIGEST},
    {""},
    {"A"},
    {"a:"},
    {"a/../b"},
    {"a//b"},
    {"a b"},
    {"a:-x"},
    {"a@sha256:12"},
    {"a?b.c/d"},
    {"a.b/"},
};

TEST_ROWS(names_are_read_as_docker_reads_them, COUNT_OF(NAMES))
{
    AUTO_REFERENCE struct reference reference = {0};
    struct error err;

    ck_assert_int_eq(reference_parse(&reference, NAMES[_i][0], &err), NAMES[_i][1] != NULL);
    if (NAMES[_i][1]) {
        AUTO_FREE char *parts = xformat("%s %s", reference.host, reference.repository);
        AUTO_FREE char *name = reference_name(&reference);
        AUTO_FREE char *again = reference_normalise(name, &err);

        ck_assert_str_eq(parts, NAMES[_i][1]);
        ck_assert_str_eq(name, NAMES[_i][2]);
        ck_assert_str_eq(again, name);
    }
}

TEST(a_challenge_may_have_commas_and_company)
{
    AUTO_CHALLENGE struct challenge challenge =
        challenge_parse("Basic realm=\"wrong\", BEARER Realm = "
                        "\"https://a/t?x=\\\"1\\\"\",scope=\"r:a:pull,push\", service=s, Other realm=no");

    ck_assert_int_eq(challenge.scheme, AUTH_BEARER);
    ck_assert_pstr_eq(env_get(&challenge.parameters, "realm"), "https://a/t?x=\"1\"");
    ck_assert_pstr_eq(env_get(&challenge.parameters, "scope"), "r:a:pull,push");
    ck_assert_pstr_eq(env_get(&challenge.parameters, "service"), "s");
}

static const char *const PATHS[][2] = {
    {"./a//b/", "/a/b"}, {"../../a", "/a"}, {"a/../../..", "/"}, {"a/.../..b", "/a/.../..b"}, {"", "/"}};

TEST_ROWS(a_path_stops_at_the_root, COUNT_OF(PATHS))
{
    AUTO_FREE char *clean = layer_clean_path(PATHS[_i][0]);

    ck_assert_str_eq(clean, PATHS[_i][1]);
}

TEST(progress_gives_bytes_rate_and_time_left)
{
    AUTO_FREE char *text = progress_describe(&(struct run_progress){"", 12 * MIB, 45 * MIB, 3 * MIB, NULL});

    ck_assert_str_eq(text, "12Mi of 45Mi, 3.0Mi/s, 11 s left");
}
