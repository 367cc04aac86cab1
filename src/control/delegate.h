/* Lets the caller's solver take the place of the search. */
#ifndef MLDC_CONTROL_DELEGATE_H
#define MLDC_CONTROL_DELEGATE_H

#include "mldc.h"
#include "search/search.h"

typedef struct Delegate {
    mldc_solver *solver;
    void *data;
    bool takes_squares;
} Delegate;

/* As search. It ends the call if the solver fails. */
Solution delegate_search(Arena *arena, const Delegate *delegate, const System *system,
                         SearchOptions options, Diagnostics *diagnostics);

#endif
