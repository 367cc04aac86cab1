/* A system as a strengthened mixed-integer program, for other solvers. */
#ifndef MLDC_SEARCH_PROGRAM_H
#define MLDC_SEARCH_PROGRAM_H

#include "system/system.h"

/* Where a row or a column comes from. */
typedef struct {
    const char *name;
    const char *part; /* or NULL */
    int step;
} Label;

typedef struct {
    Lp lp;
    const Label *columns, *rows;
    const Affine *images; /* by column of the system: its value, over the program's columns */
    bool possible;        /* false when it is known to have no point */
} Program;

/* NULL when the watch expires. */
const Program *program_of(Arena *arena, const System *system, Watch *watch);

#endif
