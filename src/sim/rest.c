/* Puts the conditions for an equilibrium to the prover's search, which works on the statements and
 * has GLPK decide in rational arithmetic.
 *
 * Branch and cut on the rows will not do here. The equations of a chain of n states have bases
 * whose condition grows exponentially with n, and from about 30 states on the floating-point
 * simplex calls feasible problems infeasible. Rational arithmetic is slow for large models, so
 * there floating point serves to find points, which can be checked, but never to deny them.
 */
#include "sim/rest.h"

#include "prove/tolerance.h"
#include "sim/apart.h"

/* The size that a variable is taken to have, for tolerances, when its bounds allow more. */
static const double LARGE = 1000;

/* Shares such as 0.7, 0.2 and 0.1 are meant to add up to 1, so rounding is allowed for. */
static void require_zero(const Rest *rest, Literal guard, Form form)
{
    Formula *formula = rest->formula;
    double scale = form.scale;
    for (int k = 0; k < form.terms.count; k++)
        if (formula->columns.items[form.terms.items[k].column].unbounded)
            scale += LARGE * fabs(form.terms.items[k].value);
    formula_within(formula, guard, form, rounding(scale));
    formula_within(formula, formula_and(formula, guard, rest->exactly), form, 0);
}

static Literal is_at_rest(const Rest *rest, int state)
{
    Steps *steps = rest->steps;
    Formula *formula = rest->formula;
    Literal guard = sat_variable(formula->sat);
    Value now = steps_value(steps, state);
    Cases cases = encode_next(&steps->encoder, steps->links->flows, state);
    const Expr *derivative = flow_derivative(steps->model, state);
    if (derivative) {
        require_zero(rest, guard, encode_expr(&steps->encoder, derivative).form);
        cases.count--; /* the sampled update then repeats the state, and only resets are left */
    }
    for (int i = 0; i < cases.count; i++) {
        Value next = cases.items[i].value;
        Literal when = formula_and(formula, guard, cases.items[i].when);
        if (now.is_real)
            require_zero(rest, when, form_minus(formula, next.form, now.form));
        else
            CLAUSE(formula, negated(when), negated(value_differs(formula, next, now, (Margin){0})));
    }
    return guard;
}

Rest rest_new(Arena *arena, Watch *watch, const Model *model, Exprs assumptions)
{
    Steps *steps = steps_new(arena, watch, links_of(arena, model), READING_REQUIRED,
                             (StepOptions){.within_explicit = true});
    steps_start(steps);
    Formula *formula = steps->formula;
    for (int id = 0; id < model->variables.count; id++)
        steps_value(steps, id);
    context_assume_all(&steps->context);
    Literal all = sat_variable(formula->sat);
    for (int i = 0; i < assumptions.count; i++)
        CLAUSE(formula, negated(all), encode_expr(&steps->encoder, assumptions.items[i]).possibly);

    Rest rest = {.steps = steps,
                 .formula = formula,
                 .states = model_vector(arena, model, KIND_STATE),
                 .exactly = sat_variable(formula->sat)};
    /* Two more places are for a search's own demands. */
    rest.demands = NEW_ARRAY(arena, Literal, rest.states.count + 3);
    for (int i = 0; i < rest.states.count; i++)
        rest.demands[i] = is_at_rest(&rest, rest.states.items[i]);
    rest.demands[rest.states.count] = all;
    return rest;
}

Answer rest_meets(const Rest *rest, int count)
{
    return formula_solve(rest->formula, rest->demands, count);
}

/* Returns how many demands there are with this one. */
static int demand_also(const Rest *rest, Literal literal)
{
    Literal *more = rest->demands + rest->states.count + 1;
    more[0] = literal;
    more[1] = literal == rest->exactly ? literal : negated(rest->exactly);
    return rest->states.count + 3;
}

Answer rest_find(const Rest *rest, Literal literal)
{
    return rest_meets(rest, demand_also(rest, literal));
}

Literal rest_mode_at(const Rest *rest, const double *values)
{
    Formula *formula = rest->formula;
    Literal mode = sat_variable(formula->sat);
    double *point = NEW_ARRAY(formula->arena, double, formula->columns.count);
    for (int j = 0; j < formula->columns.count; j++)
        point[j] = NAN;
    for (int id = 0; id < rest->steps->model->variables.count; id++) {
        Value value = steps_value(rest->steps, id);
        if (!value.is_real) {
            CLAUSE(formula, negated(mode), value.possibly ^ !(values[id] > 0));
            CLAUSE(formula, negated(mode), value.certainly ^ !(values[id] == 1));
        } else if (value.form.terms.count) {
            point[value.form.terms.items[0].column] = values[id];
        }
    }
    /* A comparison that has no name shows by the constraints that the step misses. Those of the
     * assumptions were made last, and are left open. */
    Literal assumed = rest->demands[rest->states.count];
    for (int i = 0; i < formula->constraints.count; i++) {
        const Constraint *row = &formula->constraints.items[i];
        double sum = 0;
        for (int k = 0; k < row->count; k++)
            sum += row->terms[k].value * point[row->terms[k].column];
        if (row->role == ROLE_THRESHOLD && row->guard < assumed &&
            sum > row->limit + tolerance(row->scale))
            CLAUSE(formula, negated(mode), negated(row->guard));
    }
    return mode;
}

Literal rest_mode(const Rest *rest)
{
    int count = rest->exactly / 2;
    Literal *literals = NEW_ARRAY(rest->formula->arena, Literal, count);
    for (int i = 0; i < count; i++)
        literals[i] = 2 * i + !sat_value(rest->formula->sat, 2 * i);
    return formula_all(rest->formula, literals, count);
}

void rest_read(const Rest *rest, double *values)
{
    for (int id = 0; id < rest->steps->model->variables.count; id++)
        values[id] = steps_at(rest->steps, id);
}

double rest_resolution(const Rest *rest, int variable, double value)
{
    Interval interval = rest->steps->intervals[variable];
    double size = interval_is_bounded(interval) ? fmin(interval.scale, LARGE) : LARGE;
    return 1e-7 * (size + (isfinite(value) ? fabs(value) : 0));
}

Form rest_form(const Rest *rest, int variable)
{
    Value value = steps_value(rest->steps, variable);
    Form form = {0};
    if (value.is_real)
        return value.form;
    for (int half = 0; half < 2; half++)
        form_add(rest->formula, &form, TRUTH_UNKNOWN, value_form(rest->formula, value, half));
    return form;
}

/* Asks with a constraint that later searches are free to switch off. */
static Answer find_below(const Rest *rest, Form form, double limit)
{
    Literal guard = sat_variable(rest->formula->sat);
    formula_at_most(rest->formula, guard, form, limit, ROLE_PLAIN);
    sat_prefer(rest->formula->sat, negated(guard));
    return rest_find(rest, guard);
}

Answer rest_find_other(const Rest *rest, Ints variables, const double *values)
{
    for (int i = 0; i < variables.count; i++) {
        int id = variables.items[i];
        Form form = rest_form(rest, id);
        double resolution = rest_resolution(rest, id, values[id]);
        if (resolution == 0)
            continue; /* it can only be 0 */
        Answer answer = find_below(rest, form, values[id] - resolution);
        if (answer == ANSWER_NO)
            answer = find_below(rest, form_negated(rest->formula, form), -values[id] - resolution);
        if (answer != ANSWER_NO)
            return answer;
    }
    return ANSWER_NO;
}

Form rest_distance(const Rest *rest)
{
    Formula *formula = rest->formula;
    const Model *model = rest->steps->model;
    Form distance = {0};
    for (int id = 0; id < model->variables.count; id++) {
        const Variable *variable = &model->variables.items[id];
        if (variable->kind != KIND_STATE && variable->kind != KIND_INPUT)
            continue;
        Form offset = rest_form(rest, id);
        offset.constant -= variable->kind == KIND_STATE ? variable->start.value : 0;
        Form size = formula_real(formula, 0, INFINITY, offset.scale, false);
        formula_at_most(formula, LITERAL_TRUE, form_minus(formula, offset, size), 0, ROLE_PLAIN);
        offset = form_negated(formula, offset);
        formula_at_most(formula, LITERAL_TRUE, form_minus(formula, offset, size), 0, ROLE_PLAIN);
        form_add(formula, &distance, 1, size);
    }
    return distance;
}

/* GLPK's tolerances are absolute, so to it a slow state would be at rest anywhere. A power of two
 * loses no digit. */
static void add_scaled_row(Lp *lp, const Constraint *constraint)
{
    int index = lp_add_row(lp, constraint->terms, constraint->count, -INFINITY, constraint->limit);
    LpRow *row = &lp->rows.items[index];
    double size = 0;
    for (int k = 0; k < row->count; k++)
        size = fmax(size, fabs(row->terms[k].value));
    int shift = size > 0 && size < 1 ? -ilogb(size) : 0;
    for (int k = 0; k < row->count; k++)
        row->terms[k].value = ldexp(row->terms[k].value, shift);
    row->max = ldexp(row->max, shift);
}

/* Moves the point found last to the least cost that its Booleans allow. */
static LpStatus descend(const Rest *rest, Form cost)
{
    Formula *formula = rest->formula;
    Arena *scratch = arena_child(formula->arena);
    Lp lp = {.arena = scratch};
    for (int j = 0; j < formula->columns.count; j++) {
        const Column *column = &formula->columns.items[j];
        double truth = column->literal ? sat_value(formula->sat, column->literal) : 0;
        lp_add_column(&lp, column->literal ? truth : column->min,
                      column->literal ? truth : column->max, false);
    }
    for (int i = 0; i < formula->constraints.count; i++) {
        const Constraint *row = &formula->constraints.items[i];
        if (sat_value(formula->sat, row->guard))
            add_scaled_row(&lp, row);
    }
    for (int k = 0; lp.columns.count > 0 && k < cost.terms.count; k++)
        lp.columns.items[cost.terms.items[k].column].cost += cost.terms.items[k].value;
    LpOptions options = {.watch = formula->watch, .relax = true, .exact = !rest->large};
    LpResult result = rest->large ? solve_apart(&lp, options) : lp_solve(&lp, options);
    for (int j = 0; result.status == LP_OPTIMAL && j < formula->columns.count; j++)
        formula->columns.items[j].value = result.point[j];
    arena_free(scratch);
    return result.status;
}

LpStatus rest_descend(const Rest *rest, Literal mode, Form cost)
{
    Formula *formula = rest->formula;
    Answer answer = sat_solve(formula->sat, rest->demands, demand_also(rest, mode), formula->watch);
    return answer == ANSWER_YES  ? descend(rest, cost)
           : answer == ANSWER_NO ? LP_INFEASIBLE
                                 : LP_STOPPED;
}

bool rest_minimise(const Rest *rest, Form cost, double resolution, double *least, double *values)
{
    *least = INFINITY;
    Answer answer = rest_find(rest, LITERAL_TRUE);
    while (answer == ANSWER_YES) {
        LpStatus status = descend(rest, cost);
        if (status == LP_UNBOUNDED)
            *least = -INFINITY;
        if (status == LP_UNBOUNDED || status == LP_STOPPED || status == LP_FAILED)
            return status == LP_UNBOUNDED;
        *least = form_value(rest->formula, cost);
        if (values)
            rest_read(rest, values);
        answer = resolution > 0 ? find_below(rest, cost, *least - resolution - 1e-7 * fabs(*least))
                                : ANSWER_NO;
    }
    return answer == ANSWER_NO && *least < INFINITY;
}
