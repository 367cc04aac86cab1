/* Linear programs with a few free variables and a few dozen faces. A law takes millions of them,
 * each solved in less time than GLPK needs to be set up. */
#ifndef MLDC_EXPLICIT_TABLEAU_H
#define MLDC_EXPLICIT_TABLEAU_H

#include "explicit/face.h"

typedef struct Tableau Tableau;

/* Working memory for programs in `size` variables. */
Tableau *tableau_new(Arena *arena, int size);

/* Moves `point`, which is inside the faces, as far as it goes in a direction, and returns
 * direction . point, or INFINITY if there is no end. It may stop once that exceeds `enough`. */
double tableau_farthest(Tableau *tableau, Faces faces, const double *direction, double enough,
                        double *point);
/* Moves `point` to where its least distance inside the faces is greatest, up to 1, and returns that
 * distance. It is negative if they have no common point. The first `firm` faces do not count for
 * the distance: they hold at the start, and go on holding. */
double tableau_deepest(Tableau *tableau, Faces faces, int firm, double *point);

#endif
