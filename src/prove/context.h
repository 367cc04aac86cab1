/* The facts that one question is decided on: at first only those about what it mentions, then more.
 *
 * A fact is a statement or a group of rows, and a node is a variable or a column. Leaving facts out
 * can only add points, so a no holds for the whole model whichever facts were chosen. That is why
 * the choice may follow hints that nobody has checked.
 */
#ifndef MLDC_PROVE_CONTEXT_H
#define MLDC_PROVE_CONTEXT_H

#include "prove/formula.h"

typedef struct {
    Ints defining; /* facts */
    Ints touching;
    bool inner; /* it means nothing without its definition, like an introduced variable */
    int round;
} Node;

/* How a context grows, in order. */
typedef enum { GROWTH_INNER, GROWTH_DEFINITIONS, GROWTH_NEIGHBOURS, GROWTH_COUNT } Growth;

typedef struct {
    Arena *arena;
    Node *nodes;
    int *fact_rounds;
    int fact_count;
    /* Adds a fact to the formula, and mentions its nodes. */
    void (*assume)(void *data, int fact);
    void *data;

    int round;
    int size; /* facts assumed */
    Ints mentioned;
    int done[GROWTH_COUNT]; /* how many of those each kind of growth has dealt with */
} Context;

Context context_new(Arena *arena, int nodes, int facts, void (*assume)(void *, int), void *data);
/* Forgets the last question, at no cost. */
void context_clear(Context *context);
bool context_has(const Context *context, int node);
/* The nodes mentioned so far, in ascending order. */
Ints context_nodes(Arena *arena, const Context *context);
/* True the first time in this question. */
bool context_mention(Context *context, int node);
void context_assume(Context *context, int fact);
void context_assume_each(Context *context, Ints facts);
void context_assume_all(Context *context);

/* Grows in no other way than up to `last`, until it has doubled or nothing is left. False if it
 * could not grow at all. */
bool context_widen(Context *context, Growth last);
void context_close(Context *context, Growth last);
/* Solves and widens in turn. After a yes, no fact outside shares a node with those inside. */
Answer context_decide(Context *context, Formula *formula, Literal goal, Growth last);

/* Looks for a point of the whole model at which the goal is true and which `confirm` accepts.
 * Unknown if there are points, but it accepts none of the first few. */
Answer context_find(Context *context, Formula *formula, Literal goal, bool (*confirm)(void *data),
                    void *data);

#endif
