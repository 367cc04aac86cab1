/* Joins polyhedra whose union is convex. */
#ifndef MLDC_EXPLICIT_UNIONS_H
#define MLDC_EXPLICIT_UNIONS_H

#include "explicit/polyhedron.h"

typedef struct {
    Polyhedron shape;
    Ints members; /* the parts that it is the union of */
} Union;

typedef VECTOR(Union) Unions;

/* The parts are trimmed, and may overlap. The band between the two sides of a threshold does not
 * keep them apart. When the watch expires, the rest is left as it is. */
Unions unions_of(Space space, Polyhedra parts, Watch *watch);
/* Those faces of the parts that all of them obey, trimmed. */
Polyhedron common_hull(Space space, Polyhedra parts);

/* Sorts things into groups whose keys are equal but for rounding. A key is a matrix, each row in
 * its own unit. */
typedef VECTOR(Ints) Groups;
Groups groups_of(Arena *arena, const double *const *keys, int count, int rows, int width);

#endif
