/* Lemmas that match the pieces of a statement with introduced variables. */
#ifndef MLDC_PROVE_SWEEP_H
#define MLDC_PROVE_SWEEP_H

#include "prove/encode.h"

/* Adds to the formula each equality between a piece and a candidate that already follows from it.
 * The candidates are in order of their making. `scale` is that of the claim. It does nothing where
 * the pieces are few. */
void sweep(Formula *formula, Values pieces, Values candidates, double scale);

#endif
