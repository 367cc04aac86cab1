/* Solves the program of a mode sequence for all values of its parameters. */
#ifndef MLDC_EXPLICIT_PIECES_H
#define MLDC_EXPLICIT_PIECES_H

#include "explicit/sequence.h"

/* Where one basis is optimal. */
typedef struct {
    Polyhedron region;     /* trimmed */
    const double *results; /* a form for each */
    /* A symmetric matrix C, for the cost [p; 1]' C [p; 1]. */
    const double *cost;
    /* The same as a form, and then the rows of an upper triangular R, for form + |R [p; 1]|^2. In
     * a thin region the input is steep, and C loses twice as many digits as this does. */
    const double *factors;
} Piece;

typedef VECTOR(Piece) PieceList;

typedef struct {
    Watch *watch;
    int most;
    /* Sees each piece when it is found, and is false to end with HALT_WATCH. May be NULL. */
    bool (*accept)(void *data, const Piece *piece);
    void *data;
} PieceSearch;

/* The pieces cover all parameters for which the sequence is feasible. */
Halt pieces_of(Space space, Sequence sequence, PieceSearch search, PieceList *pieces);

#endif
