/* The states that one step of an enumeration has reached, each by its cheapest way. */
#ifndef MLDC_SEARCH_LAYER_H
#define MLDC_SEARCH_LAYER_H

#include <stdint.h>

#include "simplex/lines.h"

typedef struct {
    double cost;
    int parent; /* in the layer before */
    uint32_t hash;
} Arrival;

typedef struct {
    Arena *arena;
    int length; /* of a state */
    int width;  /* it keeps at least so many of the cheapest */
    VECTOR(Arrival) arrivals;
    Doubles states;
    double dropped; /* the least cost of a state that it has let go; INFINITY at first */
    long merged;    /* how often a state was reached again */
    Ints slots;
    Doubles costs;
} Layer;

/* Start one as `Layer layer = {.arena = arena};`. It keeps its memory. */
void layer_reset(Layer *layer, int length, int width);
/* States are the same when they differ only by rounding. */
uint32_t layer_hash(const double *state, int length);
void layer_add(Layer *layer, const double *state, double cost, int parent);
/* Lets go of all but the `width` cheapest. */
void layer_trim(Layer *layer);

static inline double *layer_state(const Layer *layer, int index)
{
    return layer->states.items + (size_t)index * (size_t)layer->length;
}

#endif
