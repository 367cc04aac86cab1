/* `mldc pwa`: reads its settings, and shows the modes. */
#include "command/pwa.h"

#include <string.h>

#include "command/deliver.h"
#include "command/partition.h"
#include "emit/catalog.h"
#include "explicit/mode_files.h"

enum { DEFAULT_MOST_MODES = 100000 };

/* scale * (the form's terms), and with `constant` its constant too. */
static void put_sum(Buffer *out, const Pwa *pwa, const double *form, double scale, bool constant)
{
    int size = pwa->states + pwa->inputs;
    bool first = true;
    for (int j = 0; j < size + constant; j++) {
        double value = scale * form[j];
        if (value == 0)
            continue;
        put_text(out, first ? (value < 0 ? "-" : "") : (value < 0 ? " - " : " + "));
        if (j == size || fabs(value) != 1)
            put_format(out, j < size ? "%.10g*" : "%.10g", fabs(value));
        put_text(out, j < size ? pwa_name(pwa, j) : "");
        first = false;
    }
    put_text(out, first ? "0" : "");
}

static bool are_opposite(const double *a, const double *b, int count)
{
    for (int j = 0; j < count; j++)
        if (a[j] != -b[j])
            return false;
    return true;
}

/* Two faces that bound one sum from both sides share a line. */
static void put_region(Buffer *out, const Pwa *pwa, const AffineMode *mode)
{
    int size = pwa->states + pwa->inputs;
    for (int i = 0; i < mode->faces; i++) {
        const double *face = mode->region + i * (size + 1L);
        const double *other = NULL;
        for (int k = 0; k < mode->faces; k++)
            if (are_opposite(face, mode->region + k * (size + 1L), size))
                other = mode->region + k * (size + 1L);
        int first = 0;
        while (face[first] == 0)
            first++;
        double sign = face[first] > 0 ? 1 : -1;
        if (other && sign < 0)
            continue;
        bool equal = other && other[size] == -face[size];
        put_text(out, "  where ");
        if (other && !equal)
            put_format(out, "%.10g <= ", other[size] + 0.0);
        put_sum(out, pwa, face, sign, false);
        put_format(out, " %s %.10g\n",
                   equal      ? "=="
                   : sign > 0 ? "<="
                              : ">=",
                   0 - sign * face[size]);
    }
}

static void put_modes(Buffer *out, const Pwa *pwa)
{
    int size = pwa->states + pwa->inputs;
    for (int i = 0; i < pwa->modes.count; i++) {
        const AffineMode *mode = &pwa->modes.items[i];
        put_format(out, "mode %d\n", i + 1);
        put_region(out, pwa, mode);
        for (int row = 0; row < pwa->states + pwa->outputs; row++) {
            bool state = row < pwa->states;
            put_format(out, "  %s%s = ", pwa_name(pwa, state ? row : row + pwa->inputs),
                       state ? "+" : "");
            put_sum(out, pwa, mode->step + row * (size + 1L), 1, true);
            put_char(out, '\n');
        }
    }
}

static Outcome refuse_ambiguity(Query *query, const Pwa *pwa)
{
    bool state = pwa->ambiguous < pwa->states;
    int column =
        state ? pwa->ambiguous : pwa->mld->blocks[BLOCK_Y].first + pwa->ambiguous - pwa->states;
    const Variable *variable = variable_at(pwa->mld, column);
    report_error(query->diagnostics, variable->declaration,
                 "the model's step is not unique: %s'%s' can take several values",
                 state ? "the next " : "", variable->name);
    Buffer point = {.arena = query->arena};
    for (int j = 0; j < pwa->states + pwa->inputs && j < 12; j++)
        put_format(&point, "%s%s = %.9g", j ? ", " : "", pwa_name(pwa, j), pwa->witness[j] + 0.0);
    if (point.length > 0)
        report_note(query->diagnostics, "as at %s", buffer_text(&point));
    report_hint(query->diagnostics,
                "define each auxiliary that it depends on, or make it an input");
    return OUTCOME_ERROR;
}

static Outcome explain(Query *query, const Pwa *pwa, Halt halt, int most)
{
    if (halt == HALT_NOT_UNIQUE)
        return refuse_ambiguity(query, pwa);
    if (halt == HALT_TOO_WIDE)
        return refuse_width(query, "convert a part of the model at a time");
    if (halt == HALT_WATCH)
        return answer_undecided(query, "time_limit", watch_reason(query->watch));
    report_error(query->diagnostics, NO_SPAN, "the model has more than %d modes before merging",
                 most);
    report_hint(query->diagnostics, "each binary state or input doubles them, as does each switch "
                                    "that acts on its own; --max-modes raises the limit");
    return OUTCOME_ERROR;
}

static bool read_sheet(Query *query, Sheet *sheet)
{
    const Mld *mld = query->classic;
    Signals variables = {0};
    Doubles point = {0};
    for (int j = 0; j < mld->blocks[BLOCK_X].count + mld->blocks[BLOCK_U].count; j++) {
        Signal signal = signal_of_column(mld, j);
        PUSH(query->arena, variables, signal);
        PUSH(query->arena, point, fmin(fmax(0, signal.min), signal.max));
    }
    return sheet_read(query, variables, point.items, sheet);
}

static Outcome draw(Query *query, const Sheet *sheet, const Pwa *pwa, Buffer *image)
{
    Doubles *shapes = NEW_ARRAY(query->arena, Doubles, pwa->modes.count);
    for (int i = 0; i < pwa->modes.count; i++) {
        shapes[i].count = pwa->modes.items[i].faces * (sheet->variables.count + 1);
        shapes[i].items = COPY_ARRAY(query->arena, pwa->modes.items[i].region, shapes[i].count);
    }
    return draw_shapes(query, sheet, shapes, pwa->modes.count, image);
}

static void write_pwa(const void *pwa, Buffer *out, const char *name, const char *ending)
{
    (void)name;
    (strcmp(ending, ".json") == 0 ? put_pwa_json : put_pwa_matlab)(out, pwa);
}

static Outcome answer_pwa(Query *query)
{
    int most = DEFAULT_MOST_MODES;
    Sheet sheet;
    if (!query_int(query, "max-modes", 1, 100000000, &most) || !can_deliver(query, ".json or .m") ||
        !read_sheet(query, &sheet))
        return OUTCOME_ERROR;
    Pwa pwa;
    Halt halt = pwa_find(query->arena, query->classic, most, query->watch, &pwa);
    if (halt != HALT_NONE)
        return explain(query, &pwa, halt, most);
    if (pwa.modes.count == 0)
        report_warning(query->diagnostics, NO_SPAN,
                       "the model has no step within its bounds and MUST items, and so no modes");
    Buffer image = {.arena = query->arena};
    Outcome drawn = query_text(query, "plot") ? draw(query, &sheet, &pwa, &image) : OUTCOME_DONE;
    if (drawn == OUTCOME_UNDECIDED)
        return explain(query, &pwa, HALT_WATCH, most);
    if (drawn != OUTCOME_DONE || !deliver(query, write_pwa, &pwa, image))
        return OUTCOME_ERROR;
    if (query->json) {
        put_pwa_json(&query->text, &pwa);
        return OUTCOME_DONE;
    }
    if (!query_text(query, "output") && !query_text(query, "plot"))
        put_modes(&query->text, &pwa);
    put_format(&query->text, "%d mode%s\n", pwa.modes.count, pwa.modes.count == 1 ? "" : "s");
    return OUTCOME_DONE;
}

static const Option OPTIONS[] = {
    {"output", "FILE", "write FILE.json, or FILE.m for MPT3; may be repeated", .letter = 'o'},
    {"max-modes", "N", "refuse a model with more modes before merging (default: 100000)"},
    {"plot", "FILE", "draw the partition to FILE.svg or FILE.png, through gnuplot"},
    {"axes", "NAMES", "the plot's two variables (default: the first two)"},
    {"at", "VECTOR", "the other variables in the plot, as name=value (default: 0)"},
    {NULL},
};

const Question PWA_QUESTION = {
    .command =
        {
            .name = "pwa",
            .summary = "list the modes of the model's piecewise-affine form",
            .description =
                "A mode is a polyhedron of states and inputs, with an affine update and output.\n"
                "Together they hold the steps that the bounds and MUST items allow. A model whose\n"
                "step is not unique has no such form, and is refused.\n",
            .example = "mldc pwa examples/buck.hys -o buck.json",
        },
    .options = OPTIONS,
    .answer = answer_pwa,
};
