/* What a relaxation's reduced costs say about the columns of the system. */
#ifndef MLDC_SEARCH_SLOPES_H
#define MLDC_SEARCH_SLOPES_H

#include "search/relaxation.h"

/* A point costs the relaxation's bound, and rate * (column - edge) more where that is positive. */
typedef struct {
    int column;
    double edge, rate;
} Slope;

/* For a column of the program. False when it says nothing. */
static inline bool slope_of(const Relaxation *relaxation, int column, Slope *slope)
{
    double rate = relaxation_slope(relaxation, column);
    if (fabs(rate) < 1e-9)
        return false;
    Origin origin = relaxation->formulation->origins.items[column];
    if (origin.column < 0 || origin.portion || (origin.sign != 0 && rate < 0))
        return false;
    const SimplexVariable *variable = simplex_variable(relaxation->simplex, column);
    double unit = relaxation->formulation->units[column];
    double edge = unit * (rate > 0 ? variable->min : variable->max);
    *slope = origin.sign == 0 ? (Slope){origin.column, edge, rate / unit}
                              : (Slope){origin.column, origin.anchor + origin.sign * edge,
                                        origin.sign * rate / unit};
    return isfinite(edge);
}

/* Where the column lies in a point that costs at most `spare` more than the bound. */
static inline Interval slope_allows(Slope slope, double spare)
{
    double distance =
        (larger(spare, 0) * (1 + 1e-6) + 1e-7) / fabs(slope.rate) + 1e-7 * (1 + fabs(slope.edge));
    return slope.rate > 0 ? (Interval){-INFINITY, slope.edge + distance}
                          : (Interval){slope.edge - distance, INFINITY};
}

#endif
