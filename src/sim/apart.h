/* Solves a program in the parts that share no open column. */
#ifndef MLDC_SIM_APART_H
#define MLDC_SIM_APART_H

#include "lp/lp.h"

typedef struct {
    Ints columns, rows;
} Piece;

static inline bool is_open(const Lp *lp, int column)
{
    return lp->columns.items[column].min != lp->columns.items[column].max;
}

/* Each piece is listed under one of its columns. A last one has the rows with no open column. */
Piece *find_pieces(Arena *arena, const Lp *lp);
/* `places` gets the number of each of the piece's columns in its own program. */
Lp piece_program(Arena *arena, const Lp *lp, const Piece *piece, int *places);

/* As lp_solve. */
LpResult solve_apart(const Lp *lp, LpOptions options);

#endif
