#include "tests/unit.h"

#include "base/buffer.h"
#include "base/yaml.h"

static struct yaml_tree *parse(const char *text, struct error *err)
{
    return yaml_parse("f.yaml", text, strlen(text), err);
}

TEST(scalars_stay_text_and_merges_give_way)
{
    struct error err;
    AUTO_YAML struct yaml_tree *tree =
        parse("a: &base {v: 3.10, w: 1}\nb:\n  <<: *base\n  w: 2\n  x:\n---\n", &err);

    assert_ok(tree);

    const struct yaml_value *b = yaml_get(yaml_root(tree), "b");

    ck_assert_str_eq(yaml_get(b, "v")->text, "3.10");
    ck_assert_str_eq(yaml_get(b, "w")->text, "2");
    ck_assert_uint_eq(yaml_get(b, "w")->line, 4);
    ck_assert_int_eq(yaml_get(b, "x")->kind, YAML_NOTHING);
}

static const char *const BROKEN[][2] = {
    {"a: 1\nb: [1, 2\nc: 3\n", "starts on line 2"},
    {"a:\n\tb: 1\n", "f.yaml:2: a tab"},
    {"```yaml\na: 1\n```\n", "f.yaml:1: a backtick"},
    {"a:\n  b:\u00A0c\n", "f.yaml:2: this has a no-break space"},
    {"a:\n\u00A0\u00A0b: c\n", "f.yaml:2: this has a no-break space"},
    {"a: 1\na: 2\n", "f.yaml:2: 'a' is given twice"},
    {"a: 1\nb: *nowhere\n", "f.yaml:2: no anchor"},
    {"a: &self [*self]\n", "no anchor"},
    {"a: 1\nb: caf\xE9\n", "f.yaml:2: "},
    {"a: 1\n---\nb: 2\n", "f.yaml:3: a second document"},
    {"a: \"x\\0y\"\n", "NUL"},
    {"a: [[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[", "32 levels"},
};

TEST_ROWS(errors_give_file_line_and_cause, COUNT_OF(BROKEN))
{
    struct error err;

    ck_assert_ptr_null(parse(BROKEN[_i][0], &err));
    assert_has(err.message, BROKEN[_i][1]);
}

TEST(aliases_cannot_multiply_without_end)
{
    AUTO_BUFFER struct buffer text = {0};
    struct error err;

    buffer_append_text(&text, "a0: &a0 [x]\n");
    for (int i = 1; i < 64; i++)
        buffer_printf(&text, "a%d: &a%d [*a%d, *a%d]\n", i, i, i - 1, i - 1);
    ck_assert_ptr_null(parse(text.data, &err));
    assert_has(err.message, "aliases written out");
}
