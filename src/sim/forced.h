/* The values that a step's rows force, one column after another, with no solver. */
#ifndef MLDC_SIM_FORCED_H
#define MLDC_SIM_FORCED_H

#include "sim/apart.h"

/* What decides by how much a row may be missed. */
typedef struct {
    double eps;    /* the comparison's own, or the model's */
    bool compares; /* the row decides a truth value, so a miss must stay well inside the band */
    bool defines;  /* it is one of those that give a real its value */
} Leeway;

typedef struct {
    double value, rounding;
} Fence;

/* Rows of the form sum <= max. A column is fixed by making its bounds meet. */
typedef struct {
    Lp lp;
    const Leeway *leeways; /* by row */
    Ints *uses;            /* by column: its rows */
    double *errors;        /* by fixed column: how far rounding may have moved it */
    int *open;             /* by row: how many of its columns are not fixed */
    Fence (*fences)[2];    /* by open real: its lower and upper limit so far */
} Forcing;

/* A row, with its fixed columns moved to the right. */
typedef struct {
    double room;      /* what the open terms may add up to */
    double rounding;  /* of the row's own numbers, such as a big-M, and of the fixed columns */
    double allowance; /* what the evaluator, too, takes for rounding */
} Balance;

Forcing forcing_new(Arena *arena, const Lp *lp, const Leeway *leeways);
/* `term`, unless it is NULL, is counted as if its column were fixed at 1. */
Balance row_balance(const Forcing *forcing, int row, const LpTerm *term);
void force_value(Forcing *forcing, int column, double value);
/* Fixes the columns that a piece's rows leave no choice. False when a row cannot hold. */
bool force_columns(Forcing *forcing, const Piece *piece);

#endif
