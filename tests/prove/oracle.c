/* The rows agree with a step if a weighted sum of all results has that step's value as both its
 * least and its greatest. */
#include "oracle.h"

#include "support.h"

Lp program_of_rows(Arena *arena, const Mld *mld)
{
    Lp lp = {.arena = arena};
    for (int column = 0; column < mld->column_count; column++) {
        Range bounds = mld->model->variables.items[mld->variable[column]].bounds;
        lp_add_column(&lp, bounds.min.value, bounds.max.value, mld_is_binary(mld, column));
    }
    for (int i = 0; i < mld->constraints.count; i++) {
        const Row *row = &mld->constraints.items[i];
        LpTerm *terms = NEW_ARRAY(arena, LpTerm, row->count);
        /* A row of nothing but eps would drown in GLPK's tolerances. */
        double size = fabs(row->constant.value);
        for (int k = 0; k < row->count; k++)
            size = fmax(size, fabs(row->entries[k].value.value));
        double factor = size > 1e-7 && size < 1e-4 ? 1 / size : 1;
        for (int k = 0; k < row->count; k++)
            terms[k] = (LpTerm){row->entries[k].column, factor * row->entries[k].value.value};
        lp_add_row(&lp, terms, row->count, -INFINITY, -factor * row->constant.value);
    }
    return lp;
}

static bool is_given(const Variable *variable)
{
    return variable->kind == KIND_STATE || variable->kind == KIND_INPUT ||
           (variable->kind == KIND_AUX && variable->definition < 0);
}

double *random_point(Arena *arena, Dice *dice, const Model *model)
{
    double *point = NEW_ARRAY(arena, double, model->variables.count);
    int cells = (int[]){1, 4, 8, 997}[roll(dice, 4)];
    for (int id = 0; id < model->variables.count; id++) {
        const Variable *variable = &model->variables.items[id];
        if (!is_given(variable))
            continue;
        double min = fmax(variable->bounds.min.value, -50);
        double max = fmin(variable->bounds.max.value, 50);
        int steps = variable->type == TYPE_REAL ? cells : variable->type == TYPE_BOOL ? 1 : 2;
        point[id] = min + (max - min) * roll(dice, steps + 1) / steps;
        point[id] = variable->whole ? round(point[id]) : point[id];
    }
    return point;
}

/* Of the column that holds a variable or one of its halves. */
static double column_value(const Mld *mld, int column, const double *values, int *source)
{
    int id = mld->variable[column];
    const Variable *variable = &mld->model->variables.items[id];
    *source = variable->owner >= 0 ? variable->owner : id;
    if (*source >= mld->model->source->variables.count)
        return NAN;
    if (variable->owner < 0)
        return values[id];
    bool first = id == mld->model->variables.items[*source].halves;
    return first ? values[*source] > 0 : values[*source] == 1;
}

/* Adds weight * (the row - the value) to the cost. */
static void add_gap(Lp *lp, const Row *row, double value, int ordinal)
{
    double weight = 1 + 0.7 * sin(1 + 3.0 * ordinal);
    for (int k = 0; k < row->count; k++)
        lp->columns.items[row->entries[k].column].cost += weight * row->entries[k].value.value;
    lp->constant += weight * (row->constant.value - value);
}

static Lp pose(Arena *arena, const Model *model, const Mld *mld, const double *values,
               const double *next)
{
    Lp lp = program_of_rows(arena, mld);
    int count = mld->column_count + mld->blocks[BLOCK_Y].count;
    for (int column = 0; lp.columns.items && column < count; column++) {
        int id = 0;
        double value = column_value(mld, column, values, &id);
        if (isnan(value))
            continue;
        if (is_given(&model->variables.items[id]))
            lp.columns.items[column].min = lp.columns.items[column].max = value;
        else if (column >= mld->column_count)
            add_gap(&lp, &mld->outputs[column - mld->column_count], value, column);
        else
            add_gap(&lp, &(Row){&(Entry){column, coef_number(1)}, 1, coef_number(0), -1, 0}, value,
                    column);
        if (column < mld->blocks[BLOCK_X].count)
            add_gap(&lp, &mld->updates[column], column_value(mld, column, next, &id), column);
    }
    return lp;
}

/* Whether the step satisfies the rows, with the introduced variables as they are defined. This
 * takes no solver, which can miss a point that sits on a threshold. */
static bool admits_plainly(Arena *arena, const Mld *mld, const Lp *lp, const double *values)
{
    const Model *unrolled = mld->model;
    int count = mld->column_count + mld->blocks[BLOCK_Y].count;
    double *all = NEW_ARRAY(arena, double, unrolled->variables.count);
    for (int column = 0, id = 0; column < count; column++)
        all[mld->variable[column]] = column_value(mld, column, values, &id);
    Evaluator *evaluator = evaluator_new(arena, unrolled);
    for (int i = 0; i < unrolled->order.count; i++) {
        const Item *item = &unrolled->items.items[unrolled->order.items[i]];
        if (isnan(all[item->target]))
            all[item->target] = evaluator_item(evaluator, item, all);
    }
    double *point = NEW_ARRAY(arena, double, count);
    for (int column = 0; column < count; column++)
        point[column] = all[mld->variable[column]];
    return lp_violation(lp, point) <= 1e-9 && fabs(lp_cost(lp, point)) <= 1e-7;
}

Agreement compare_at(Arena *arena, const Model *model, const Mld *mld, const double *point)
{
    double *values = COPY_ARRAY(arena, point, model->variables.count);
    double *next = NEW_ARRAY(arena, double, model->variables.count);
    StepFaults faults = evaluator_step(evaluator_new(arena, model), values, next);
    double size = 1;
    for (int id = 0; id < model->variables.count; id++) {
        size += fabs(values[id]) + fabs(next[id]);
        if (model->variables.items[id].kind == KIND_AUX &&
            evaluator_out_of_range(model, id, values[id]))
            return POINT_UNJUDGED;
    }
    if (faults.in_band >= 0)
        return POINT_UNJUDGED;
    Lp lp = pose(arena, model, mld, values, next);
    for (int side = 0; side < 2; side++) {
        LpResult result = lp_solve(&lp, (LpOptions){0});
        /* GLPK's tolerance, times a coefficient, can step over a band. */
        if (result.status == LP_FAILED ||
            (result.status == LP_OPTIMAL && lp_violation(&lp, result.point) > 1e-8))
            return POINT_UNJUDGED;
        if (result.status == LP_INFEASIBLE && faults.violated < 0 &&
            admits_plainly(arena, mld, &lp, values))
            return POINT_UNJUDGED;
        if (faults.violated >= 0)
            return result.status == LP_INFEASIBLE ? POINT_NO_STEP : POINT_DIFFERENT;
        if (result.status != LP_OPTIMAL || fabs(result.cost) > 1e-6 * size)
            return POINT_DIFFERENT;
        for (int j = 0; j < lp.columns.count; j++)
            lp.columns.items[j].cost *= -1;
        lp.constant *= -1;
    }
    return POINT_SAME_STEP;
}
