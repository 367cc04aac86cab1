/* The weights start as 0 or 1, and a pivot of size 1 is taken where there is one, so that the
 * arithmetic is nearly always exact. */
#include "system/shares.h"

static int pivot_of(ShareEquation *equation, int cases)
{
    int pivot = -1;
    for (int c = 0; c < cases; c++) {
        if (fabs(equation->weights[c]) < 1e-9)
            equation->weights[c] = 0;
        else if (pivot < 0 || fabs(equation->weights[c]) == 1)
            pivot = c;
    }
    return pivot;
}

int shares_solve(Arena *arena, ShareEquation *equations, int count, int cases, bool *solved)
{
    int rank = 0;
    for (int chosen = 0; chosen < count; chosen++) {
        ShareEquation *own = &equations[chosen];
        own->pivot = pivot_of(own, cases);
        if (own->pivot < 0)
            continue;
        rank++;
        solved[own->pivot] = true;
        double scale = 1 / own->weights[own->pivot];
        for (int c = 0; c < cases; c++)
            own->weights[c] *= scale;
        own->value = affine_scale(arena, scale, own->value);
        for (int i = 0; i < count; i++) {
            double factor = equations[i].weights[own->pivot];
            if (i == chosen || factor == 0)
                continue;
            for (int c = 0; c < cases; c++)
                equations[i].weights[c] -= factor * own->weights[c];
            equations[i].value = affine_combine(arena, equations[i].value, -factor, own->value);
        }
    }
    return rank;
}
