#include "backend/matrix/summary.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"

enum {
    LETTERS = 26
};

/* Whether no release can lie between the two. */
static bool is_next(const char *version, const char *next)
{
    const char *dot = strrchr(version, '.');
    const char *last = dot ? dot + 1 : version;
    int64_t number = 0;
    struct error ignored;

    if (!quantity_parse_count(last, &number, &ignored))
        return false;

    AUTO_FREE char *expected =
        xformat("%.*s%s", (int)(last - version), version, quantity_format_count(number + 1).text);

    return text_equal(next, expected);
}

static char *as_ranges(const struct strlist *versions)
{
    struct buffer label = {0};

    for (size_t first = 0, last = 0; first < versions->count; first = ++last) {
        while (last + 1 < versions->count && is_next(versions->items[last], versions->items[last + 1]))
            last++;
        buffer_printf(&label, "%s%s%s%s", first ? ", " : "", versions->items[first], last > first ? "–" : "",
                      last > first ? versions->items[last] : "");
    }
    return buffer_steal(&label);
}

char *summary_label(const struct matrix *matrix, size_t group)
{
    AUTO_STRLIST struct strlist versions = {0};

    matrix_group_versions(matrix, group, &versions);
    return as_ranges(&versions);
}

static bool works(const struct matrix_row *row)
{
    return row->outcome.verdict.status == STATUS_OK;
}

/* "at 3.10", or "between 20 and 22", for each place where a version differs from the one before it. */
static void list_changes(const struct matrix *matrix, bool working_only, struct strlist *changes)
{
    const struct matrix_row *previous = NULL;

    for (const struct matrix_row *row = matrix->rows; row < matrix->rows + matrix->count; row++) {
        if (!matrix_row_ran(row) || (working_only && !works(row)))
            continue;
        if (previous && previous->group != row->group)
            strlist_take(changes, is_next(previous->version, row->version)
                                      ? xformat("at %s", row->version)
                                      : xformat("between %s and %s", previous->version, row->version));
        previous = row;
    }
}

static void describe_bisection(const struct matrix *matrix, const struct strlist *ran, struct buffer *line)
{
    AUTO_STRLIST struct strlist changes = {0};
    AUTO_FREE char *label = as_ranges(ran);

    list_changes(matrix, false, &changes);
    if (changes.count)
        buffer_printf(line, "changes %s (ran %s)", changes.items[0], label);
    else
        buffer_printf(line, "no change found (ran %s)", label);
}

static void describe_split(const struct strlist *ran, const struct strlist *working,
                           const struct strlist *failing, struct buffer *line)
{
    AUTO_FREE char *good = as_ranges(working);
    AUTO_FREE char *bad = as_ranges(failing);
    const char *last_good = working->items[working->count - 1];

    if (text_equal(ran->items[0], failing->items[0]))
        buffer_printf(line, "fails on %s, works on %s", bad, good);
    else if (working->count > 1 && !strchr(good, ',') && is_next(last_good, failing->items[0]))
        buffer_printf(line, "works up to %s, fails on %s", last_good, bad);
    else
        buffer_printf(line, "works on %s, fails on %s", good, bad);
}

static void describe(const struct matrix *matrix, const struct strlist *ran, const struct strlist *working,
                     const struct strlist *failing, struct buffer *line)
{
    AUTO_FREE char *number = ran->count == 2 ? xstrdup("both") : xformat("all %zu", ran->count);
    AUTO_FREE char *all = xformat("%s%s", number, ran->count < matrix->count ? " that ran" : "");
    AUTO_STRLIST struct strlist changes = {0};

    list_changes(matrix, true, &changes);

    AUTO_FREE char *places = strlist_join(&changes, ", and ");

    if (ran->count == 1)
        buffer_printf(line, "%s on %s", working->count ? "works" : "fails", ran->items[0]);
    else if (working->count && failing->count)
        describe_split(ran, working, failing, line);
    else if (failing->count && matrix_count_groups(matrix) == 1)
        buffer_printf(line, "fails the same way on %s", all);
    else if (failing->count)
        buffer_printf(line, "fails on %s, in %zu ways", all, matrix_count_groups(matrix));
    else if (!changes.count)
        buffer_printf(line, "same on %s", all);
    if (changes.count)
        buffer_printf(line, "%soutput changes %s", line->length ? "; " : "", places);
}

char *summary_line(const struct matrix *matrix)
{
    AUTO_STRLIST struct strlist ran = {0};
    AUTO_STRLIST struct strlist working = {0};
    AUTO_STRLIST struct strlist failing = {0};
    AUTO_STRLIST struct strlist missing = {0};
    AUTO_STRLIST struct strlist doubtful = {0};
    struct buffer line = {0};

    for (const struct matrix_row *row = matrix->rows; row < matrix->rows + matrix->count; row++) {
        if (matrix_row_ran(row)) {
            strlist_add(&ran, row->version);
            strlist_add(works(row) ? &working : &failing, row->version);
            if (row->outcome.verdict.output_in_doubt)
                strlist_add(&doubtful, row->version);
        } else if (row->state == ROW_DONE) {
            strlist_add(&missing, row->version);
        }
    }
    if (!ran.count)
        return xstrdup("no version ran");
    if (matrix->plan.bisect && ran.count > 1)
        describe_bisection(matrix, &ran, &line);
    else
        describe(matrix, &ran, &working, &failing, &line);

    AUTO_FREE char *doubts = as_ranges(&doubtful);
    AUTO_FREE char *label = as_ranges(&missing);

    if (doubtful.count)
        buffer_printf(&line, "; output may be incomplete on %s", doubts);
    if (missing.count)
        buffer_printf(&line, "; not run: %s", label);
    return buffer_steal(&line);
}

/* "A" for the group of the oldest version that ran, and so on; empty for a row that did not. */
static struct quantity_text group_name(const struct matrix_row *row)
{
    struct quantity_text name = {""};
    int place = 0;

    for (size_t i = 0; matrix_row_ran(row) && i < row->group; i++)
        place += matrix_row_ran(&row->matrix->rows[i]) && matrix_row_leads(&row->matrix->rows[i]);
    if (matrix_row_ran(row))
        snprintf(name.text, sizeof name.text, "%c%.0d", 'A' + place % LETTERS, place / LETTERS);
    return name;
}

static char *describe_state(const struct matrix_row *row)
{
    if (row->state == ROW_RUNNING)
        return xstrdup(run_phase_name(row->phase));
    if (row->state != ROW_DONE)
        return xstrdup(row->state == ROW_QUEUED ? "waiting" : "not tried");
    return row->left_to_fetch ? xstrdup("needs a pull") : verdict_label(&row->outcome.verdict);
}

void summary_add_cells(const struct matrix_row *row, struct strlist *cells)
{
    if (!row) {
        strlist_add_each(cells, "VERSION", "GROUP", "SOURCE", "VERDICT", "TIME", "MEMORY", NULL);
        return;
    }

    const struct verdict *verdict = &row->outcome.verdict;
    const struct run_usage *usage = &verdict->usage;

    strlist_add_each(cells, verdict->exact_version[0] ? verdict->exact_version : row->version,
                     group_name(row).text, verdict->source == SOURCE_AUTO ? "" : source_name(verdict->source),
                     NULL);
    strlist_take(cells, describe_state(row));
    strlist_add(cells, usage->wall_ms < 0 ? "" : quantity_round_duration(usage->wall_ms).text);
    strlist_add(cells,
                usage->peak_memory_bytes < 0 ? "" : quantity_round_bytes(usage->peak_memory_bytes).text);
}
