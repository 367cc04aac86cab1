/* Scaling and squaring. A Taylor series gives a short step, and doubling it needs no inverse, so A
 * may be singular:
 *
 *     phi(2h) = phi(h)^2        gamma(2h) = gamma(h) + phi(h) gamma(h)
 *
 * In a stiff system the fast mode makes h so short that a slow one's entry of phi rounds to 1. So
 * each diagonal entry's excess over 1 is carried along too, as expm1 does.
 */
#include "model/transition.h"

#include <math.h>

/* With |A| h <= 1/2, the first term that is left out is below 1e-21. */
enum { TAYLOR_TERMS = 17 };

/* Skips the zeros of `a`, which is often sparse or triangular. */
static void multiply(size_t n, const double *a, const double *b, double *restrict product)
{
    for (size_t i = 0; i < n; i++) {
        double *row = product + i * n;
        for (size_t j = 0; j < n; j++)
            row[j] = 0;
        for (size_t k = 0; k < n; k++) {
            double factor = a[i * n + k];
            for (size_t j = 0; factor != 0 && j < n; j++)
                row[j] += factor * b[k * n + j];
        }
    }
}

static double largest_row_sum(size_t n, const double *a)
{
    double largest = 0;
    for (size_t i = 0; i < n; i++) {
        double sum = 0;
        for (size_t j = 0; j < n; j++)
            sum += fabs(a[i * n + j]);
        largest = fmax(largest, sum);
    }
    return largest;
}

typedef struct {
    size_t n;
    Transition step;
    double *excess; /* phi's diagonal, less 1 */
    double *work;
} Doubling;

/* gamma = h (I + Ah/2 (I + Ah/3 (...))), and phi = I + A gamma. */
static void take_short_step(Doubling *doubling, const double *a, double h)
{
    size_t n = doubling->n;
    double *phi = doubling->step.phi;
    double *gamma = doubling->step.gamma;
    for (int term = TAYLOR_TERMS; term >= 1; term--) {
        multiply(n, a, gamma, doubling->work);
        for (size_t i = 0; i < n * n; i++)
            gamma[i] = doubling->work[i] * (h / (term + 1));
        for (size_t i = 0; i < n; i++)
            gamma[i * n + i] += h;
    }
    multiply(n, a, gamma, phi);
    for (size_t i = 0; i < n; i++) {
        doubling->excess[i] = phi[i * n + i];
        phi[i * n + i] += 1;
    }
}

static void double_step(Doubling *doubling)
{
    size_t n = doubling->n;
    double *phi = doubling->step.phi;
    double *square = doubling->work;
    multiply(n, phi, doubling->step.gamma, doubling->work);
    for (size_t i = 0; i < n * n; i++)
        doubling->step.gamma[i] += doubling->work[i];
    multiply(n, phi, phi, square);
    for (size_t i = 0; i < n; i++) {
        double *excess = &doubling->excess[i];
        if (fabs(*excess) > 0.5) {
            *excess = square[i * n + i] - 1;
            continue;
        }
        *excess *= 2 + *excess;
        for (size_t k = 0; k < n; k++)
            *excess += k == i ? 0 : phi[i * n + k] * phi[k * n + i];
        square[i * n + i] = 1 + *excess;
    }
    doubling->step.phi = square;
    doubling->work = phi;
}

static bool all_finite(size_t count, const double *values)
{
    for (size_t i = 0; i < count; i++)
        if (!isfinite(values[i]))
            return false;
    return true;
}

bool transition_over(Arena *arena, int order, const double *a, double time, Transition *result)
{
    size_t n = (size_t)order;
    size_t cells = n * n;
    double reach = largest_row_sum(n, a) * time;
    if (!isfinite(reach))
        return false;
    int doublings = reach > 0.5 ? ilogb(reach) + 2 : 0;
    Doubling doubling = {n,
                         {NEW_ARRAY(arena, double, cells), NEW_ARRAY(arena, double, cells)},
                         NEW_ARRAY(arena, double, n),
                         NEW_ARRAY(arena, double, cells)};
    take_short_step(&doubling, a, ldexp(time, -doublings));
    /* Once phi has decayed to 0, further doubling changes nothing. */
    for (; doublings > 0 && all_finite(cells, doubling.step.phi) &&
           largest_row_sum(n, doubling.step.phi) > 0;
         doublings--)
        double_step(&doubling);
    *result = doubling.step;
    return all_finite(cells, result->phi) && all_finite(cells, result->gamma);
}
