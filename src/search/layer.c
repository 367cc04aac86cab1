/* A hash table with open addressing, which is trimmed whenever it holds twice its width. */
#include "search/layer.h"

#include <math.h>
#include <stdlib.h>

/* About 1e-12, in units in which no quantity is small. */
static double coarse(double value)
{
    return rint(0x1p40 * value) + 0.0;
}

uint32_t layer_hash(const double *state, int length)
{
    uint64_t hash = 0;
    for (int i = 0; i < length; i++) {
        union {
            double value;
            uint64_t bits;
        } word = {coarse(state[i])};
        hash = (hash ^ word.bits ^ word.bits >> 32) * 0x9E3779B97F4A7C15U;
        hash ^= hash >> 29;
    }
    return (uint32_t)(hash >> 32);
}

static bool is_same(const double *a, const double *b, int length)
{
    for (int i = 0; i < length; i++)
        if (coarse(a[i]) != coarse(b[i]))
            return false;
    return true;
}

/* A slot has 1 + an arrival's index, or 0. Without a state it finds an empty one. */
static int *slot_of(const Layer *layer, const double *state, uint32_t hash)
{
    for (uint32_t i = hash;; i++) {
        int *slot = &layer->slots.items[i & (uint32_t)(layer->slots.count - 1)];
        if (*slot == 0 || (state && layer->arrivals.items[*slot - 1].hash == hash &&
                           is_same(layer_state(layer, *slot - 1), state, layer->length)))
            return slot;
    }
}

static void fill_slots(Layer *layer, int count)
{
    RESIZE_ZEROED(layer->arena, layer->slots, count);
    for (int i = 0; i < layer->arrivals.count; i++)
        *slot_of(layer, NULL, layer->arrivals.items[i].hash) = i + 1;
}

void layer_reset(Layer *layer, int length, int width)
{
    layer->length = length;
    layer->width = width;
    layer->arrivals.count = 0;
    layer->dropped = INFINITY;
    layer->merged = 0;
    RESIZE(layer->arena, layer->states, length + 1);
    fill_slots(layer, 64);
}

static int by_size(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

void layer_trim(Layer *layer)
{
    int count = layer->arrivals.count;
    if (count <= layer->width)
        return;
    RESIZE(layer->arena, layer->costs, count);
    for (int i = 0; i < count; i++)
        layer->costs.items[i] = layer->arrivals.items[i].cost;
    qsort(layer->costs.items, (size_t)count, sizeof(double), by_size);
    double edge = layer->costs.items[layer->width];
    int ties = 0;
    while (ties < layer->width && layer->costs.items[layer->width - 1 - ties] == edge)
        ties++;
    int kept = 0;
    for (int i = 0; i < count; i++) {
        Arrival arrival = layer->arrivals.items[i];
        if (arrival.cost > edge || (arrival.cost == edge && ties-- <= 0))
            continue;
        memmove(layer_state(layer, kept), layer_state(layer, i),
                (size_t)layer->length * sizeof(double));
        layer->arrivals.items[kept++] = arrival;
    }
    layer->arrivals.count = kept;
    layer->dropped = smaller(layer->dropped, edge);
    fill_slots(layer, layer->slots.count);
}

void layer_add(Layer *layer, const double *state, double cost, int parent)
{
    Arrival arrival = {cost, parent, layer_hash(state, layer->length)};
    int *slot = slot_of(layer, state, arrival.hash);
    if (*slot == 0) {
        PUSH(layer->arena, layer->arrivals, arrival);
        *slot = layer->arrivals.count;
        RESIZE(layer->arena, layer->states, *slot * layer->length + 1);
    } else {
        layer->merged++;
        if (cost >= layer->arrivals.items[*slot - 1].cost)
            return;
        layer->arrivals.items[*slot - 1] = arrival;
    }
    memcpy(layer_state(layer, *slot - 1), state, (size_t)layer->length * sizeof *state);
    if (layer->arrivals.count >= 2 * layer->width)
        layer_trim(layer);
    if (2 * layer->arrivals.count > layer->slots.count)
        fill_slots(layer, 4 * layer->slots.count);
}
