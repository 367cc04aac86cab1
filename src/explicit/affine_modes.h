/* A model in piecewise-affine form. */
#ifndef MLDC_EXPLICIT_AFFINE_MODES_H
#define MLDC_EXPLICIT_AFFINE_MODES_H

#include "explicit/cells.h"

/* Both matrices have a form over [x; u] in each row, in the model's units. */
typedef struct {
    int faces;
    const double *region; /* each form is at most 0 */
    const double *step;   /* the next states, and then the outputs */
} AffineMode;

typedef struct {
    const Mld *mld;
    int states, inputs, outputs;
    VECTOR(AffineMode) modes;
    /* After HALT_NOT_UNIQUE: a point [x; u], and the row of `step` with several values there. */
    const double *witness;
    int ambiguous;
} Pwa;

/* `most` limits the modes before they are merged. */
Halt pwa_find(Arena *arena, const Mld *mld, int most, Watch *watch, Pwa *pwa);

/* Whether a column of x or u takes only whole numbers. */
bool column_is_whole(const Mld *mld, int column);

#endif
