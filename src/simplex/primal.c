/* The primal simplex method. It takes over where the dual one has shifted costs, so it seldom has
 * far to go, and prices by the reduced costs alone. */
#include "simplex/pivoting.h"

static int choose_entering(const Simplex *simplex)
{
    int best = -1;
    double largest = simplex->dual_tolerance;
    for (int j = 0; j < simplex->at.variables.count; j++) {
        const SimplexVariable *variable = simplex_variable(simplex, j);
        if (fabs(variable->reduced) > largest &&
            variable->value != (variable->reduced > 0 ? variable->min : variable->max)) {
            best = j;
            largest = fabs(variable->reduced);
        }
    }
    return best;
}

/* How far a basic variable can go when it moves at this rate. */
static double room_at(const Simplex *simplex, int place, double rate)
{
    const SimplexVariable *variable = simplex_variable(simplex, simplex->at.basic.items[place]);
    return larger(rate > 0 ? variable->max - variable->value : variable->value - variable->min, 0);
}

/* Harris's test. *step comes as the entering variable's own room. -1 when that is what ends it. */
static int choose_leaving(const Simplex *simplex, double sign, double *step)
{
    const double *column = simplex->column.items;
    double limit = INFINITY;
    for (int i = 0; i < simplex->column.count; i++)
        if (fabs(column[i]) > 1e-11)
            limit = smaller(
                limit, (room_at(simplex, i, -sign * column[i]) + simplex->primal_tolerance / 2) /
                           fabs(column[i]));
    if (*step <= limit)
        return -1;
    int best = -1;
    double largest = 1e-11;
    for (int i = 0; i < simplex->column.count; i++) {
        if (fabs(column[i]) <= largest)
            continue;
        double ratio = room_at(simplex, i, -sign * column[i]) / fabs(column[i]);
        if (ratio <= limit) {
            best = i;
            largest = fabs(column[i]);
            *step = ratio;
        }
    }
    return best;
}

static double entry_of(const LpTerms *row, int variable)
{
    for (int k = 0; k < row->count; k++)
        if (row->items[k].column == variable)
            return row->items[k].value;
    return 0;
}

static SimplexStatus pivot_on(Simplex *simplex, int chosen)
{
    Vertex *at = &simplex->at;
    SimplexVariable *entering = simplex_variable(simplex, chosen);
    double sign = entering->reduced < 0 ? 1 : -1;
    double end = sign > 0 ? entering->max : entering->min;
    double step = fabs(end - entering->value);
    bool fresh = at->factor.updates.pivots.count == 0;
    vertex_load_column(simplex, chosen);
    int place = choose_leaving(simplex, sign, &step);
    if (place >= 0)
        vertex_load_row(simplex, place);
    double from_row = place >= 0 ? entry_of(&simplex->tableau_row, chosen) : 0;
    if (isinf(step) || (place >= 0 && !vertex_pivot_is_sound(simplex, place, from_row))) {
        at->factored = false;
        return !fresh ? SIMPLEX_UNFINISHED : isinf(step) ? SIMPLEX_UNBOUNDED : SIMPLEX_FAILED;
    }
    for (int i = 0; i < simplex->column.count; i++)
        simplex_variable(simplex, at->basic.items[i])->value -=
            sign * step * simplex->column.items[i];
    entering->value = place < 0 ? end : entering->value + sign * step;
    if (place < 0)
        return SIMPLEX_UNFINISHED;
    SimplexVariable *leaving = simplex_variable(simplex, at->basic.items[place]);
    leaving->value = sign * from_row < 0 ? leaving->max : leaving->min;
    entering->weight = larger(leaving->weight / (from_row * from_row), 1e-4);
    vertex_pivot(simplex, place, chosen, from_row);
    return SIMPLEX_UNFINISHED;
}

SimplexStatus primal_iterate(Simplex *simplex, long last_pivot)
{
    long last_turn = 2 * (last_pivot - simplex->pivots) + simplex->at.variables.count;
    for (long turn = 0; turn < last_turn && simplex->pivots < last_pivot; turn++) {
        if (!simplex->at.factored)
            vertex_renew(simplex);
        int chosen = choose_entering(simplex);
        if (chosen < 0) {
            if (turn > 0)
                vertex_compute_values(simplex);
            return SIMPLEX_OPTIMAL;
        }
        if (watch_expired(simplex->watch))
            return SIMPLEX_STOPPED;
        SimplexStatus status = pivot_on(simplex, chosen);
        if (status != SIMPLEX_UNFINISHED)
            return status;
    }
    return SIMPLEX_UNFINISHED;
}
