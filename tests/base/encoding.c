#include "tests/unit.h"

#include "base/encoding.h"

#define RAW(text) text, sizeof text - 1

static const struct {
    const char *saved;
    size_t length;
    const char *clean;
} FORMS[] = {
    {RAW("a\nb\n"), "a\nb\n"},
    {RAW("a\r\nb\r\n"), "a\nb\n"},
    {RAW("a\rb"), "a\nb"},
    {RAW("a\rb\r\n"), "a\rb\n"},
    {RAW("\xEF\xBB\xBF"
         "\xC3\xA9\r\n"),
     "\xC3\xA9\n"},
    {RAW("\xFF\xFE"
         "a\0\r\0\n\0\x3D\xD8\x00\xDE"),
     "a\n\xF0\x9F\x98\x80"},
    {RAW("\xFE\xFF\0a\0\n"), "a\n"},
    {RAW("a\0b\0\n\0"), "ab\n"},
    {RAW("caf\xE9\r\n"), "caf\xE9\n"},
    {RAW(""), ""},
};

TEST_ROWS(a_file_is_read_clean_and_saved_as_it_was, COUNT_OF(FORMS))
{
    AUTO_BUFFER struct buffer text = {0};
    AUTO_BUFFER struct buffer again = {0};
    struct text_form form;
    struct error err;

    buffer_append(&text, FORMS[_i].saved, FORMS[_i].length);
    assert_ok(encoding_decode(&text, &form, &err));
    ck_assert_str_eq(buffer_text(&text), FORMS[_i].clean);
    encoding_encode(text.data, text.length, &form, &again);
    ck_assert_uint_eq(again.length, FORMS[_i].length);
    ck_assert_mem_eq(buffer_text(&again), FORMS[_i].saved, again.length);
}

TEST_ROWS(what_is_not_text_is_refused, 3)
{
    static const char *const complaints[] = {"binary", "half a character", "broken character"};
    AUTO_BUFFER struct buffer text = {0};
    struct error err;

    if (_i == 0)
        buffer_append(&text, RAW("\x7F"
                                 "ELF\2\1\1\0\0\0\0\0\0\0\0\0"));
    else if (_i == 1)
        buffer_append(&text, RAW("\xFF\xFE"
                                 "a\0b"));
    else
        buffer_append(&text, RAW("\xFF\xFE\x3D\xD8"
                                 "a\0"));
    ck_assert(!encoding_decode(&text, NULL, &err));
    assert_has(err.message, complaints[_i]);
}
