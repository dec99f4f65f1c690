#include "tests/unit.h"

#include "backend/verdict.h"

static const struct {
    struct evidence evidence;
    const char *status;
    int exit_code;
    const char *message;
} CASES[] = {
    {{0}, "ok", 0, ""},
    {{.exit_code = 137}, "failed", 137, ""},
    {{.exit_code = 2, .in_build = true}, "build_failed", 2, ""},
    {{.exit_code = 134, .signal_number = 6}, "failed", 134, "ended by signal 6 (Aborted)"},
    {{.exit_code = 130, .signal_number = 2, .cancelled = true}, "cancelled", 130, ""},
    {{.exit_code = 0, .out_of_memory = true},
     "out_of_memory",
     137,
     "went over the memory limit of 128Mi (raise it with --memory)"},
    {{.exit_code = 0, .tmp_filled = true},
     "ok",
     0,
     "filled /tmp to its limit of 64Mi (raise it with --tmp-size)"},
    {{.exit_code = 137, .signal_number = 9, .timed_out = true, .pids_exhausted = true, .in_build = true},
     "timeout",
     124,
     "the build ran past the wall-clock limit of 2m (raise it with --build-timeout), and the build reached "
     "the limit of "
     "1024 processes and threads (raise it with --build-pids)"},
};

TEST_ROWS(the_status_follows_the_evidence, COUNT_OF(CASES))
{
    const struct limits limits = limits_default();
    struct verdict verdict = verdict_blank();

    verdict_judge(&verdict, &CASES[_i].evidence, &limits);
    ck_assert_str_eq(status_name(verdict.status), CASES[_i].status);
    ck_assert_int_eq(verdict.exit_code, CASES[_i].exit_code);
    ck_assert_str_eq(verdict.message, CASES[_i].message);
}
