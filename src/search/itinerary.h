/* A system without free reals, as a list of moves that computes each of its points step by step. */
#ifndef MLDC_SEARCH_ITINERARY_H
#define MLDC_SEARCH_ITINERARY_H

#include "search/timeline.h"

typedef enum {
    MOVE_BRANCH, /* gives a binary each of its values */
    MOVE_DEFINE, /* gives a link's target its value */
    MOVE_SOLVE,  /* gives a column the value that a link's equation leaves it */
    MOVE_CHECK,  /* a link must hold */
    MOVE_SETTLE, /* a column has its value, which must be in bounds and is paid for */
} MoveKind;

typedef struct {
    MoveKind kind;
    int link, column;
} Move;

typedef struct {
    VECTOR(Move) moves;
    Ints carried; /* the columns that have their values by its end, and that later steps read */
} Leg;

typedef struct {
    Leg *legs; /* by step */
    int steps;
} Itinerary;

/* NULL for a system with a free real, a loop of definitions or the peak of a norm. */
const Itinerary *itinerary_of(Arena *arena, const Timeline *timeline);

#endif
