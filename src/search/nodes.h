/* The parts of a search that are still open, cheapest bound first. */
#ifndef MLDC_SEARCH_NODES_H
#define MLDC_SEARCH_NODES_H

#include "search/relaxation.h"

/* The step that led to a node, until its gain is known. */
typedef struct {
    Literal literal; /* or -1 */
    double moved;    /* how far that was from the parent's value */
    double cost;     /* of the parent's relaxation */
} Branch;

/* A node says all about itself, so that any thread can take it up. It is one piece of the heap, and
 * not of an arena, as nodes die in any order. */
typedef struct {
    double bound;
    Branch branch;
    size_t bytes;
    const void *basis; /* or NULL */
    int depth;
    Literal path[];
} Node;

typedef struct {
    Arena *arena;
    VECTOR(Node *) heap;
    size_t bytes;
} Nodes;

/* Its nodes are freed with the arena. */
Nodes *nodes_new(Arena *arena);
/* The node of `path` and then branch.literal. Without a relaxation it keeps no basis. */
void nodes_add(Nodes *nodes, Ints path, Branch branch, double bound, const Relaxation *relaxation);
/* Moves the first node to another heap, or frees it if that is NULL. */
void nodes_move(Nodes *from, Nodes *to);

static inline double nodes_bound(const Nodes *nodes)
{
    return nodes->heap.count > 0 ? nodes->heap.items[0]->bound : INFINITY;
}

#endif
