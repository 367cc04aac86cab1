/* Which items of a source model read which variables, and which of them hold comparisons. */
#ifndef MLDC_PROVE_LINKS_H
#define MLDC_PROVE_LINKS_H

#include "eval/flow.h"

typedef enum {
    COMPARES_NOTHING,
    COMPARES_WITH_BAND,
    COMPARES_WITH_TIE, /* some comparison has an eps of 0 */
} Comparing;

typedef struct {
    const Model *model;
    const Flow *flows;    /* by variable */
    Ints *reads;          /* by item: variables */
    Ints *readers;        /* by variable: items */
    Comparing *comparing; /* by item */
} Links;

const Links *links_of(Arena *arena, const Model *model);

/* The items that a state's next value or an output comes from. The main one is first. */
Ints links_sources(Arena *arena, const Links *links, int variable);
/* The states, inputs and free auxiliaries that these items depend on: at most `limit`, and the
 * nearest if there are more. They are in order of declaration. */
Ints links_causes(Arena *arena, const Links *links, Ints items, int limit);

bool is_free_auxiliary(const Variable *variable);
/* A real with a declared bound on either side. */
bool has_bounds(const Variable *variable);
void sort_ints(Ints ints);

#endif
