/* What must be settled in each cell of a system, in an order that follows time. */
#ifndef MLDC_EXPLICIT_DUTIES_H
#define MLDC_EXPLICIT_DUTIES_H

#include "system/system.h"

typedef enum {
    DUTY_LOGIC,  /* a link holds that has only binaries; these come first, as they prune for free */
    DUTY_LINK,   /* any other link holds */
    DUTY_RANGE,  /* a threshold's sum is within the ends of its two sides */
    DUTY_BOUNDS, /* a defined column is within its bounds */
    DUTY_VALUE,  /* a column has a form */
} DutyKind;

typedef struct {
    int level; /* the last step with a choice that it depends on */
    DutyKind kind;
    int index; /* of the link or the column */
} Duty;

typedef struct {
    VECTOR(Duty) list;
    /* By column: the first link that defines it, or -1 if it is free. So is a column that closes a
     * loop, or that is a maximum, and its links are duties. */
    int *definitions;
    bool *read; /* by column: some duty depends on it */
} Duties;

Duties duties_of(Arena *arena, const System *system, Ints wanted);

#endif
