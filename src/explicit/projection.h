/* Removes coordinates from a polyhedron and from affine functions on it. */
#ifndef MLDC_EXPLICIT_PROJECTION_H
#define MLDC_EXPLICIT_PROJECTION_H

#include "explicit/polyhedron.h"

/* Leaves faces and forms that read only the first `kept` coordinates. `forms` holds `count` of
 * them, one after another. Returns -1, or a form that those coordinates do not determine. */
int project(Space space, int kept, Polyhedron *polyhedron, double *forms, int count);

#endif
