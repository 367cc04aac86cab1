/* A mixed logical dynamical system, as sparse rows over the columns w = [x u d z]:
 *
 *     x+ = updates(w)        y = outputs(w)        constraints(w) <= 0
 *
 * So a constraint holds -E4, -E1, E2 and E3, and its constant is -E5.
 */
#ifndef MLDC_MLD_MLD_H
#define MLDC_MLD_MLD_H

#include "model/model.h"

typedef struct {
    int column;
    Coef value;
} Entry;

/* constant + the sum of the entries, which are sorted by column and not 0. */
typedef struct {
    const Entry *entries;
    int count;
    Coef constant;
    int item;     /* of the unrolled model; -1 for a state or output that nothing defines */
    int subindex; /* among that item's constraints, from 1 */
} Row;

typedef VECTOR(Row) Rows;

typedef enum { BLOCK_X, BLOCK_U, BLOCK_D, BLOCK_Z, BLOCK_Y, BLOCK_COUNT } BlockName;

/* One of the vectors. Its real entries come first. */
typedef struct {
    int first; /* column; y is numbered on after z, though no row reads it */
    int count;
    int reals;
} Block;

typedef struct {
    const Model *model; /* unrolled; its `source` is the source model */
    Block blocks[BLOCK_COUNT];
    int column_count; /* of w */
    int *variable;    /* by column, y included */
    int *column;      /* by variable; -1 for a rate or a whole TERNARY */

    /* By variable: the declared bounds, else what interval arithmetic through the definitions
     * gives, else infinite; if a big-M constant needs it, MUST gives bounds too. Those of states,
     * inputs and auxiliaries that are declared are the domain. The rest follow from the rows inside
     * the domain. */
    Range *bounds;
    /* By variable: the declared bounds with those that MUST gives; NULL if none of those is used.
     */
    const Range *implied;
    /* By item: the bounds, explicit or computed, of an AD's sum or of a DA's two branches. */
    Range (*big_m)[2];

    Row *updates;
    Row *outputs;
    Rows constraints;
} Mld;

/* The classic rows of an unrolled model. NULL after errors. */
Mld *mld_build(const Model *unrolled);

BlockName mld_block_of(const Mld *mld, int column);
bool mld_is_binary(const Mld *mld, int column);

/* The rest needs parameters with values. */
double row_value(const Row *row, const double *point);
/* Between an array by column and one by source variable, where a TERNARY is one value. Only the
 * entries of one block are touched, and `part` is that block's: part[0] is its first entry. */
void mld_gather(const Mld *mld, BlockName block, const double *values, double *part);
void mld_scatter(const Mld *mld, BlockName block, const double *part, double *values);

/* The named matrices. */
typedef enum { PART_UPDATES, PART_OUTPUTS, PART_CONSTRAINTS } Part;

typedef struct {
    const char *name;
    Part part;
    BlockName block; /* BLOCK_COUNT for the column of constants */
    int sign;        /* of the matrix's entries against the rows' */
} MatrixKind;

typedef struct {
    int row, column; /* from 0 */
    Coef value;
} Triplet;

typedef struct {
    int rows, columns;
    VECTOR(Triplet) triplets; /* by row, then by column */
} Matrix;

enum { MATRIX_COUNT = 15 };
/* A B1 B2 B3 B5 C D1 D2 D3 D5 E1 E2 E3 E4 E5. */
extern const MatrixKind MATRIX_KINDS[MATRIX_COUNT];

Matrix mld_matrix(Arena *arena, const Mld *mld, const MatrixKind *kind);

#endif
