/* Writes what the readers of GLPK, CBC, HiGHS, Gurobi and CPLEX have in common: names of letters,
 * digits, dots and underscores, no row with two limits, and the cost's constant as a fixed column.
 * The variable h at step 3 is h_3, and U(1,2) is U_1_2_3. */
#include "command/export.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "base/file.h"
#include "base/json.h"
#include "command/display.h"
#include "search/program.h"

enum { LONGEST_NAME = 80, TERMS_A_LINE = 4 };

typedef struct {
    Arena *arena;
    Buffer out;
    Lp lp;
    Strings columns, rows;
    Table taken; /* from a name to how often it has been asked for */
} Exporter;

/* Some readers take these beginnings for part of a number. */
static bool looks_numeric(const char *name)
{
    return strncasecmp(name, "inf", 3) == 0 || strncasecmp(name, "nan", 3) == 0 ||
           (tolower((unsigned char)name[0]) == 'e' &&
            (isdigit((unsigned char)name[1]) || tolower((unsigned char)name[1]) == 'e'));
}

static const char *unique_name(Exporter *exporter, Label label)
{
    Buffer name = {.arena = exporter->arena};
    if (looks_numeric(label.name))
        put_char(&name, '_');
    for (const char *c = label.name; *c && name.length < LONGEST_NAME; c++)
        if (*c != ')')
            put_char(&name, isalnum((unsigned char)*c) || *c == '.' ? *c : '_');
    if (label.part)
        put_format(&name, ".%s", label.part);
    put_format(&name, "_%d", label.step);
    const char *text = buffer_text(&name);
    int earlier = table_find_name(&exporter->taken, text);
    table_put_name(&exporter->taken, text, earlier < 0 ? 1 : earlier + 1);
    /* No other name ends in a dot and a number. */
    return earlier < 0 ? text : arena_printf(exporter->arena, "%s.%d", text, earlier + 1);
}

static void add_row(Exporter *exporter, LpRow row, Label label)
{
    PUSH(exporter->arena, exporter->lp.rows, row);
    PUSH(exporter->arena, exporter->rows, unique_name(exporter, label));
}

static void prepare(Exporter *exporter, const Program *program)
{
    const Lp *lp = &program->lp;
    for (int j = 0; j < lp->columns.count; j++) {
        PUSH(exporter->arena, exporter->lp.columns, lp->columns.items[j]);
        PUSH(exporter->arena, exporter->columns, unique_name(exporter, program->columns[j]));
    }
    int one = lp_add_column(&exporter->lp, 0, 1, false);
    exporter->lp.columns.items[one].cost = lp->constant;
    PUSH(exporter->arena, exporter->columns, "constant");
    lp_add_row(&exporter->lp, &(LpTerm){one, 1}, 1, 1, 1);
    PUSH(exporter->arena, exporter->rows, "constant.one");

    exporter->taken = (Table){.arena = exporter->arena};
    for (int i = 0; i < lp->rows.count; i++) {
        LpRow row = lp->rows.items[i];
        if (row.min != row.max && isfinite(row.min) && isfinite(row.max)) {
            add_row(exporter, (LpRow){row.terms, row.count, row.min, INFINITY}, program->rows[i]);
            row.min = -INFINITY;
        }
        add_row(exporter, row, program->rows[i]);
    }
}

static void put_term(Exporter *exporter, int place, LpTerm term)
{
    put_text(&exporter->out, place > 0 && place % TERMS_A_LINE == 0 ? "\n   " : " ");
    put_text(&exporter->out, term.value < 0 ? "- " : "+ ");
    if (fabs(term.value) != 1) {
        put_number(&exporter->out, fabs(term.value));
        put_char(&exporter->out, ' ');
    }
    put_text(&exporter->out, exporter->columns.items[term.column]);
}

static double limit_of(const LpRow *row)
{
    return isinf(row->min) ? row->max : row->min;
}

static void put_lp_bound(Buffer *out, double bound)
{
    if (isinf(bound))
        put_text(out, bound < 0 ? "-inf" : "+inf");
    else
        put_number(out, bound);
}

/* Both formats hold the Hessian, which is twice the squares' coefficients. */
static void put_lp_squares(Exporter *exporter)
{
    Buffer *out = &exporter->out;
    int place = 0;
    for (int j = 0; j < exporter->lp.columns.count; j++) {
        double square = exporter->lp.columns.items[j].square;
        if (square == 0)
            continue;
        put_text(out, place == 0 ? "\n    + [ " : place % TERMS_A_LINE == 0 ? "\n    + " : " + ");
        put_number(out, 2 * square);
        put_format(out, " %s ^2", exporter->columns.items[j]);
        place++;
    }
    put_text(out, place > 0 ? " ] / 2" : "");
}

static void put_lp(Exporter *exporter, const char *name)
{
    Buffer *out = &exporter->out;
    const Lp *lp = &exporter->lp;
    put_format(out, "\\ Optimal control of %s, written by mldc.\nMinimize\n cost:", name);
    /* CBC refuses a column that first appears among the bounds. */
    bool *in_row = NEW_ARRAY(exporter->arena, bool, lp->columns.count);
    for (int i = 1; i < lp->rows.count; i++)
        for (int k = 0; k < lp->rows.items[i].count; k++)
            in_row[lp->rows.items[i].terms[k].column] = true;
    for (int j = 0, place = 0; j < lp->columns.count; j++)
        if (lp->columns.items[j].cost != 0 || !in_row[j] ||
            (place == 0 && j + 1 == lp->columns.count))
            put_term(exporter, place++, (LpTerm){j, lp->columns.items[j].cost});
    put_lp_squares(exporter);
    put_text(out, "\nSubject To\n");
    for (int i = 0; i < lp->rows.count; i++) {
        const LpRow *row = &lp->rows.items[i];
        put_format(out, " %s:%s", exporter->rows.items[i], row->count == 0 ? " 0 constant" : "");
        for (int k = 0; k < row->count; k++)
            put_term(exporter, k, row->terms[k]);
        put_text(out, row->min == row->max ? " = " : isinf(row->min) ? " <= " : " >= ");
        put_number(out, limit_of(row));
        put_char(out, '\n');
    }
    put_text(out, "Bounds\n");
    for (int j = 0; j < lp->columns.count; j++) {
        put_char(out, ' ');
        put_lp_bound(out, lp->columns.items[j].min);
        put_format(out, " <= %s <= ", exporter->columns.items[j]);
        put_lp_bound(out, lp->columns.items[j].max);
        put_char(out, '\n');
    }
    const char *heading = "Generals\n";
    for (int j = 0; j < lp->columns.count; j++) {
        if (lp->columns.items[j].integer) {
            put_format(out, "%s %s\n", heading, exporter->columns.items[j]);
            heading = "";
        }
    }
    put_text(out, "End\n");
}

static void put_mps_line(Buffer *out, const char *first, const char *second, double value)
{
    put_format(out, " %s %s ", first, second);
    put_number(out, value);
    put_char(out, '\n');
}

static void put_mps_columns(Exporter *exporter)
{
    Buffer *out = &exporter->out;
    const Lp *lp = &exporter->lp;
    /* Here a term's `column` is its row. */
    LpTerms *transposed = NEW_ARRAY(exporter->arena, LpTerms, lp->columns.count);
    for (int i = 0; i < lp->rows.count; i++) {
        for (int k = 0; k < lp->rows.items[i].count; k++) {
            LpTerm term = lp->rows.items[i].terms[k];
            PUSH(exporter->arena, transposed[term.column], ((LpTerm){i, term.value}));
        }
    }
    bool integers = false;
    for (int j = 0; j < lp->columns.count; j++) {
        const char *name = exporter->columns.items[j];
        if (lp->columns.items[j].integer != integers) {
            integers = !integers;
            put_format(out, " marker%d 'MARKER' '%s'\n", j, integers ? "INTORG" : "INTEND");
        }
        if (lp->columns.items[j].cost != 0 || transposed[j].count == 0)
            put_mps_line(out, name, "cost", lp->columns.items[j].cost);
        for (int k = 0; k < transposed[j].count; k++)
            put_mps_line(out, name, exporter->rows.items[transposed[j].items[k].column],
                         transposed[j].items[k].value);
    }
}

static void put_mps(Exporter *exporter, const char *name)
{
    Buffer *out = &exporter->out;
    const Lp *lp = &exporter->lp;
    put_format(out, "NAME %.80s FREE\nROWS\n N cost\n", name);
    for (int i = 0; i < lp->rows.count; i++) {
        const LpRow *row = &lp->rows.items[i];
        const char *sense = row->min == row->max ? "E" : isinf(row->min) ? "L" : "G";
        put_format(out, " %s %s\n", sense, exporter->rows.items[i]);
    }
    put_text(out, "COLUMNS\n");
    put_mps_columns(exporter);
    put_text(out, "RHS\n");
    for (int i = 0; i < lp->rows.count; i++)
        if (limit_of(&lp->rows.items[i]) != 0)
            put_mps_line(out, "rhs", exporter->rows.items[i], limit_of(&lp->rows.items[i]));
    put_text(out, "BOUNDS\n");
    for (int j = 0; j < lp->columns.count; j++) {
        const LpColumn *column = &lp->columns.items[j];
        const char *own = exporter->columns.items[j];
        if (isinf(column->min))
            put_format(out, " %s bound %s\n", isinf(column->max) ? "FR" : "MI", own);
        else
            put_mps_line(out, column->min == column->max ? "FX bound" : "LO bound", own,
                         column->min);
        if (isfinite(column->max) && column->min != column->max)
            put_mps_line(out, "UP bound", own, column->max);
    }
    const char *heading = "QUADOBJ\n";
    for (int j = 0; j < lp->columns.count; j++) {
        if (lp->columns.items[j].square != 0) {
            put_text(out, heading);
            put_mps_line(out, exporter->columns.items[j], exporter->columns.items[j],
                         2 * lp->columns.items[j].square);
            heading = "";
        }
    }
    put_text(out, "ENDATA\n");
}

static void put_summary(Query *query, const Lp *lp, const char *path)
{
    int binaries = 0;
    for (int j = 0; j < lp->columns.count; j++)
        binaries +=
            lp->columns.items[j].integer && lp->columns.items[j].min < lp->columns.items[j].max;
    if (!query->json) {
        put_format(&query->text, "wrote %s: %d rows, %d columns, %d of them open binaries\n", path,
                   lp->rows.count, lp->columns.count, binaries);
        return;
    }
    json_t *answer = document_keep(query->arena, json_object());
    document_set(query->arena, answer, "status", json_string("exported"));
    document_set(query->arena, answer, "file", document_string(query->arena, path));
    document_set(query->arena, answer, "rows", json_integer(lp->rows.count));
    document_set(query->arena, answer, "columns", json_integer(lp->columns.count));
    document_set(query->arena, answer, "binaries", json_integer(binaries));
    put_document(&query->text, answer);
    put_char(&query->text, '\n');
}

static Outcome give_up(Query *query, const char *path)
{
    const char *reason = arena_printf(query->arena, "%s: %s was not written",
                                      limit_words(ENDING_WATCH, query->watch), path);
    if (query->json) {
        json_t *answer = document_keep(query->arena, json_object());
        document_set(query->arena, answer, "status", json_string(limit_status(ENDING_WATCH)));
        document_set(query->arena, answer, "reason", document_string(query->arena, reason));
        put_document(&query->text, answer);
    }
    put_format(&query->text, "%s\n", query->json ? "" : reason);
    return OUTCOME_UNDECIDED;
}

Outcome export_system(Query *query, const System *system, const char *path)
{
    Arena *arena = query->arena;
    bool mps = strcasecmp(path_ending(path), ".mps") == 0;
    if (!mps && strcasecmp(path_ending(path), ".lp") != 0) {
        report_error(query->diagnostics, NO_SPAN, "--export: '%s' must end in .lp or .mps", path);
        return OUTCOME_ERROR;
    }
    const Program *program = system ? program_of(arena, system, query->watch) : NULL;
    if (!program)
        return give_up(query, path);
    if (!program->possible)
        report_warning(query->diagnostics, NO_SPAN, "the exported problem is infeasible");
    Exporter exporter = {arena, {.arena = arena}, {.arena = arena}, .taken = {.arena = arena}};
    prepare(&exporter, program);
    (mps ? put_mps : put_lp)(&exporter, query->model->name);
    FileContent file = {path, exporter.out.data, exporter.out.length};
    if (!files_write(arena, query->diagnostics, &file, 1))
        return OUTCOME_ERROR;
    put_summary(query, &exporter.lp, path);
    return OUTCOME_DONE;
}
