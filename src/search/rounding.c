/* Mixed-integer rounding, after Marchand and Wolsey. A sum of rows is written in the distances of
 * its variables from their nearest bounds, as  g z + h y <= b  with whole z >= 0 and real y >= 0.
 * Divided by some d, and with f the fraction of b / d, it rounds to
 *
 *     sum (floor(g/d) + max(0, frac(g/d) - f) / (1 - f)) z + sum min(h/d, 0) / (1 - f) y <=
 * floor(b/d).
 *
 * The sums are the tableau's rows, which gives Gomory's cuts, and paths along the dynamics, which
 * gives flow covers and the cuts of lot sizing. Any sum is valid, however its weights were found.
 */
#include "search/cuts.h"
#include "search/quest.h"

#define FRACTION 0.01
#define NEAR 1e-6
#define LARGEST_BOUND 1e5

enum { LONGEST_PATH = 6, MOST_DIVISORS = 6, MOST_TABLEAU_ROWS = 200, LONGEST_SUM = 500 };

/* sign * (variable - edge - slope * binary) is not negative. */
typedef struct {
    int variable;
    double sign, edge;
    int binary; /* or -1 */
    double slope;
    double distance; /* that amount, at the relaxation's point */
    double weight;   /* in the sum */
} Distance;

typedef VECTOR(Distance) Distances;

typedef struct {
    Cutter *cutter;
    Simplex *simplex;
    bool *is_whole;    /* by variable */
    Distance *nearest; /* by variable */
    double *sum;       /* by variable; it is 0 at every point */
    bool *listed;
    Ints support;
    double *whole_weights; /* by column */
    Ints whole_support;
    Distances wholes, reals;
} Rounder;

static void offer_bound(Rounder *rounder, Distance bound)
{
    const double *values = rounder->cutter->relaxation->values;
    double limit = bound.edge + (bound.binary >= 0 ? bound.slope * values[bound.binary] : 0);
    bound.distance =
        larger(bound.sign * (simplex_variable(rounder->simplex, bound.variable)->value - limit), 0);
    Distance *nearest = &rounder->nearest[bound.variable];
    double lead = bound.binary >= 0 ? NEAR : 0;
    if (fabs(bound.edge) + fabs(bound.slope) < LARGEST_BOUND &&
        bound.distance < nearest->distance + lead)
        *nearest = bound;
}

/* A row of a real and a binary is a bound that varies. */
static void offer_row(Rounder *rounder, const LpRow *row)
{
    const LpColumn *columns = rounder->cutter->relaxation->formulation->lp.columns.items;
    int first = columns[row->terms[0].column].integer;
    LpTerm real = row->terms[first];
    LpTerm binary = row->terms[!first];
    if (rounder->is_whole[real.column] || !columns[binary.column].integer)
        return;
    for (int end = -1; end <= 1; end += 2)
        offer_bound(rounder, (Distance){real.column, real.value > 0 ? -end : end,
                                        (end > 0 ? row->max : row->min) / real.value, binary.column,
                                        -binary.value / real.value, 0, 0});
}

static void find_bounds(Rounder *rounder)
{
    const Relaxation *relaxation = rounder->cutter->relaxation;
    const Formulation *formulation = relaxation->formulation;
    for (int j = 0; j < rounder->simplex->at.variables.count; j++) {
        const SimplexVariable *variable = simplex_variable(rounder->simplex, j);
        Origin origin =
            j < rounder->simplex->width ? formulation->origins.items[j] : (Origin){.column = -1};
        rounder->is_whole[j] = origin.column >= 0 && origin.sign == 0 &&
                               formulation->units[j] == 1 &&
                               relaxation->domain->whole[origin.column];
        bool whole = rounder->is_whole[j];
        rounder->nearest[j].distance = INFINITY;
        offer_bound(rounder, (Distance){j, 1, whole ? ceil(variable->min - NEAR) : variable->min,
                                        .binary = -1});
        offer_bound(rounder, (Distance){j, -1, whole ? floor(variable->max + NEAR) : variable->max,
                                        .binary = -1});
    }
    for (int i = 0; i < formulation->lp.rows.count; i++)
        if (formulation->lp.rows.items[i].count == 2 && formulation->guards.items[i] < 0)
            offer_row(rounder, &formulation->lp.rows.items[i]);
}

static void add_term(Rounder *rounder, int variable, double value)
{
    if (!rounder->listed[variable])
        PUSH(rounder->cutter->arena, rounder->support, variable);
    rounder->listed[variable] = true;
    rounder->sum[variable] += value;
}

static void add_row(Rounder *rounder, int row, double weight)
{
    const Lines *rows = &rounder->simplex->rows;
    for (int k = 0; k < line_count(rows, row); k++)
        add_term(rounder, line_begin(rows, row)[k].column, weight * line_begin(rows, row)[k].value);
    add_term(rounder, rounder->simplex->width + row, weight);
}

static void clear_sum(Rounder *rounder)
{
    for (int k = 0; k < rounder->support.count; k++) {
        rounder->sum[rounder->support.items[k]] = 0;
        rounder->listed[rounder->support.items[k]] = false;
    }
    rounder->support.count = 0;
}

static void add_whole(Rounder *rounder, int column, double weight)
{
    if (rounder->whole_weights[column] == 0)
        PUSH(rounder->cutter->arena, rounder->whole_support, column);
    rounder->whole_weights[column] += weight;
}

/* Writes the sum in distances, and returns b. That is NaN where a variable has no bound. */
static double measure(Rounder *rounder)
{
    Arena *arena = rounder->cutter->arena;
    rounder->wholes.count = rounder->reals.count = rounder->whole_support.count = 0;
    double limit = 0;
    for (int k = 0; k < rounder->support.count; k++) {
        int j = rounder->support.items[k];
        double weight = rounder->sum[j];
        Distance bound = rounder->nearest[j];
        if (fabs(weight) < 1e-13)
            continue;
        limit = isinf(bound.distance) ? NAN : limit;
        if (rounder->is_whole[j]) {
            add_whole(rounder, j, weight);
            continue;
        }
        limit -= weight * bound.edge;
        if (bound.binary >= 0)
            add_whole(rounder, bound.binary, weight * bound.slope);
        bound.weight = weight * bound.sign;
        if (simplex_variable(rounder->simplex, j)->min <
                simplex_variable(rounder->simplex, j)->max ||
            bound.binary >= 0)
            PUSH(arena, rounder->reals, bound);
    }
    for (int k = 0; k < rounder->whole_support.count; k++) {
        int j = rounder->whole_support.items[k];
        Distance bound = rounder->nearest[j];
        limit -= rounder->whole_weights[j] * bound.edge;
        bound.weight = rounder->whole_weights[j] * bound.sign;
        rounder->whole_weights[j] = 0;
        if (bound.weight != 0)
            PUSH(arena, rounder->wholes, bound);
    }
    rounder->simplex->work += 20L * rounder->support.count;
    return limit;
}

static double rounded(double weight, double fraction)
{
    double whole = floor(weight);
    return whole + larger(weight - whole - fraction, 0) / (1 - fraction);
}

/* Of the cut from the sum times `scale`, which may be negative, in the space of the distances. */
static double depth_of(const Rounder *rounder, double limit, double scale)
{
    double fraction = scale * limit - floor(scale * limit);
    if (fraction < FRACTION || fraction > 1 - FRACTION || fabs(scale * limit) > LARGEST_BOUND)
        return 0;
    double excess = -floor(scale * limit);
    double length = 0;
    for (int k = 0; k < rounder->wholes.count; k++) {
        double weight = rounded(scale * rounder->wholes.items[k].weight, fraction);
        excess += weight * rounder->wholes.items[k].distance;
        length += weight * weight;
    }
    for (int k = 0; k < rounder->reals.count; k++) {
        double weight = smaller(scale * rounder->reals.items[k].weight, 0) / (1 - fraction);
        excess += weight * rounder->reals.items[k].distance;
        length += weight * weight;
    }
    rounder->simplex->work += 6L * (rounder->wholes.count + rounder->reals.count);
    return excess > 1e-3 ? excess / sqrt(length + 1e-12) : 0;
}

/* Adds weight * a distance to the cut, and returns the constant of that. */
static double expand(Rounder *rounder, Distance bound, double weight)
{
    Cutter *cutter = rounder->cutter;
    const Lines *rows = &rounder->simplex->rows;
    int row = bound.variable - rounder->simplex->width;
    weight *= bound.sign;
    if (weight == 0)
        return 0;
    if (row < 0)
        PUSH(cutter->arena, cutter->terms, ((LpTerm){bound.variable, weight}));
    for (int k = 0; row >= 0 && k < line_count(rows, row); k++)
        PUSH(cutter->arena, cutter->terms,
             ((LpTerm){line_begin(rows, row)[k].column, -weight * line_begin(rows, row)[k].value}));
    if (bound.binary >= 0)
        PUSH(cutter->arena, cutter->terms, ((LpTerm){bound.binary, -weight * bound.slope}));
    return -weight * bound.edge;
}

static bool offer_rounding(Rounder *rounder, double limit, double scale)
{
    double right = floor(scale * limit);
    double fraction = scale * limit - right;
    for (int k = 0; k < rounder->wholes.count; k++)
        right -= expand(rounder, rounder->wholes.items[k],
                        rounded(scale * rounder->wholes.items[k].weight, fraction));
    for (int k = 0; k < rounder->reals.count; k++)
        right -= expand(rounder, rounder->reals.items[k],
                        smaller(scale * rounder->reals.items[k].weight, 0) / (1 - fraction));
    return cutter_offer(rounder->cutter, right + 1e-9);
}

static bool round_sum(Rounder *rounder)
{
    double limit = rounder->support.count <= LONGEST_SUM ? measure(rounder) : NAN;
    double best = 0;
    double best_scale = 0;
    for (int k = 0, tried = 0; !isnan(limit) && k < rounder->wholes.count && tried < MOST_DIVISORS;
         k++) {
        Distance whole = rounder->wholes.items[k];
        if (whole.distance < NEAR || fabs(whole.weight) < 1e-4)
            continue;
        tried++;
        for (int sign = -1; sign <= 1; sign += 2) {
            double depth = depth_of(rounder, limit, sign / fabs(whole.weight));
            best_scale = depth > best ? sign / fabs(whole.weight) : best_scale;
            best = larger(best, depth);
        }
    }
    double scale = best_scale;
    for (int times = 2; best > 0 && times <= 8; times *= 2) {
        double depth = depth_of(rounder, limit, times * scale);
        best_scale = depth > best ? times * scale : best_scale;
        best = larger(best, depth);
    }
    return best > 0 && offer_rounding(rounder, limit, best_scale);
}

static bool is_usable(const Rounder *rounder, int row)
{
    const Relaxation *relaxation = rounder->cutter->relaxation;
    int own = relaxation->held.items[row].key.row;
    return rounder->nearest[rounder->simplex->width + row].distance < NEAR &&
           (own < 0 || relaxation->formulation->guards.items[own] < 0);
}

/* Takes out the real that is furthest from its bounds, by the shortest tight row that has it. */
static bool extend_path(Rounder *rounder)
{
    const Lines *columns = &rounder->simplex->columns;
    const Lines *rows = &rounder->simplex->rows;
    int best = -1;
    LpTerm best_row = {0};
    for (int k = 0; k < rounder->support.count; k++) {
        int j = rounder->support.items[k];
        double furthest =
            best < 0 ? NEAR : fabs(rounder->sum[best]) * rounder->nearest[best].distance;
        if (j >= rounder->simplex->width ||
            rounder->cutter->relaxation->formulation->lp.columns.items[j].integer ||
            fabs(rounder->sum[j]) < 1e-9 ||
            fabs(rounder->sum[j]) * rounder->nearest[j].distance <= furthest)
            continue;
        for (int i = 0; i < line_count(columns, j); i++) {
            LpTerm row = line_begin(columns, j)[i];
            if (!rounder->listed[rounder->simplex->width + row.column] &&
                is_usable(rounder, row.column) && fabs(row.value) > 1e-3 &&
                (best != j || line_count(rows, row.column) < line_count(rows, best_row.column))) {
                best = j;
                best_row = row;
            }
        }
    }
    if (best < 0)
        return false;
    add_row(rounder, best_row.column, -rounder->sum[best] / best_row.value);
    rounder->sum[best] = 0;
    return true;
}

static void round_paths(Rounder *rounder)
{
    for (int row = 0; row < simplex_height(rounder->simplex); row++) {
        if (!is_usable(rounder, row))
            continue;
        if (row % 16 == 0 && watch_expired(rounder->simplex->watch))
            return;
        add_row(rounder, row, 1);
        for (int length = 1; !round_sum(rounder) && length < LONGEST_PATH && extend_path(rounder);)
            length++;
        clear_sum(rounder);
    }
}

static void round_tableau(Rounder *rounder)
{
    Simplex *simplex = rounder->simplex;
    for (int j = 0, tried = 0; j < simplex->width && tried < MOST_TABLEAU_ROWS; j++) {
        double value = simplex_variable(simplex, j)->value;
        if (!rounder->is_whole[j] || fabs(value - round(value)) < FRACTION ||
            watch_expired(simplex->watch))
            continue;
        tried++;
        const double *weights = simplex_inverse_row(simplex, j);
        for (int row = 0; row < simplex_height(simplex); row++)
            if (fabs(weights[row]) > 1e-11)
                add_row(rounder, row, weights[row]);
        round_sum(rounder);
        clear_sum(rounder);
    }
}

void cut_by_rounding(Cutter *cutter)
{
    Simplex *simplex = cutter->relaxation->simplex;
    int count = simplex->at.variables.count;
    Rounder rounder = {cutter,
                       simplex,
                       NEW_ARRAY(cutter->arena, bool, count),
                       NEW_ARRAY(cutter->arena, Distance, count),
                       NEW_ARRAY(cutter->arena, double, count),
                       NEW_ARRAY(cutter->arena, bool, count),
                       .whole_weights = NEW_ARRAY(cutter->arena, double, count)};
    find_bounds(&rounder);
    round_paths(&rounder);
    round_tableau(&rounder);
}
