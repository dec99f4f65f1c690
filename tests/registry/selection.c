#include "tests/unit.h"

#include "registry/selection.h"

static const char *const SELECTIONS[][2] = {
    {"node", "18 20 22 24 26"},
    {"python@3.8..3.11", "3.8 3.9 3.10 3.11"},
    {"python@3.12,3.7,3.12", "3.7 3.12"},
    {"python@3.13..,2.7", "2.7 3.13 3.14"},
    {"bash@..4", "3.2 4.4"},
    {"python@2.7..3.8", "2.7 3.7 3.8"},
    {"python@3.12.1..4", "3.12.1 3.13 3.14"},
    {"python@3.9..3.11.7", "3.9 3.10 3.11.7"},
    {"node@19..21", "19 20 21"},
    {"python@3.11..3.8"},
    {"python@"},
    {"python@a/b"},
    {"python@1...2"},
};

TEST_ROWS(sets_and_ranges_select_in_order, COUNT_OF(SELECTIONS))
{
    struct error err;
    AUTO_REGISTRY struct registry *registry = registry_new(&err);
    AUTO_SELECTION struct selection selection = {0};
    AUTO_FREE char *versions = selection_parse(&selection, registry, SELECTIONS[_i][0], &err)
                                   ? strlist_join(&selection.versions, " ")
                                   : NULL;

    ck_assert_pstr_eq(versions, SELECTIONS[_i][1]);
}
