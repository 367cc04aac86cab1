/* The matrix exponential and its integral, by a Pade approximant with scaling and doubling.
 *
 * With V even in X and X W odd, the diagonal approximant is exp(X) = (V - X W)^-1 (V + X W). So
 * exp(X) - I = X M with M = 2 (V - X W)^-1 W, and M is the integral; X is never inverted, and may
 * be singular. The doubling carries exp(X) - I, not exp(X): beside a 1, the slow modes of a stiff
 * system would be rounded away by the scaling that its fast modes need.
 */
#include "eval/exponential.h"

#include <math.h>

/* At a norm of 1/2, this degree leaves an error of 4e-17. */
enum { DEGREE = 6 };

/* Entries decay quickly along a chain of states. Dropping these keeps its matrices banded, and
 * their products clear of subnormal numbers, which are slow. */
static const double NEGLIGIBLE = 1e-120;

static double *new_matrix(Arena *arena, size_t n)
{
    return arena_alloc(arena, n * n, sizeof(double));
}

static void add_multiple(double *sum, double factor, const double *term, size_t count)
{
    if (fabs(factor) < NEGLIGIBLE)
        return;
    for (size_t i = 0; i < count; i++)
        sum[i] += factor * term[i];
}

static void multiply(double *product, const double *left, const double *right, size_t n)
{
    for (size_t i = 0; i < n; i++) {
        double *row = product + i * n;
        for (size_t j = 0; j < n; j++)
            row[j] = 0;
        for (size_t k = 0; k < n; k++)
            add_multiple(row, left[i * n + k], right + k * n, n);
        for (size_t j = 0; j < n; j++)
            if (fabs(row[j]) < NEGLIGIBLE)
                row[j] = 0;
    }
}

/* right = left^-1 right. Here `left` is within 0.3 of I, so its diagonal dominates and elimination
 * needs no pivoting. */
static void divide(double *left, double *right, size_t n)
{
    for (size_t k = 0; k < n; k++) {
        for (size_t i = k + 1; i < n; i++) {
            double factor = -left[i * n + k] / left[k * n + k];
            add_multiple(left + i * n + k, factor, left + k * n + k, n - k);
            add_multiple(right + i * n, factor, right + k * n, n);
        }
    }
    for (size_t i = n; i-- > 0;) {
        for (size_t k = i + 1; k < n; k++)
            add_multiple(right + i * n, -left[i * n + k], right + k * n, n);
        for (size_t j = 0; j < n; j++)
            right[i * n + j] /= left[i * n + i];
    }
}

/* How often to halve the matrix, for a norm of at most 1/2. */
static int halvings_for(const double *matrix, size_t n)
{
    double norm = 0;
    for (size_t i = 0; i < n; i++) {
        double sum = 0;
        for (size_t j = 0; j < n; j++)
            sum += fabs(matrix[i * n + j]);
        norm = fmax(norm, sum);
    }
    int exponent = 0;
    if (isfinite(norm))
        (void)frexp(norm, &exponent);
    return norm <= 0.5 ? 0 : exponent + 1;
}

static Exponential approximant(Arena *arena, const double *x, size_t n)
{
    double *power = new_matrix(arena, n);
    double *higher = new_matrix(arena, n);
    double *denominator = new_matrix(arena, n);
    double *mean = new_matrix(arena, n);
    for (size_t i = 0; i < n; i++)
        power[i * n + i] = denominator[i * n + i] = 1;

    double coefficient = 1;
    for (int k = 1; k <= DEGREE; k++) {
        coefficient *= (double)(DEGREE - k + 1) / (k * (2 * DEGREE - k + 1));
        if (k % 2)
            add_multiple(mean, 2 * coefficient, power, n * n);
        multiply(higher, x, power, n);
        add_multiple(denominator, k % 2 ? -coefficient : coefficient, higher, n * n);
        double *spare = power;
        power = higher;
        higher = spare;
    }
    divide(denominator, mean, n);
    multiply(power, x, mean, n);
    return (Exponential){.growth = power, .mean = mean};
}

Exponential pade_exponential(Arena *arena, const double *matrix, int size)
{
    size_t n = (size_t)size;
    int halvings = halvings_for(matrix, n);
    double *work = new_matrix(arena, n);
    for (size_t i = 0; i < n * n; i++)
        work[i] = ldexp(matrix[i], -halvings);
    Exponential result = approximant(arena, work, n);

    /* With G the growth: M(2X) = M + G M / 2, and G(2X) = 2 G + G G. */
    for (int turn = 0; turn < halvings; turn++) {
        multiply(work, result.growth, result.mean, n);
        add_multiple(result.mean, 0.5, work, n * n);
        multiply(work, result.growth, result.growth, n);
        for (size_t i = 0; i < n * n; i++)
            result.growth[i] = 2 * result.growth[i] + work[i];
    }
    return result;
}
