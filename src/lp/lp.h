/* Mixed-integer linear programs. This is all that the rest of the project sees of GLPK, which here
 * never prints and never aborts the process. */
#ifndef MLDC_LP_LP_H
#define MLDC_LP_LP_H

#include "base/arena.h"
#include "base/watch.h"

typedef struct {
    int column;
    double value;
} LpTerm;

typedef VECTOR(LpTerm) LpTerms;

/* An absent bound is infinite. */
typedef struct {
    double min, max;
    double cost;
    bool integer;
    double square; /* the cost has square * x^2 too; only for exports, as lp_solve ignores it */
} LpColumn;

/* min <= sum of terms <= max. Each column stands once. */
typedef struct {
    LpTerm *terms;
    int count;
    double min, max;
} LpRow;

/* Plain data, to be changed freely between solves. Start one as `Lp lp = {.arena = arena};`. */
typedef struct {
    Arena *arena;
    VECTOR(LpColumn) columns;
    VECTOR(LpRow) rows;
    double constant; /* of the cost */
} Lp;

typedef enum {
    LP_OPTIMAL,
    LP_INFEASIBLE,
    LP_UNBOUNDED,
    LP_STOPPED, /* by the watch; there may be a point */
    LP_FAILED,  /* numerical trouble: nothing is known */
} LpStatus;

/* Zero means the default for each. */
typedef struct {
    Watch *watch;
    bool relax;               /* ignore integrality */
    bool first_point;         /* any feasible point will do, and counts as LP_OPTIMAL */
    bool exact;               /* with relax: finish in rational arithmetic */
    double integer_tolerance; /* 1e-9 by default, far below the threshold band */
    double gap;               /* a cost within gap * (1 + |cost|) of the best is optimal; 1e-9 */
} LpOptions;

typedef struct {
    LpStatus status;
    double cost;
    double *point; /* by column, in the problem's arena; NULL when none was found */
} LpResult;

/* Both return the new index. A row's terms are copied, with repeats added up and zeros dropped. */
int lp_add_column(Lp *lp, double min, double max, bool integer);
int lp_add_row(Lp *lp, const LpTerm *terms, int count, double min, double max);

/* Sorts by column in place, adds up repeats and drops zeros. Returns the new count. */
int lp_merge_terms(LpTerm *terms, int count);
/* The copy shares the rows' terms. */
Lp lp_copy(Arena *arena, const Lp *lp);

double lp_cost(const Lp *lp, const double *point);
/* The most by which a point misses a bound or a row, beyond rounding. */
double lp_violation(const Lp *lp, const double *point);

/* Minimises the cost. Integers come back whole, and rows hold to 1e-7 with them. A coefficient that
 * is not finite, or a bound that is NaN, gives LP_FAILED. */
LpResult lp_solve(const Lp *lp, LpOptions options);

#endif
