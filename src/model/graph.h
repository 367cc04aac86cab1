/* Depth-first search with its own stack, as chains of definitions can be very long. */
#ifndef MLDC_MODEL_GRAPH_H
#define MLDC_MODEL_GRAPH_H

#include "base/arena.h"

/* Pushes onto `needs` the vertices that `vertex` depends on. It is called once for each. */
typedef void ListNeeds(void *data, int vertex, Arena *arena, Ints *needs);

typedef struct {
    Ints order;    /* every vertex, after those that it needs, unless they form a loop */
    Ints feedback; /* the vertices that are needed before their turn, each once */
} Ordering;

/* The vertices are 0 to count - 1, and keep that order where they can. */
Ordering graph_order(Arena *arena, int count, ListNeeds *list_needs, void *data);

#endif
