/* The reals of a system that take only whole values, as timers and counters do. */
#ifndef MLDC_SEARCH_INTEGRALITY_H
#define MLDC_SEARCH_INTEGRALITY_H

#include "system/system.h"

/* By column; the binaries are among them. */
const bool *whole_columns(Arena *arena, const System *system);

/* A number of which the difference between any two costs is a multiple; or 0. */
double cost_grain(const System *system, const bool *whole);

#endif
