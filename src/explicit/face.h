/* Half-spaces, and the tolerances of all geometry. Coordinates are scaled to be about 1 in size and
 * normals have length 1, so each tolerance is a distance. */
#ifndef MLDC_EXPLICIT_FACE_H
#define MLDC_EXPLICIT_FACE_H

#include "system/system.h"

#define NOISE 1e-11  /* rounding: a face that cuts off less than this cuts off nothing */
#define SLIVER 1e-10 /* a set that holds no ball of this radius has no interior */
#define SLAB 2e-9    /* the thickness that is given to a flat set which must be kept */

/* Who has the points on a face's plane. Opposite faces have opposite leans. */
typedef enum {
    LEAN_OPEN = -2, /* the other side: this is the strict side of a threshold */
    LEAN_YIELDS = -1,
    LEAN_NONE = 0,   /* either side, as both give the same there */
    LEAN_HOLDS = 1,  /* this side, since its plans end here */
    LEAN_CLOSED = 2, /* this side, by a threshold */
} Lean;

/* normal . x <= bound. Polyhedra share faces, so a face does not change. */
typedef struct {
    double bound;
    double band; /* so much further on is the threshold whose band the bound keeps clear of */
    Lean lean;
    double normal[];
} Face;

typedef VECTOR(const Face *) Faces;

static inline double dot(const double *a, const double *b, int size)
{
    double sum = 0;
    for (int i = 0; i < size; i++)
        sum += a[i] * b[i];
    return sum;
}

/* A form is an affine function: `size` coefficients, and then a constant. */
static inline double form_at(const double *form, const double *point, int size)
{
    return dot(form, point, size) + form[size];
}

/* to += scale * from. What cancels but for rounding becomes 0. */
static inline void add_multiple(double *to, double scale, const double *from, int count)
{
    for (int i = 0; scale != 0 && i < count; i++) {
        double sum = to[i] + scale * from[i];
        to[i] = fabs(sum) < 1e-13 * fabs(to[i]) ? 0 : sum;
    }
}

static inline double largest_entry(const double *entries, int count)
{
    double largest = 0;
    for (int i = 0; i < count; i++)
        largest = fabs(entries[i]) > largest ? fabs(entries[i]) : largest;
    return largest;
}

static inline double face_excess(const Face *face, const double *point, int size)
{
    return dot(face->normal, point, size) - face->bound;
}

#endif
