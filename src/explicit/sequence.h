/* The parametric program of one cell of a horizon, that is, of one mode sequence. */
#ifndef MLDC_EXPLICIT_SEQUENCE_H
#define MLDC_EXPLICIT_SEQUENCE_H

#include "explicit/cells.h"
#include "explicit/complementarity.h"

typedef struct {
    Parametric program;
    Faces domain;  /* over the parameters; it is bounded */
    Faces slabs;   /* around the planes that it is pinned to */
    Forms results; /* like the program's forms */
} Sequence;

/* `space` is that of the givens, and `results` are columns. A price whose column has no form yet
 * counts as the least that it can be, so the first steps of a cell give a lower bound. */
Sequence sequence_of(Space space, const Cell *cell, Givens givens, Ints results);

/* For a sequence that is feasible only on a plane. Each point then stands for the nearest one of
 * the plane. False if that leaves nothing. */
bool sequence_pin(Space space, Sequence *sequence, const Face *plane);

#endif
