/* A linear program that is solved again and again, while its bounds change and rows come and go.
 *
 * Its answers are checked. A bound, or the verdict that there is no point, is computed from
 * multipliers and the program's own numbers, so no error in the pivots can make it false. A point
 * is the caller's to check. The numbers should be scaled to lie near 1.
 */
#ifndef MLDC_SIMPLEX_SIMPLEX_H
#define MLDC_SIMPLEX_SIMPLEX_H

#include <limits.h>

#include "simplex/factor.h"

/* A column, or after them a row's slack, which is minus the row's sum. */
typedef struct {
    double min, max;
    double value;
    double reduced; /* cost */
    double cost;
    double shift;  /* added to the cost for a while, to keep the reduced cost's sign right */
    double weight; /* while basic: the squared length of its row of the inverse */
    int place;     /* in the basis, or -1 */
} SimplexVariable;

/* What pivots change. */
typedef struct {
    VECTOR(SimplexVariable) variables;
    Ints basic; /* by place */
    Factor factor;
    bool factored, priced, shifted;
} Vertex;

typedef struct {
    int variable;
    double rate, slack; /* of its reduced cost, towards the wrong sign */
} Breakpoint;

typedef struct {
    Arena *arena;
    int width; /* the number of columns */
    Lines rows, columns;
    Vertex at, saved;
    Watch *watch;
    double primal_tolerance, dual_tolerance;
    /* A verdict that there is no point may pass over points that are 1e12 times the size of the
     * program's numbers. A strict method gives no such verdict. */
    bool is_strict, has_waived;

    /* Of the latest solve. No point costs less than `bound`, and one that has column j at a
     * distance from its cheaper bound costs |slopes[j]| times that distance more. After
     * SIMPLEX_INFEASIBLE the two say the same of a cost that is 0 everywhere. */
    double objective, bound;
    Doubles slopes;
    long pivots, work; /* so far; work counts terms, and stands for time where that must repeat */

    /* Working memory. */
    Elimination *elimination;
    Doubles excess; /* by place: the square of the distance from the bounds */
    Doubles inverse_row, column, other, sums, sizes;
    LpTerms tableau_row, scratch;
    VECTOR(Breakpoint) breakpoints;
    Ints chosen, places;
    VECTOR(bool) is_unit;
    unsigned seed;
} Simplex;

typedef enum {
    SIMPLEX_OPTIMAL,
    SIMPLEX_CUT_OFF, /* the bound has reached the cutoff */
    SIMPLEX_INFEASIBLE,
    SIMPLEX_UNBOUNDED,  /* not checked */
    SIMPLEX_UNFINISHED, /* after the most pivots */
    SIMPLEX_STOPPED,    /* by the watch */
    SIMPLEX_FAILED,     /* numerical trouble */
} SimplexStatus;

/* With no rows yet. */
Simplex *simplex_new(Arena *arena, const LpColumn *columns, int count, Watch *watch);

/* The row's slack joins the basis. */
void simplex_add_row(Simplex *simplex, const LpRow *row);
/* The rows that go have basic slacks. The others keep their order. */
void simplex_drop_rows(Simplex *simplex, const bool *dropped);
/* Puts a variable into the next basis, or leaves it out. A basis that is too large, too small or
 * singular is mended. */
void simplex_set_basic(Simplex *simplex, int variable, bool basic);

/* The bounds in `at.variables` may be changed freely between solves. */
SimplexStatus simplex_solve(Simplex *simplex, double cutoff, long most_pivots);
/* Makes the values of an optimal vertex as exact as it can, with a new factorisation. */
SimplexStatus simplex_refine(Simplex *simplex);

/* Goes back to a vertex and its bounds, any number of times. The rows stay the same meanwhile. */
void simplex_save(Simplex *simplex);
void simplex_restore(Simplex *simplex);

/* The multiples of the rows that add up to the tableau's row of a basic variable. They last until
 * the next call. */
const double *simplex_inverse_row(Simplex *simplex, int variable);

static inline int simplex_height(const Simplex *simplex)
{
    return simplex->rows.lines.count;
}

static inline SimplexVariable *simplex_variable(const Simplex *simplex, int variable)
{
    return &simplex->at.variables.items[variable];
}

static inline SimplexVariable *simplex_slack(const Simplex *simplex, int row)
{
    return simplex_variable(simplex, simplex->width + row);
}

#endif
