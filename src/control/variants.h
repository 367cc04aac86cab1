/* The dynamics of a problem under each set of parameter values that its plans have met lately. */
#ifndef MLDC_CONTROL_VARIANTS_H
#define MLDC_CONTROL_VARIANTS_H

#include "control/dynamics.h"

typedef struct Variants Variants;

Variants *variants_new(Arena *arena, const Problem *problem);
/* Those of a step; NULL after errors. They last while a horizon's worth of others are asked for. */
const Dynamics *variant_at(Variants *variants, const Situation *situation, int step,
                           Diagnostics *diagnostics);

#endif
