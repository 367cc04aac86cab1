/* Random models that compile with -5 and with -a, have bounds where they need them, and no loop. */
#ifndef MLDC_TESTS_PROVE_GENERATE_H
#define MLDC_TESTS_PROVE_GENERATE_H

#include "base/buffer.h"
#include "dice.h"

/* From all sections, with ternary logic, continuous time, INTs, choices and delays in some. */
const char *generate_scalar(Arena *arena, Dice *dice);

/* One model written twice, with the same variables in the same order. */
typedef struct {
    const char *arrays;
    const char *scalars;
} Twins;

Twins generate_twins(Arena *arena, Dice *dice);

#endif
