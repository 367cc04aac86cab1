/* Goes through the cells of a system: the truth values of its binaries that are feasible together.
 * In a cell each column is an affine function of a few coordinates, and the links are a polyhedron.
 * The cells of one step are a model's modes, and those of a horizon are its mode sequences. */
#ifndef MLDC_EXPLICIT_CELLS_H
#define MLDC_EXPLICIT_CELLS_H

#include "explicit/polyhedron.h"
#include "system/domain.h"

/* Forms are dense, and both the search and the definitions are followed by recursion. */
enum { MOST_CELL_COLUMNS = 10000, MOST_CELL_COORDINATES = 300 };

/* Why one of the long computations in this folder did not finish. */
typedef enum {
    HALT_NONE,
    HALT_WATCH,      /* by the watch */
    HALT_TOO_WIDE,   /* the system has too many columns or coordinates to begin */
    HALT_TOO_MANY,   /* modes or regions */
    HALT_NOT_UNIQUE, /* a step */
    HALT_NO_BOUNDS,  /* on a parameter */
    HALT_UNBOUNDED,  /* the cost */
    HALT_NUMERICAL,
} Halt;

/* A column whose value is given, and not chosen. */
typedef struct {
    int column;
    bool whole;  /* it takes whole numbers, as a binary does */
    double unit; /* the column is its coordinate times this power of two */
} Given;

typedef VECTOR(Given) Givens;

/* The coordinates are the givens, and then the real columns that nothing defines. A whole given
 * has a constant for its form, so its coordinate is in no face. */
typedef struct {
    const System *system;
    int size;
    const int *columns;   /* by coordinate */
    const double *units;  /* by coordinate */
    const Interval *box;  /* by coordinate: its column's bounds, which are among the faces */
    const double **forms; /* by column; NULL where nothing so far depends on it */
    Faces faces;
    const Domain *domain;
    bool chosen; /* a binary was set that is neither given nor follows from the coordinates */
} Cell;

typedef struct {
    const System *system;
    Givens givens;
    Ints wanted; /* columns that have a form in each cell, as the priced ones do */
    /* A threshold on the givens alone holds as it is written, with no band. */
    bool exact_thresholds;
    Watch *watch;

    void *data;
    /* Any halt ends the enumeration. */
    Halt (*visit)(void *data, const Cell *cell);
    /* Sees the part of a cell that the first steps settle, and is false to skip all that goes on
     * from there. May be NULL. */
    bool (*promising)(void *data, const Cell *cell);
} CellSearch;

Halt cells_visit(Arena *arena, const CellSearch *search);
/* What propagation knows of the system when no threshold has a band. NULL if it has no point. */
Domain *domain_without_bands(Arena *arena, const System *system);

#endif
