/* Branch and bound on one formulation of a system. */
#ifndef MLDC_SEARCH_BRANCH_AND_BOUND_H
#define MLDC_SEARCH_BRANCH_AND_BOUND_H

#include "search/implications.h"
#include "search/neighbourhood.h"
#include "search/slopes.h"

typedef struct Tree Tree;

typedef enum {
    TREE_OPEN,
    TREE_CLOSED,  /* nothing is left that is worth finding */
    TREE_TROUBLE, /* the numbers cannot be trusted */
} TreeState;

/* The domain holds the incumbent. NULL when the watch expires. */
Tree *tree_new(Arena *arena, Quest *quest, Domain *domain, Style style);

/* Solves the relaxation and dives for a point. With implications it adds cuts too. */
TreeState tree_solve_root(Tree *tree, const Implications *implications);

/* Goes on until the quest's work reaches `last_work`, or the quest stops. With a timeline it also
 * tries branches out, searches near the incumbent, and uses the quest's threads. */
TreeState tree_grow(Tree *tree, long last_work, const Timeline *timeline, Record *record);

/* Narrows a domain to where the root leaves room for a point as cheap as the incumbent. */
bool tree_narrow(const Tree *tree, Domain *domain);

#endif
