/* Random choices that are the same on every machine. */
#ifndef MLDC_TESTS_PROVE_DICE_H
#define MLDC_TESTS_PROVE_DICE_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    uint64_t state;
} Dice;

/* From 0 to sides - 1. The multiplications mix a counter, so near seeds give unlike runs. */
static inline int roll(Dice *dice, int sides)
{
    uint64_t bits = dice->state += 0x9E3779B97F4A7C15U;
    for (int round = 0; round < 2; round++)
        bits = (bits ^ bits >> 31) * 0xD6E8FEB86659FD93U;
    return sides > 0 ? (int)((bits >> 33) % (uint64_t)sides) : 0;
}

static inline bool one_in(Dice *dice, int sides)
{
    return roll(dice, sides) == 0;
}

#endif
