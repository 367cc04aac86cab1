/* Small random hybrid models, the same on every machine for the same seed. */
#ifndef MLDC_TESTS_CONTROL_RANDOM_MODEL_H
#define MLDC_TESTS_CONTROL_RANDOM_MODEL_H

#include <stdint.h>

#include "base/buffer.h"

typedef struct {
    uint64_t state;
} Dice;

/* From 0 to sides - 1. */
int roll(Dice *dice, int sides);
/* A multiple of 0.1 from -limit to limit. */
double roll_tenths(Dice *dice, double limit);

/* Its states are REAL x1 and x2, both in [-6, 6], and BOOL s. Its inputs are BOOL b and c, and
 * before them, if `real_input`, REAL u in [-1, 1]. */
const char *random_model(Arena *arena, Dice *dice, bool real_input);

#endif
