/* Convex polyhedra as lists of faces. Each question about one is a small linear program. */
#ifndef MLDC_EXPLICIT_POLYHEDRON_H
#define MLDC_EXPLICIT_POLYHEDRON_H

#include "explicit/tableau.h"

typedef struct {
    Arena *arena; /* where results go */
    int size;
    Tableau *tableau;
    double *point; /* scratch */
} Space;

/* A value: operations return new ones, which may share faces with the old. */
typedef struct {
    Faces faces;
    const double *centre; /* of a largest ball inside */
    double radius;        /* about 0 for a flat polyhedron, and negative for an empty one */
    /* NULL until polyhedron_trim. */
    const Interval *box;
    const double *corners; /* 2 * size points of it, which touch the box where that has an end */
} Polyhedron;

typedef VECTOR(Polyhedron) Polyhedra;

Space space_new(Arena *arena, int size);
/* The same space, with its results in a child arena for the caller to free. */
Space space_scratch(Space space);

/* The face form <= 0, or NULL if the form is constant. */
Face *face_of_form(Space space, const double *form, Lean lean);
/* The face that keeps a coordinate below (sign 1) or above (sign -1) a value. */
Face *face_of_bound(Space space, int coordinate, int sign, double value);
Face *face_copy(Space space, const Face *face);
Face *face_opposite(Space space, const Face *face);
/* An open face moved inwards, so that a point on its threshold clearly misses it. */
const Face *face_kept_clear(Space space, const Face *face);
/* Whether a's plane is b's, facing the same way (sign 1) or the other way (sign -1). */
bool faces_coincide(Space space, const Face *a, int sign, const Face *b);
/* A new list. */
Faces faces_join(Space space, Faces a, Faces b);
/* The most by which a point misses a face. It may stop at one that is missed by over `enough`. */
double faces_excess(Space space, Faces faces, const double *point, double enough);

/* `near` is where to start looking for the centre; it may be NULL. */
Polyhedron polyhedron_of(Space space, Faces faces, const double *near);
Polyhedron polyhedron_cut(Space space, const Polyhedron *polyhedron, const Face *face);
/* It shares nothing with the original. */
Polyhedron polyhedron_copy(Space space, const Polyhedron *polyhedron);
/* Whether the two share an interior, which then is *common. */
bool polyhedra_overlap(Space space, const Polyhedron *a, const Polyhedron *b, Polyhedron *common);

static inline bool has_interior(const Polyhedron *polyhedron)
{
    return polyhedron->radius > SLIVER;
}

/* Rounding grows with the coordinates. */
static inline bool is_empty(Space space, const Polyhedron *polyhedron)
{
    return polyhedron->radius < -NOISE - 1e-14 * largest_entry(polyhedron->centre, space.size);
}

/* The rest is for polyhedra that are not empty. */

/* Drops the redundant faces, and of equal ones all but the first. Finds the box and the corners. */
void polyhedron_trim(Space space, Polyhedron *polyhedron);
/* The greatest value of direction . x. */
double polyhedron_reach(Space space, const Polyhedron *polyhedron, const double *direction);
/* Whether no point misses the face by more than `margin`. */
bool polyhedron_obeys(Space space, const Polyhedron *polyhedron, const Face *face, double margin);
/* Adds to `rest` the parts of `whole` outside the faces that have an interior. */
void polyhedron_subtract(Space space, const Polyhedron *whole, Faces faces, Polyhedra *rest);
/* Takes a polyhedron out of each part that it overlaps. Returns whether there was one. */
bool polyhedra_subtract(Space space, Polyhedra *parts, const Polyhedron *removed);

/* Whether two boxes are more than `gap` apart. A negative gap counts touching as apart. */
static inline bool boxes_apart(const Interval *a, const Interval *b, int size, double gap)
{
    for (int i = 0; i < size; i++)
        if (a[i].min > b[i].max + gap || b[i].min > a[i].max + gap)
            return true;
    return false;
}

/* The greatest value of direction . x in a box. */
static inline double box_reach(const Interval *box, const double *direction, int size)
{
    double sum = 0;
    for (int i = 0; i < size; i++)
        if (direction[i] != 0)
            sum += direction[i] * (direction[i] > 0 ? box[i].max : box[i].min);
    return sum;
}

#endif
