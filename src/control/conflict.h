/* Which of the constraints of an infeasible horizon are to blame. */
#ifndef MLDC_CONTROL_CONFLICT_H
#define MLDC_CONTROL_CONFLICT_H

#include "control/horizon.h"

/* Those that come first are the first to be let off. */
typedef enum {
    CULPRIT_BOUND,          /* one side of a variable's declared bounds */
    CULPRIT_EXPLICIT_BOUND, /* the bounds that an AD or DA item gives its expression */
    CULPRIT_HOLD,           /* the control horizon */
    CULPRIT_MUST,
    CULPRIT_LIMIT, /* one side of it */
    CULPRIT_CONDITION,
} CulpritKind;

/* It stands for all steps. */
typedef struct {
    CulpritKind kind;
    int variable; /* of a bound or a limit; else -1 */
    bool upper;
    double value;
    Span span; /* of the statement or the declaration, if there is one */
    const char *instance;
} Culprit;

/* They cannot all hold, given the fixed values, the definitions and the other declared bounds. */
typedef struct {
    VECTOR(Culprit) culprits;
    bool minimal; /* each was shown to be needed */
} Conflict;

/* It spends at most a few seconds, and names more than it must if they are not enough. */
Conflict conflict_of(Arena *arena, const Horizon *horizon, Watch *watch);

#endif
