/* Puts one step of an MLD system to the solver, and asks why it has no solution or whether it has
 * several. */
#include "sim/row_step.h"

#include "sim/careful.h"

static Leeway leeway_of(const Model *model, const Item *item)
{
    bool strict = item->kind == ITEM_MUST && item->value->kind == EXPR_COMPARE &&
                  item->value->relation == RELATION_LT;
    bool compares = item->kind == ITEM_AD || strict;
    return (Leeway){compares ? item->value->constant.value : model->epsilon.value, compares,
                    item->kind == ITEM_DA || item->kind == ITEM_LINEAR};
}

static void add_constraints(StepProblem *problem, bool musts)
{
    const Mld *mld = problem->mld;
    Arena *arena = problem->lp.arena;
    LpTerms terms = {0};
    for (int i = 0; i < mld->constraints.count; i++) {
        const Row *row = &mld->constraints.items[i];
        const Item *item = &mld->model->items.items[row->item];
        if ((item->kind == ITEM_MUST && item->rule != RULE_TERNARY_ORDER) != musts)
            continue;
        terms.count = 0;
        for (int k = 0; k < row->count; k++)
            PUSH(arena, terms, ((LpTerm){row->entries[k].column, row->entries[k].value.value}));
        lp_add_row(&problem->lp, terms.items, terms.count, -INFINITY, -row->constant.value);
        PUSH(arena, problem->origins, item->statement);
        PUSH(arena, problem->leeways, leeway_of(mld->model, item));
    }
}

StepProblem step_problem(Arena *arena, const Mld *mld, Watch *watch)
{
    StepProblem problem = {.mld = mld, .watch = watch, .lp = {.arena = arena}};
    for (int column = 0; column < mld->column_count; column++) {
        Range bounds = mld->model->variables.items[mld->variable[column]].bounds;
        if (mld_is_binary(mld, column))
            lp_add_column(&problem.lp, 0, 1, true);
        else
            lp_add_column(&problem.lp, bounds.min.value, bounds.max.value, false);
    }
    add_constraints(&problem, false);
    problem.definitions = problem.lp.rows.count;
    add_constraints(&problem, true);
    return problem;
}

/* Adds a multiple of a variable that has a column. */
static void add_to_reading(const StepProblem *problem, Reading *reading, int variable, bool next,
                           double factor)
{
    const Mld *mld = problem->mld;
    Arena *arena = problem->lp.arena;
    int column = mld->column[variable];
    BlockName block = mld_block_of(mld, column);
    if (block != BLOCK_Y && !next) {
        PUSH(arena, reading->terms, ((LpTerm){column, factor}));
        return;
    }
    const Row *row = (next ? mld->updates : mld->outputs) + (column - mld->blocks[block].first);
    for (int k = 0; k < row->count; k++)
        PUSH(arena, reading->terms,
             ((LpTerm){row->entries[k].column, factor * row->entries[k].value.value}));
    reading->constant += factor * row->constant.value;
}

Reading step_reading(const StepProblem *problem, int variable, bool next)
{
    Reading reading = {.variable = variable};
    int halves = problem->mld->model->variables.items[variable].halves;
    if (halves < 0) {
        add_to_reading(problem, &reading, variable, next, 1);
    } else {
        add_to_reading(problem, &reading, halves, next, 0.5);
        add_to_reading(problem, &reading, halves + 1, next, 0.5);
    }
    return reading;
}

static double reading_value(const Reading *reading, const double *point)
{
    double value = reading->constant;
    for (int k = 0; k < reading->terms.count; k++)
        value += reading->terms.items[k].value * point[reading->terms.items[k].column];
    return value;
}

void step_fix(StepProblem *problem, const double *values)
{
    const Mld *mld = problem->mld;
    Arena *scratch = arena_child(problem->lp.arena);
    for (BlockName name = BLOCK_X; name <= BLOCK_U; name++) {
        Block block = mld->blocks[name];
        double *part = NEW_ARRAY(scratch, double, block.count);
        mld_gather(mld, name, values, part);
        for (int i = 0; i < block.count; i++) {
            LpColumn *column = &problem->lp.columns.items[block.first + i];
            column->min = column->max = part[i];
        }
    }
    arena_free(scratch);
}

static LpResult solve_rows(Arena *arena, const StepProblem *problem, int rows)
{
    Lp lp = problem->lp;
    lp.arena = arena;
    lp.rows.count = rows;
    return solve_carefully(&lp, problem->leeways.items,
                           (LpOptions){.watch = problem->watch, .first_point = true});
}

LpResult step_solve(Arena *arena, const StepProblem *problem)
{
    return solve_rows(arena, problem, problem->lp.rows.count);
}

static void scatter_rows(Arena *arena, const Mld *mld, BlockName name, const double *point,
                         double *values)
{
    const Row *rows = name == BLOCK_X ? mld->updates : mld->outputs;
    double *part = NEW_ARRAY(arena, double, mld->blocks[name].count);
    for (int i = 0; i < mld->blocks[name].count; i++)
        part[i] = row_value(&rows[i], point);
    mld_scatter(mld, name, part, values);
}

void step_scatter(Arena *arena, const Mld *mld, const double *point, double *values, double *next)
{
    for (BlockName name = BLOCK_X; name < BLOCK_Y; name++)
        mld_scatter(mld, name, point + mld->blocks[name].first, values);
    scatter_rows(arena, mld, BLOCK_Y, point, values);
    if (next)
        scatter_rows(arena, mld, BLOCK_X, point, next);
}

bool step_blame(const StepProblem *problem, const Statement **culprit)
{
    int feasible = problem->definitions - 1; /* as counts of rows, for a bisection */
    int infeasible = problem->lp.rows.count;
    while (infeasible - feasible > 1) {
        int middle = feasible + (infeasible - feasible) / 2;
        Arena *scratch = arena_child(problem->lp.arena);
        LpStatus status = solve_rows(scratch, problem, middle).status;
        arena_free(scratch);
        if (status == LP_INFEASIBLE)
            infeasible = middle;
        else if (status == LP_OPTIMAL)
            feasible = middle;
        else
            return false;
    }
    *culprit = infeasible > problem->definitions ? problem->origins.items[infeasible - 1] : NULL;
    return true;
}

/* Minimises sign * the reading. */
static LpResult solve_extreme(Arena *arena, const StepProblem *problem, const Reading *reading,
                              double sign)
{
    Lp lp = lp_copy(arena, &problem->lp);
    for (int k = 0; k < reading->terms.count; k++)
        lp.columns.items[reading->terms.items[k].column].cost +=
            sign * reading->terms.items[k].value;
    return solve_carefully(&lp, problem->leeways.items, (LpOptions){.watch = problem->watch});
}

static bool is_decided(LpResult result)
{
    return result.status == LP_OPTIMAL || result.status == LP_UNBOUNDED;
}

/* By more than the solver's tolerances explain. */
static bool values_differ(double a, double b)
{
    return !isfinite(a - b) || fabs(a - b) > 1e-7 * (1 + fmax(fabs(a), fabs(b)));
}

/* The two ends of a set along a direction coincide only if the set is one point or lies square to
 * that direction. Weights with no simple relation between them rule out the second. */
bool step_is_unique(const StepProblem *problem, Readings readings, bool *unique)
{
    Arena *scratch = arena_child(problem->lp.arena);
    Reading blend = {0};
    for (int i = 0; i < readings.count; i++) {
        double weight = 1.5 + 0.5 * sin(i + 1);
        for (int k = 0; k < readings.items[i].terms.count; k++) {
            LpTerm term = readings.items[i].terms.items[k];
            PUSH(scratch, blend.terms, ((LpTerm){term.column, weight * term.value}));
        }
    }
    LpResult low = solve_extreme(scratch, problem, &blend, 1);
    LpResult high = solve_extreme(scratch, problem, &blend, -1);
    *unique = low.status == LP_OPTIMAL && high.status == LP_OPTIMAL;
    for (int i = 0; *unique && i < readings.count; i++)
        *unique = !values_differ(reading_value(&readings.items[i], low.point),
                                 reading_value(&readings.items[i], high.point));
    arena_free(scratch);
    return is_decided(low) && is_decided(high);
}
