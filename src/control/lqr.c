/* The references decide every binary of a step, and what is left is affine. Its slopes over the
 * real states and the chosen real inputs are A and B, and those of the weighted errors give Q and
 * R.
 */
#include "control/lqr.h"

#include <string.h>

#include "control/riccati.h"
#include "system/rollout.h"

enum { MOST_STATES = 1000 };

struct Regulator {
    Arena *arena;
    const Problem *problem;
    Arena *scratch;
    Arena *kept; /* holds the rest; NULL until the first solution */
    Dense motion, stage_weight;
    Weight weight;
};

typedef struct {
    Arena *arena;
    const Dynamics *dynamics;
    Ints axes; /* the real states, and then the chosen real inputs */
    int states;
    Dense slopes; /* by column of the step, along the axes */
} Tangent;

Regulator *regulator_new(Arena *arena, const Problem *problem)
{
    Regulator *regulator = NEW(arena, Regulator);
    *regulator = (Regulator){.arena = arena, .problem = problem};
    return regulator;
}

void weight_add_rows(Arena *arena, Weight *weight, Dense rows, const double *weights,
                     Ints variables, const char *name)
{
    for (int i = 0; i < rows.rows; i++) {
        LpTerms terms = {0};
        for (int j = 0; j < rows.columns && j < variables.count; j++)
            if (dense_row(rows, i)[j] != 0)
                PUSH(arena, terms, ((LpTerm){variables.items[j], dense_row(rows, i)[j]}));
        if (terms.count == 0)
            continue;
        WeightRow row = {weights ? weights[i] : 1,
                         {terms.items, terms.count, 0},
                         arena_printf(arena, "%s.row%d", name, i + 1)};
        PUSH(arena, *weight, row);
    }
}

static bool is_smooth(const Variable *variable)
{
    return variable->type == TYPE_REAL && !variable->whole;
}

static void choose_axes(Tangent *mode, const Problem *problem, const Situation *situation)
{
    const Variable *variables = problem->model->variables.items;
    for (int i = 0; i < problem->states.count; i++)
        if (is_smooth(&variables[problem->states.items[i]]))
            PUSH(mode->arena, mode->axes, problem->states.items[i]);
    mode->states = mode->axes.count;
    for (int i = 0; i < problem->inputs.count; i++) {
        int input = problem->inputs.items[i];
        if (is_smooth(&variables[input]) &&
            isnan(course_value(situation->measured, problem->horizon, input)))
            PUSH(mode->arena, mode->axes, input);
    }
}

static double *reference_point(const Tangent *mode, const Situation *situation, int step)
{
    const Dynamics *dynamics = mode->dynamics;
    double *values = NEW_ARRAY(mode->arena, double, dynamics->mld->model->variables.count);
    for (int id = 0; id < dynamics->model->variables.count; id++) {
        double value = course_value(situation->measured, step, id);
        value = isnan(value) ? course_value(situation->references, step, id) : value;
        values[id] = isnan(value) ? 0 : value;
    }
    double *point = NEW_ARRAY(mode->arena, double, dynamics->step->columns.count);
    mld_gather(dynamics->mld, BLOCK_X, values, point);
    mld_gather(dynamics->mld, BLOCK_U, values, point + dynamics->mld->blocks[BLOCK_U].first);
    return point;
}

/* Leaves out the column `except`. */
static void add_slope(const Tangent *mode, double *slope, double scale, Affine sum, int except)
{
    for (int k = 0; k < sum.count; k++)
        for (int j = 0; sum.terms[k].column != except && j < mode->axes.count; j++)
            slope[j] +=
                scale * sum.terms[k].value * dense_row(mode->slopes, sum.terms[k].column)[j];
}

static void find_slopes(Tangent *mode, double *point)
{
    const System *step = mode->dynamics->step;
    mode->slopes = dense_zero(mode->arena, step->columns.count, mode->axes.count);
    for (int j = 0; j < mode->axes.count; j++)
        dense_row(mode->slopes, mode->dynamics->mld->column[mode->axes.items[j]])[j] = 1;
    for (int i = 0; i < step->links.count; i++) {
        const Link *link = &step->links.items[i];
        rollout_link(step, i, point);
        const LpRow *side = &link->sides[link->condition >= 0 && point[link->condition] == 1];
        Affine sum = {side->terms, side->count, 0};
        if (link->kind == LINK_THRESHOLD) {
            /* As the comparison is written, whatever its band and its bounds. */
            double value = affine_value(sum, point);
            point[link->target] =
                link->strict ? value < link->sides[0].min : value <= link->sides[1].max;
        } else if (link->kind != LINK_ROW && !step->columns.items[link->target].binary) {
            add_slope(mode, dense_row(mode->slopes, link->target), 1, sum, link->target);
        }
    }
}

static Dense stage_weight_of(const Tangent *mode, const Problem *problem)
{
    static const Term TERMS[] = {TERM_STATES, TERM_INPUTS, TERM_OUTPUTS};
    int size = mode->axes.count;
    Dense sum = dense_zero(mode->arena, size, size);
    double *slope = NEW_ARRAY(mode->arena, double, size);
    for (int t = 0; t < COUNT_OF(TERMS); t++) {
        const Weight *weight = &problem->weights[TERMS[t]];
        for (const WeightRow *row = weight->items; row && row < weight->items + weight->count;
             row++) {
            memset(slope, 0, (size_t)size * sizeof *slope);
            for (int k = 0; k < row->sum.count; k++)
                add_slope(mode, slope, row->sum.terms[k].value,
                          mode->dynamics->values[row->sum.terms[k].column], -1);
            for (int i = 0; i < size; i++)
                for (int j = 0; slope[i] != 0 && j < size; j++)
                    dense_row(sum, i)[j] += row->weight * slope[i] * slope[j];
        }
    }
    return sum;
}

static bool is_same(Dense a, Dense b)
{
    bool same = a.rows == b.rows && a.columns == b.columns;
    for (long i = 0; same && i < (long)a.rows * a.columns; i++)
        same = a.values[i] == b.values[i];
    return same;
}

/* A weight on truth values and whole numbers alone stays what it is at the other steps. */
static void keep(Regulator *regulator, const Tangent *mode, Dense motion, Dense stage,
                 Squares squares)
{
    const Problem *problem = regulator->problem;
    Arena *arena = arena_child(regulator->arena);
    Weight weight = {0};
    squares.rows.rows = squares.rank;
    weight_add_rows(arena, &weight, squares.rows, squares.weights, mode->axes, "terminal");
    for (int i = 0; i < problem->weights[TERM_STATES].count; i++) {
        WeightRow row = problem->weights[TERM_STATES].items[i];
        bool real = false;
        for (int k = 0; k < row.sum.count; k++)
            real = real || is_smooth(&problem->model->variables.items[row.sum.terms[k].column]);
        if (!real)
            PUSH(arena, weight, row);
    }
    motion = dense_block(arena, motion, 0, 0, motion.rows, motion.columns);
    stage = dense_block(arena, stage, 0, 0, stage.rows, stage.columns);
    arena_free(regulator->kept);
    *regulator =
        (Regulator){regulator->arena, problem, regulator->scratch, arena, motion, stage, weight};
}

static bool has_a_mode(const Tangent *mode, const Problem *problem, Diagnostics *diagnostics)
{
    int obstacle = evaluator_obstacle(mode->dynamics->evaluator);
    if (obstacle >= 0) {
        const Variable *variable = &problem->model->variables.items[obstacle];
        report_error(
            diagnostics, variable->declaration,
            "the terminal weight lqr needs the mode at the reference, but it takes a solver "
            "to find '%s'",
            variable->name);
    } else if (mode->states > MOST_STATES) {
        report_error(diagnostics, NO_SPAN, "the terminal weight lqr is for at most %d real states",
                     MOST_STATES);
    }
    return obstacle < 0 && mode->states <= MOST_STATES;
}

const Weight *regulator_weight(Regulator *regulator, const Dynamics *dynamics,
                               const Situation *situation, Diagnostics *diagnostics, Watch *watch)
{
    const Problem *problem = regulator->problem;
    arena_free(regulator->scratch);
    regulator->scratch = NULL;
    Arena *arena = regulator->scratch = arena_child(regulator->arena);
    Tangent mode = {arena, dynamics, {0}, 0, {0}};
    choose_axes(&mode, problem, situation);
    if (!has_a_mode(&mode, problem, diagnostics))
        return NULL;
    find_slopes(&mode, reference_point(&mode, situation, problem->horizon));
    Dense motion = dense_zero(arena, mode.states, mode.axes.count);
    for (int i = 0; i < mode.states; i++)
        add_slope(
            &mode, dense_row(motion, i), 1,
            affine_of_column(arena, dynamics->width + dynamics->mld->column[mode.axes.items[i]]),
            -1);
    Dense stage = stage_weight_of(&mode, problem);
    if (regulator->kept && is_same(motion, regulator->motion) &&
        is_same(stage, regulator->stage_weight))
        return &regulator->weight;
    Squares squares = riccati_solve((Algebra){arena, watch}, motion, stage);
    if (squares.rank >= 0) {
        keep(regulator, &mode, motion, stage, squares);
        return &regulator->weight;
    }
    if (!watch_expired(watch)) {
        report_error(diagnostics, NO_SPAN,
                     "the terminal weight lqr cannot be found: the Riccati equation of the mode at "
                     "the reference has no stabilising solution");
        report_hint(diagnostics, "in that mode the real inputs cannot bring every state to rest; "
                                 "give the weight as a matrix, or choose another reference");
    }
    return NULL;
}
