#include "tests/unit.h"

#include "base/diff.h"

TEST_ROWS(each_side_is_whole_and_equal_rows_are_equal, 2)
{
    unsigned seed = 7;

    for (int round = 0; round < 500; round++) {
        struct buffer texts[2] = {{0}, {0}}, rebuilt[2] = {{0}, {0}};

        for (int side = 0; side < 2; side++)
            for (unsigned n = unit_random(&seed, 40); n > 0; n--)
                buffer_append_byte(&texts[side], "ab\n\n"[unit_random(&seed, 4)]);

        struct diff diff = diff_make(&texts[0], &texts[1], _i);

        for (size_t i = 0; i < diff.count; i++) {
            const struct diff_row *row = &diff.rows[i];

            buffer_append(&rebuilt[0], row->before.text ? row->before.text : "", row->before.length);
            buffer_append(&rebuilt[1], row->after.text ? row->after.text : "", row->after.length);
            if (row->same)
                ck_assert(row->before.length == row->after.length &&
                          !memcmp(row->before.text, row->after.text, row->after.length));
        }
        for (int side = 0; side < 2; side++) {
            ck_assert_str_eq(buffer_text(&rebuilt[side]), buffer_text(&texts[side]));
            buffer_release(&rebuilt[side]);
            buffer_release(&texts[side]);
        }
        diff_release(&diff);
    }
}

TEST(a_long_insertion_leaves_the_rest_aligned)
{
    AUTO_BUFFER struct buffer before = {0};
    AUTO_BUFFER struct buffer after = {0};

    for (int i = 0; i < 100000; i++) {
        buffer_printf(&after, "%d\n", i);
        if (i < 100 || i >= 30100)
            buffer_printf(&before, "%d\n", i);
    }

    struct diff diff = diff_make(&before, &after, false);

    ck_assert_uint_eq(diff.count, 100000);
    ck_assert(diff.rows[99].same && !diff.rows[100].before.text && diff.rows[30100].same);
    diff_release(&diff);
}
