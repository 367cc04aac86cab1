/* What the parts of the simplex method share. Private to this folder. */
#ifndef MLDC_SIMPLEX_PIVOTING_H
#define MLDC_SIMPLEX_PIVOTING_H

#include <math.h>

#include "simplex/simplex.h"

/* A variable is not moved to a bound that is further away than this, unless the cost demands it.
 * Such a bound mostly stands for none, and values of that size would drown the others. */
#define FAR 1e5

/* vertex.c */

/* Brings the factors, the reduced costs and the values up to date, in that order. The vertex is
 * then dual feasible, if need be by shifting costs. */
void vertex_prepare(Simplex *simplex);
/* The same from new factors, but no variable is moved to suit its cost. */
void vertex_renew(Simplex *simplex);
void vertex_price(Simplex *simplex);
void vertex_compute_values(Simplex *simplex);
void vertex_unshift(Simplex *simplex);
/* dense += scale * the variable's column */
void vertex_scatter(const Simplex *simplex, int variable, double scale, double *dense);
/* These set inverse_row and tableau_row, and column. */
void vertex_load_row(Simplex *simplex, int place);
void vertex_load_column(Simplex *simplex, int variable);
/* Whether the loaded row and column agree on their common entry. */
bool vertex_pivot_is_sound(const Simplex *simplex, int place, double from_row);
/* Exchanges two variables and updates the reduced costs, from the loaded row and column. */
void vertex_pivot(Simplex *simplex, int place, int entering, double from_row);

/* How far a value is beyond its bounds, with a sign; 0 within the tolerance. */
static inline double vertex_excess(const Simplex *simplex, const SimplexVariable *variable)
{
    double tolerance = simplex->primal_tolerance + 1e-13 * fabs(variable->value);
    return variable->value > variable->max + tolerance   ? variable->value - variable->max
           : variable->value < variable->min - tolerance ? variable->value - variable->min
                                                         : 0;
}

/* dual.c and primal.c. SIMPLEX_OPTIMAL says that the one has no excess left, or that the other has
 * no cost to gain. Both end when simplex->pivots reaches `last_pivot`. */
SimplexStatus dual_iterate(Simplex *simplex, double cutoff, long last_pivot);
SimplexStatus primal_iterate(Simplex *simplex, long last_pivot);

/* certificate.c. Both set `bound` and `slopes`. */

/* From the vertex's multipliers. */
double certify_bound(Simplex *simplex);
/* From sign * inverse_row. True when that shows that there is no point. */
bool certify_infeasible(Simplex *simplex, double sign);

#endif
