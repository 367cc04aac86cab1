/* A part of a system as a system of its own. */
#ifndef MLDC_SEARCH_SUBSYSTEM_H
#define MLDC_SEARCH_SUBSYSTEM_H

#include "system/system.h"

typedef struct {
    System system;
    Ints originals; /* by column: which it is in the whole */
} Subsystem;

/* The links listed, in order, with the columns that they read, those listed and their peaks.
 * `places` is by column of the whole, and all 0 before and after. The part's cost has no constant.
 */
Subsystem subsystem_of(Arena *arena, const System *whole, Ints links, Ints columns, int *places);

/* From a point of the whole to one of the part, and back. */
double *subsystem_read(const Subsystem *part, const double *point);
void subsystem_write(const Subsystem *part, const double *own, double *point);

#endif
