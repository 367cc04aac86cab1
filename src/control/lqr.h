/* The terminal weight of the linear quadratic regulator. */
#ifndef MLDC_CONTROL_LQR_H
#define MLDC_CONTROL_LQR_H

#include "control/dense.h"
#include "control/dynamics.h"

typedef struct Regulator Regulator;

Regulator *regulator_new(Arena *arena, const Problem *problem);
/* For the mode at the references of the horizon's end, whose dynamics these are. It is solved again
 * only when that mode changes. NULL after an error, or when the watch expires. */
const Weight *regulator_weight(Regulator *regulator, const Dynamics *dynamics,
                               const Situation *situation, Diagnostics *diagnostics, Watch *watch);

/* Adds rows for a matrix over `variables`: its own rows, or squares if `weights` is not NULL. */
void weight_add_rows(Arena *arena, Weight *weight, Dense rows, const double *weights,
                     Ints variables, const char *name);

#endif
