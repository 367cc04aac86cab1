/* The dual simplex method, with steepest-edge pricing and a ratio test that flips bounds. */
#include "simplex/pivoting.h"

#define LEAST_PIVOT 1e-9
/* How far bounds may be widened where rounding alone leaves no point. */
#define MOST_WIDENING 1e-7

enum { MOST_IDLE_PIVOTS = 25, PIVOTS_BETWEEN_LOOKS = 16 };

static int choose_leaving(const Simplex *simplex)
{
    const double *excess = simplex->excess.items;
    int best = -1;
    double best_score = 0;
    for (int i = 0; i < simplex->excess.count; i++) {
        if (excess[i] == 0)
            continue;
        double weight = simplex_variable(simplex, simplex->at.basic.items[i])->weight;
        if (best < 0 || excess[i] > best_score * weight) {
            best = i;
            best_score = excess[i] / weight;
        }
    }
    return best;
}

/* The variables that can take up the excess. A rate's sign is the way that its variable moves. */
static void list_breakpoints(Simplex *simplex, double sign, double least)
{
    RESIZE(simplex->arena, simplex->breakpoints, simplex->tableau_row.count);
    int count = 0;
    for (int k = 0; k < simplex->tableau_row.count; k++) {
        LpTerm term = simplex->tableau_row.items[k];
        const SimplexVariable *variable = simplex_variable(simplex, term.column);
        double rate = sign * term.value;
        if (rate > least && variable->value < variable->max)
            simplex->breakpoints.items[count++] =
                (Breakpoint){term.column, rate, variable->reduced};
        else if (rate < -least && variable->value > variable->min)
            simplex->breakpoints.items[count++] =
                (Breakpoint){term.column, rate, -variable->reduced};
    }
    simplex->breakpoints.count = count;
}

static double room_of(const Simplex *simplex, Breakpoint point)
{
    const SimplexVariable *variable = simplex_variable(simplex, point.variable);
    return point.rate > 0 ? variable->max - variable->value : variable->value - variable->min;
}

/* The first `flips` breakpoints go to their other bounds, and `entering` joins the basis. */
typedef struct {
    Breakpoint entering;
    int flips;
    bool suffices; /* else all that can move does not take up the excess */
} Ratio;

/* Passes groups of breakpoints that lie within the tolerance of each other, while the excess lasts.
 * The pivot is the largest of the last group, or of an earlier one if that is far larger. */
static Ratio test_ratios(Simplex *simplex, double excess)
{
    Breakpoint *points = simplex->breakpoints.items;
    int count = simplex->breakpoints.count;
    Ratio ratio = {.entering.variable = -1};
    double largest = 0;
    for (int passed = 0; passed < count && !ratio.suffices;) {
        double step = INFINITY;
        for (int k = passed; k < count; k++) {
            double slack = larger(points[k].slack, 0) + simplex->dual_tolerance / 2;
            if (slack < step * fabs(points[k].rate))
                step = slack / fabs(points[k].rate);
        }
        int first = passed;
        Breakpoint best = {0};
        for (int k = passed; k < count; k++) {
            Breakpoint point = points[k];
            if (point.slack > step * fabs(point.rate) * (1 + 1e-15))
                continue;
            points[k] = points[passed];
            points[passed++] = point;
            double room = room_of(simplex, point);
            excess -= room > FAR ? INFINITY : room * fabs(point.rate);
            best = fabs(point.rate) > fabs(best.rate) ? point : best;
        }
        if (passed == first)
            break;
        largest = larger(largest, fabs(best.rate));
        if (fabs(best.rate) >= 0.02 * smaller(largest, 1))
            ratio = (Ratio){best, first, false};
        ratio.suffices = excess <= simplex->primal_tolerance;
    }
    return ratio;
}

/* The basic variables move by -step times `direction`. */
static void move_basics(Simplex *simplex, const double *direction, double step)
{
    for (int i = 0; i < simplex->excess.count; i++) {
        if (direction[i] == 0)
            continue;
        SimplexVariable *variable = simplex_variable(simplex, simplex->at.basic.items[i]);
        variable->value -= step * direction[i];
        double excess = vertex_excess(simplex, variable);
        simplex->excess.items[i] = excess * excess;
    }
}

static void flip_bounds(Simplex *simplex, int count)
{
    RESIZE_ZEROED(simplex->arena, simplex->other, simplex_height(simplex));
    for (int k = 0; k < count; k++) {
        Breakpoint point = simplex->breakpoints.items[k];
        SimplexVariable *variable = simplex_variable(simplex, point.variable);
        double target = point.rate > 0 ? variable->max : variable->min;
        vertex_scatter(simplex, point.variable, target - variable->value, simplex->other.items);
        simplex->objective += variable->reduced * (target - variable->value);
        variable->value = target;
    }
    factor_solve(&simplex->at.factor, simplex->other.items, FACTOR_TINY);
    move_basics(simplex, simplex->other.items, 1);
    simplex->work += 3L * simplex_height(simplex) + simplex->at.factor.terms / 2;
}

/* Moves the basic variables, and updates their weights by the recurrence of Forrest and Goldfarb.
 */
static void take_step(Simplex *simplex, int place, SimplexVariable *entering, double target)
{
    const double *column = simplex->column.items;
    double *products = simplex->inverse_row.items;
    factor_solve(&simplex->at.factor, products, FACTOR_TINY);
    SimplexVariable *leaving = simplex_variable(simplex, simplex->at.basic.items[place]);
    double step = (leaving->value - target) / column[place];
    double weight = leaving->weight / (column[place] * column[place]);
    double twice = 2 / column[place];
    for (int i = 0; i < simplex->excess.count; i++) {
        if (fabs(column[i]) <= FACTOR_TINY)
            continue;
        SimplexVariable *variable = simplex_variable(simplex, simplex->at.basic.items[i]);
        variable->weight =
            larger(variable->weight + column[i] * (column[i] * weight - twice * products[i]), 1e-4);
        variable->value -= step * column[i];
        double excess = vertex_excess(simplex, variable);
        simplex->excess.items[i] = excess * excess;
    }
    leaving->value = target;
    entering->value += step;
    entering->weight = larger(weight, 1e-4);
    simplex->objective += entering->reduced * step;
}

/* Many reduced costs of 0 let the method wander. Small, unequal costs give it a direction. */
static void perturb(Simplex *simplex)
{
    for (int j = 0; j < simplex->at.variables.count; j++) {
        SimplexVariable *variable = simplex_variable(simplex, j);
        bool at_min = variable->value == variable->min;
        if (variable->place >= 0 || at_min == (variable->value == variable->max))
            continue;
        simplex->seed = simplex->seed * 1664525U + 1013904223U;
        double size = (1e-7 + 1e-7 * fabs(variable->cost)) * (1 + (simplex->seed >> 16) / 16384.0);
        variable->shift += at_min ? size : -size;
        variable->reduced += at_min ? size : -size;
    }
    simplex->at.shifted = true;
}

/* No pivot takes up the excess, yet the row is no proof: it is all rounding. The variable that has
 * the most effect on the row gets the hair of room that is lacking. */
static bool widen(Simplex *simplex, int place, double excess)
{
    LpTerm best = {simplex->at.basic.items[place], -1};
    for (int k = 0; k < simplex->tableau_row.count; k++)
        if (fabs(simplex->tableau_row.items[k].value) > 2 * fabs(best.value))
            best = simplex->tableau_row.items[k];
    SimplexVariable *variable = simplex_variable(simplex, best.column);
    if (fabs(excess / best.value) > MOST_WIDENING * (1 + fabs(variable->value)))
        return false;
    if (variable->place < 0)
        variable->value += excess / best.value;
    if (variable->min == variable->max)
        variable->min = variable->max = variable->value;
    variable->min = smaller(variable->min, variable->value);
    variable->max = larger(variable->max, variable->value);
    vertex_compute_values(simplex);
    return true;
}

/* SIMPLEX_UNFINISHED lets the method go on. *idle counts the pivots in a row that gained nothing.
 */
static SimplexStatus pivot_on(Simplex *simplex, int place, int *idle)
{
    Vertex *at = &simplex->at;
    SimplexVariable *leaving = simplex_variable(simplex, at->basic.items[place]);
    double excess = vertex_excess(simplex, leaving);
    double sign = excess > 0 ? 1 : -1;
    double target = excess > 0 ? leaving->max : leaving->min;
    double expected = leaving->weight;
    vertex_load_row(simplex, place);
    if (leaving->weight > 8 * expected && isfinite(leaving->weight))
        return SIMPLEX_UNFINISHED;

    bool fresh = at->factor.updates.pivots.count == 0;
    double scale = sqrt(leaving->weight);
    list_breakpoints(simplex, sign, LEAST_PIVOT * larger(smaller(scale, 1), 1e-3 * scale));
    Ratio ratio = test_ratios(simplex, fabs(excess));
    if (!ratio.suffices && certify_infeasible(simplex, sign))
        return SIMPLEX_INFEASIBLE;
    if (ratio.entering.variable < 0 && fresh) {
        if (widen(simplex, place, excess))
            return SIMPLEX_UNFINISHED;
        list_breakpoints(simplex, sign, 1e-15 * scale);
        ratio = test_ratios(simplex, fabs(excess));
    }
    double from_row = sign * ratio.entering.rate;
    if (ratio.entering.variable >= 0)
        vertex_load_column(simplex, ratio.entering.variable);
    if (ratio.entering.variable < 0 || !vertex_pivot_is_sound(simplex, place, from_row)) {
        at->factored = false;
        return fresh ? SIMPLEX_FAILED : SIMPLEX_UNFINISHED;
    }

    SimplexVariable *entering = simplex_variable(simplex, ratio.entering.variable);
    if (ratio.entering.slack < 0) {
        entering->shift -= entering->reduced;
        at->shifted = at->shifted || ratio.entering.slack < -1e-3 * simplex->dual_tolerance;
        entering->reduced = 0;
    }
    *idle = ratio.entering.slack <= simplex->dual_tolerance ? *idle + 1 : 0;
    if (ratio.flips > 0)
        flip_bounds(simplex, ratio.flips);
    take_step(simplex, place, entering, target);
    vertex_pivot(simplex, place, ratio.entering.variable, from_row);
    return SIMPLEX_UNFINISHED;
}

SimplexStatus dual_iterate(Simplex *simplex, double cutoff, long last_pivot)
{
    int idle = 0;
    long next_check = 0;
    long last_turn = 4 * (last_pivot - simplex->pivots) + 2L * simplex_height(simplex) + 100;
    for (long turn = 1; turn < last_turn; turn++) {
        if (turn % PIVOTS_BETWEEN_LOOKS == 0 || !simplex->at.factored) {
            if (watch_expired(simplex->watch))
                return SIMPLEX_STOPPED;
        }
        if (!simplex->at.factored)
            vertex_prepare(simplex);
        if (!isfinite(simplex->objective))
            return SIMPLEX_FAILED;
        if (simplex->objective >= cutoff && turn >= next_check) {
            if (certify_bound(simplex) >= cutoff)
                return SIMPLEX_CUT_OFF;
            next_check = turn + 4 + turn / 4;
        }
        int place = choose_leaving(simplex);
        if (place < 0)
            return SIMPLEX_OPTIMAL;
        if (simplex->pivots >= last_pivot)
            return SIMPLEX_UNFINISHED;
        if (idle > MOST_IDLE_PIVOTS) {
            perturb(simplex);
            idle = -MOST_IDLE_PIVOTS;
        }
        SimplexStatus status = pivot_on(simplex, place, &idle);
        if (status != SIMPLEX_UNFINISHED)
            return status;
    }
    return SIMPLEX_FAILED;
}
