/* From the system of a horizon to its explicit law. */
#ifndef MLDC_EXPLICIT_SYNTHESIS_H
#define MLDC_EXPLICIT_SYNTHESIS_H

#include "explicit/cells.h"
#include "law/law.h"

typedef struct {
    const System *system;
    Ints parameters, inputs; /* columns */
    double gap;              /* costs within gap * (1 + |cost|) of each other are equal */
    int most_pieces;
    Watch *watch;
} Design;

/* A point deep inside a part of a region. */
typedef struct {
    const double *point;
    double depth; /* as a share of the parameters' ranges */
} Sample;

typedef struct {
    Halt halt;
    int culprit;   /* after HALT_NO_BOUNDS: the parameter */
    int sequences; /* of modes: those that were solved */
    int pruned;    /* beginnings of sequences that were dropped as dominated */
    int pieces;    /* of the cost */
    VECTOR(Sample) samples;
} Synthesis;

/* The law comes with its signals, whose ranges this may narrow. If no parameters have a plan, it
 * gets no regions. */
Synthesis synthesise(Arena *arena, const Design *design, Law *law);

#endif
