/* Builds the search trees of a law. */
#ifndef MLDC_EXPLICIT_BISECTION_H
#define MLDC_EXPLICIT_BISECTION_H

#include "explicit/cells.h"
#include "law/law.h"

/* A tree's planes lie so far to the side that their faces lean to. A point that is on such a face
 * but for rounding then goes to the side that has it. */
#define LEANING (2 * SLIVER)

typedef struct {
    Space space;
    Givens givens; /* for the planes' units */
    Watch *watch;
    Lookup *lookup; /* gets the trees, in the space's arena */
    Table planes;
} Bisection;

/* A tree that tells which of the shapes have a point, for the points of `within`. It calls shape i
 * labels[i]. Returns its root. */
int bisect(Bisection *bisection, Faces within, Polyhedra shapes, const int *labels);

/* The form of a face in the units of the givens, with its largest scaled entry 1. */
void put_face_form(Arena *arena, Doubles *forms, Givens givens, const Face *face);

#endif
