/* Searches for a point of a formula. Clause learning proposes values for the Booleans; the
 * constraints that these switch on fall into clusters; and each cluster without a point adds a
 * clause against the proposal.
 *
 * Most conflicts are plain to see, being one constraint or the sum of two against the columns'
 * bounds. Only the rest go to GLPK. Counted binaries are first left free in [0, 1], because a
 * conflict that does not depend on them saves trying each of their patterns.
 */
#include <float.h>
#include <math.h>

#include "prove/nearby.h"

/* The most pairs of constraints to try in one cluster. */
enum { MOST_PAIRS = 4000 };

typedef VECTOR(Cluster) Clusters;

/* A column's coefficient in the sum of two constraints, and the sizes of its two parts. */
typedef struct {
    const Column *column;
    double value, size;
} Summand;

typedef struct {
    VECTOR(Summand) terms;
    long double limit, size;
    Ints clause;
} Combination;

static bool joins(const Column *column)
{
    return !column->literal || column->counted;
}

static int root_of(int *parents, int column)
{
    while (parents[column] != column)
        column = parents[column] = parents[parents[column]];
    return column;
}

/* Joins the constraint's columns, and returns their root. */
static int join_columns(const Formula *formula, const Constraint *constraint, int *parents)
{
    int root = -1;
    for (int k = 0; k < constraint->count; k++) {
        int column = constraint->terms[k].column;
        if (!joins(&formula->columns.items[column]))
            continue;
        int other = root_of(parents, column);
        root = parents[other] = root < 0 ? other : root;
    }
    return root;
}

/* The clusters that hold a constraint which the point misses, or else one with a role. */
static Clusters find_clusters(Formula *formula, Arena *scratch, bool by_role)
{
    int count = formula->columns.count;
    int *parents = NEW_ARRAY(scratch, int, count);
    int *places = NEW_ARRAY(scratch, int, count);
    for (int j = 0; j < count; j++) {
        Column *column = &formula->columns.items[j];
        if (column->literal)
            column->value = sat_value(formula->sat, column->literal);
        parents[j] = j;
        places[j] = -1;
    }
    const Constraint *constraints = formula->constraints.items;
    int *roots = NEW_ARRAY(scratch, int, formula->constraints.count);
    for (int i = 0; i < formula->constraints.count; i++)
        roots[i] = sat_value(formula->sat, constraints[i].guard)
                       ? join_columns(formula, &constraints[i], parents)
                       : -1;

    Clusters clusters = {0};
    int *numbers = NEW_ARRAY(scratch, int, count); /* by root, from 1 */
    for (int i = 0; i < formula->constraints.count; i++) {
        if (roots[i] < 0)
            continue;
        roots[i] = root_of(parents, roots[i]);
        if (numbers[roots[i]] || (by_role ? constraints[i].role == ROLE_PLAIN
                                          : constraint_is_met(formula, &constraints[i])))
            continue;
        PUSH(scratch, clusters, ((Cluster){formula, scratch, .places = places}));
        numbers[roots[i]] = clusters.count;
    }
    for (int i = 0; i < formula->constraints.count && clusters.count > 0; i++)
        if (roots[i] >= 0 && numbers[roots[i]])
            PUSH(scratch, clusters.items[numbers[roots[i]] - 1].members, i);
    return clusters;
}

/* The factor on `b` that cancels a joining column of `a`; or 0. */
static long double cancelling(const Formula *formula, const Constraint *a, const Constraint *b)
{
    long double factor = 0;
    for (int i = 0, k = 0; i < a->count && k < b->count;) {
        LpTerm first = a->terms[i];
        LpTerm second = b->terms[k];
        if (first.column == second.column && (first.value < 0) != (second.value < 0) &&
            joins(&formula->columns.items[first.column]) && factor != 1)
            factor = -(long double)first.value / second.value;
        i += first.column <= second.column;
        k += second.column <= first.column;
    }
    return factor;
}

static void combine(const Cluster *cluster, Combination *sum, const Constraint *a,
                    long double factor, const Constraint *b)
{
    sum->terms.count = 0;
    sum->limit = a->limit + factor * b->limit;
    sum->size = fabs(a->limit) + factor * fabs(b->limit);
    int count = factor > 0 ? b->count : 0;
    for (int i = 0, k = 0; i < a->count || k < count;) {
        bool in_a = k == count || (i < a->count && a->terms[i].column <= b->terms[k].column);
        bool in_b = i == a->count || (k < count && b->terms[k].column <= a->terms[i].column);
        int column = in_a ? a->terms[i].column : b->terms[k].column;
        long double first = in_a ? a->terms[i++].value : 0;
        long double second = in_b ? factor * b->terms[k++].value : 0;
        /* Only with a factor of 1 is a zero sure to be exact. */
        if (factor != 1 || first + second != 0)
            PUSH(cluster->scratch, sum->terms,
                 ((Summand){&cluster->formula->columns.items[column], (double)(first + second),
                            (double)(fabsl(first) + fabsl(second))}));
    }
}

/* If the combination cannot hold within the bounds, lists the binaries that are to blame. */
static bool is_impossible(const Cluster *cluster, Combination *sum)
{
    long double excess = -sum->limit;
    long double size = sum->size;
    for (int k = 0; k < sum->terms.count; k++) {
        Summand term = sum->terms.items[k];
        const Column *column = term.column;
        if (isinf(column->min) || isinf(column->max))
            return false;
        double best = term.value > 0 ? column->min : column->max;
        double reach = fmax(-column->min, column->max);
        excess += (long double)term.value * (cluster_pins(cluster, column) ? column->value : best);
        excess -= DBL_EPSILON * fabs(term.value) * reach;
        size += term.size * reach;
    }
    excess -= (sum->terms.count + 4) * LDBL_EPSILON * size;
    if (!(excess > 0))
        return false;
    sum->clause.count = 0;
    for (int k = 0; k < sum->terms.count; k++) {
        Summand term = sum->terms.items[k];
        if (!cluster_pins(cluster, term.column) || (term.value > 0) != (term.column->value != 0))
            continue;
        if (fabs(term.value) < excess)
            excess -= fabs(term.value);
        else
            PUSH(cluster->scratch, sum->clause, other_value(term.column));
    }
    return true;
}

static bool refute_sum(const Cluster *cluster, Combination *sum, const Constraint *a,
                       long double factor, const Constraint *b)
{
    combine(cluster, sum, a, factor, b);
    if (!is_impossible(cluster, sum))
        return false;
    PUSH(cluster->scratch, sum->clause, negated(a->guard));
    PUSH(cluster->scratch, sum->clause, negated(b->guard));
    sat_clause(cluster->formula->sat, sum->clause.items, sum->clause.count);
    return true;
}

/* Any conflict holds a constraint that the point misses. */
static bool refute_plainly(const Cluster *cluster)
{
    const Formula *formula = cluster->formula;
    Combination sum = {0};
    int pairs = 0;
    bool refuted = false;
    for (int i = 0; i < cluster->members.count; i++) {
        const Constraint *a = &formula->constraints.items[cluster->members.items[i]];
        if (constraint_is_met(formula, a))
            continue;
        bool done = refute_sum(cluster, &sum, a, 0, a);
        for (int k = 0; k < cluster->members.count && !done && pairs < MOST_PAIRS; k++, pairs++) {
            const Constraint *b = &formula->constraints.items[cluster->members.items[k]];
            long double factor = cancelling(formula, a, b);
            done = factor > 0 && refute_sum(cluster, &sum, a, factor, b);
        }
        refuted = refuted || done;
    }
    return refuted;
}

static bool has_counted(const Cluster *cluster)
{
    const Formula *formula = cluster->formula;
    for (int i = 0; i < cluster->members.count; i++) {
        const Constraint *constraint = &formula->constraints.items[cluster->members.items[i]];
        for (int k = 0; k < constraint->count; k++)
            if (formula->columns.items[constraint->terms[k].column].counted)
                return true;
    }
    return false;
}

static Answer decide(Cluster *cluster)
{
    Answer answer = nearby_solve(cluster);
    if (answer != ANSWER_UNKNOWN)
        return answer;
    answer = cluster_solve(cluster);
    if (answer != ANSWER_YES || !cluster->relaxed)
        return answer;
    cluster->relaxed = false;
    return refute_plainly(cluster) ? ANSWER_NO : cluster_solve(cluster);
}

static Answer check_assignment(Formula *formula, Arena *scratch)
{
    Clusters clusters = find_clusters(formula, scratch, false);
    Answer answer = ANSWER_YES;
    for (int i = 0; i < clusters.count; i++) {
        clusters.items[i].relaxed = has_counted(&clusters.items[i]);
        if (refute_plainly(&clusters.items[i]))
            answer = ANSWER_NO;
    }
    if (answer == ANSWER_NO)
        return answer;
    for (int i = 0; i < clusters.count; i++) {
        Answer part = decide(&clusters.items[i]);
        if (part == ANSWER_UNKNOWN)
            return part;
        if (part == ANSWER_NO)
            answer = part;
    }
    return answer;
}

Answer formula_solve(Formula *formula, const Literal *given, int count)
{
    for (;;) {
        Answer answer = sat_solve(formula->sat, given, count, formula->watch);
        if (answer != ANSWER_YES)
            return answer;
        Arena *scratch = arena_child(formula->arena);
        answer = check_assignment(formula, scratch);
        arena_free(scratch);
        if (answer != ANSWER_NO)
            return answer;
    }
}

void formula_sharpen(Formula *formula)
{
    Arena *scratch = arena_child(formula->arena);
    Clusters clusters = find_clusters(formula, scratch, true);
    for (int i = 0; i < clusters.count; i++)
        nearby_sharpen(&clusters.items[i]);
    arena_free(scratch);
}
