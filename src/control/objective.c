/* The cost is a sum of norms. Each step has four: of its inputs, their changes and its outputs, and
 * of the states that it leads to. Soft limits and cost expressions are added outside the norms. */
#include "control/objective.h"

static const char *const PEAK_NAMES[TERM_COUNT] = {"norm.states", "norm.inputs", "norm.changes",
                                                   "norm.outputs", "norm.states"};

static const Weight *weight_of(const Objective *objective, Term term)
{
    return term == TERM_TERMINAL ? objective->terminal : &objective->problem->weights[term];
}

static bool is_measured(const Objective *objective, Term term, int variable, int step)
{
    return (term == TERM_INPUTS || term == TERM_CHANGES) &&
           !isnan(course_value(objective->situation->measured, step, variable));
}

static double reference_of(const Objective *objective, int variable, int step)
{
    double reference = course_value(objective->situation->references, step, variable);
    return isnan(reference) ? 0 : reference;
}

static bool is_state(const Objective *objective, int variable)
{
    return objective->problem->model->variables.items[variable].kind == KIND_STATE;
}

static void price_row(const Objective *objective, Horizon *horizon, Term term, int step,
                      const WeightRow *row, int peak)
{
    LpTerms terms = {0};
    double constant = 0;
    double anchor = 0;
    for (int i = 0; i < row->sum.count; i++) {
        int id = row->sum.terms[i].column;
        double scale = row->sum.terms[i].value;
        if (is_measured(objective, term, id, step))
            continue;
        constant += horizon_add_terms(horizon, id, step, scale, &terms);
        int unknown =
            unknown_place(objective->situation->unknowns,
                          term == TERM_CHANGES ? UNKNOWN_PREVIOUS : UNKNOWN_REFERENCE, id);
        if (unknown >= 0 && (term != TERM_CHANGES || step == 0))
            PUSH(horizon->system.arena, terms, ((LpTerm){horizon->unknowns[unknown], -scale}));
        else if (term != TERM_CHANGES)
            anchor += scale * reference_of(objective, id, step);
        else if (step == 0)
            anchor += scale * objective->situation->values[id];
        else
            constant += horizon_add_terms(horizon, id, step - 1, -scale, &terms);
    }
    Price price = objective->problem->norm == NORM_2
                      ? (Price){anchor, 0, 0, -1, row->weight}
                      : (Price){anchor, row->weight, row->weight, peak, 0};
    horizon_price(horizon, row->name, affine_of_terms(terms, constant), step, price);
}

static void price_term(const Objective *objective, Horizon *horizon, Term term, int step)
{
    const Weight *weight = weight_of(objective, term);
    System *system = &horizon->system;
    int peak = -1;
    if (objective->problem->norm == NORM_INF && weight->count > 1) {
        peak = horizon_enrol(
            horizon, system_add_column(system, PEAK_NAMES[term], (Interval){0, INFINITY}, step));
        system->columns.items[peak].price.above = 1;
    }
    for (int i = 0; i < weight->count; i++)
        price_row(objective, horizon, term, step, &weight->items[i], peak);
}

static void price_limit(Horizon *horizon, const Limit *limit, int step)
{
    Affine value = horizon_value(horizon, limit->variable, step);
    if (isfinite(limit->range.min))
        horizon_price(horizon, limit->name, value, step,
                      (Price){limit->range.min, limit->price, 0, -1, 0});
    if (isfinite(limit->range.max))
        horizon_price(horizon, limit->name, value, step,
                      (Price){limit->range.max, 0, limit->price, -1, 0});
}

/* `maxima` holds the columns of the maxima that the sum may read. */
static Affine place_sum(const Horizon *horizon, Affine sum, const int *maxima, int step)
{
    LpTerms terms = {0};
    double constant = sum.constant;
    for (int i = 0; i < sum.count; i++) {
        LpTerm term = sum.terms[i];
        if (term.column >= 0)
            constant += horizon_add_terms(horizon, term.column, step, term.value, &terms);
        else
            PUSH(horizon->system.arena, terms, ((LpTerm){maxima[-1 - term.column], term.value}));
    }
    return affine_of_terms(terms, constant);
}

void price_pieces(Horizon *horizon, const Pieces *pieces, int step)
{
    System *system = &horizon->system;
    int *maxima = NEW_ARRAY(system->arena, int, pieces->maxima.count);
    for (int i = 0; i < pieces->maxima.count; i++) {
        const Maximum *maximum = &pieces->maxima.items[i];
        Affine *values = NEW_ARRAY(system->arena, Affine, maximum->count);
        for (int k = 0; k < maximum->count; k++)
            values[k] = place_sum(horizon, maximum->values[k], maxima, step);
        maxima[i] = horizon_enrol(
            horizon, system_define_max(system, maximum->name, values, maximum->count, step));
    }
    for (int i = 0; i < pieces->charges.count; i++) {
        const Charge *charge = &pieces->charges.items[i];
        horizon_price(horizon, charge->name, place_sum(horizon, charge->value, maxima, step), step,
                      charge->price);
    }
    Affine linear = place_sum(horizon, pieces->linear, maxima, step);
    system->constant += linear.constant;
    for (int i = 0; i < linear.count; i++) {
        LpTerm term = linear.terms[i];
        horizon_price(horizon, system->columns.items[term.column].name,
                      (Affine){&(LpTerm){term.column, 1}, 1, 0}, step,
                      (Price){0, -term.value, term.value, -1, 0});
    }
}

void objective_price(const Objective *objective, Horizon *horizon, int step)
{
    const Problem *problem = objective->problem;
    bool end = step == horizon->steps;
    if (step > 0)
        price_term(objective, horizon, end ? TERM_TERMINAL : TERM_STATES, step);
    for (Term term = TERM_INPUTS; !end && term <= TERM_OUTPUTS; term++)
        price_term(objective, horizon, term, step);
    for (int i = 0; i < problem->limits.count; i++) {
        const Limit *limit = &problem->limits.items[i];
        if (limit->price > 0 && (is_state(objective, limit->variable) ? step > 0 : !end))
            price_limit(horizon, limit, step);
    }
    const Extra *cost = &horizon->stages[step]->extras[end ? EXTRA_TERMINAL_COST : EXTRA_COST];
    if (cost->expr)
        price_pieces(horizon, &cost->pieces, step);
}

/* `before` is for the changes, and is otherwise NULL. */
static double norm_of(const Objective *objective, Term term, int step, const double *values,
                      const double *before)
{
    const Weight *weight = weight_of(objective, term);
    Norm norm = objective->problem->norm;
    double total = 0;
    for (int i = 0; i < weight->count; i++) {
        const WeightRow *row = &weight->items[i];
        double error = 0;
        for (int k = 0; k < row->sum.count; k++) {
            int id = row->sum.terms[k].column;
            double from = before ? before[id] : reference_of(objective, id, step);
            if (!is_measured(objective, term, id, step))
                error += row->sum.terms[k].value * (values[id] - from);
        }
        double size = row->weight * (norm == NORM_2 ? error * error : fabs(error));
        total = norm == NORM_INF ? fmax(total, size) : total + size;
    }
    return total;
}

double objective_of_step(const Objective *objective, const Dynamics *dynamics, int step,
                         const double *before, const double *values, const double *next, bool last)
{
    double cost = norm_of(objective, last ? TERM_TERMINAL : TERM_STATES, step + 1, next, NULL) +
                  norm_of(objective, TERM_INPUTS, step, values, NULL) +
                  norm_of(objective, TERM_CHANGES, step, values, before) +
                  norm_of(objective, TERM_OUTPUTS, step, values, NULL);
    for (int i = 0; i < objective->problem->limits.count; i++) {
        const Limit *limit = &objective->problem->limits.items[i];
        double value = (is_state(objective, limit->variable) ? next : values)[limit->variable];
        cost += limit->price * fabs(value - interval_clamp(limit->range, value));
    }
    const Expr *expr = dynamics->extras[EXTRA_COST].expr;
    return expr ? cost + evaluator_expr(dynamics->evaluator, expr, values) : cost;
}
