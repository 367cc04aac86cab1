/* Reduces a small CNF further than subsumption can. */
#ifndef MLDC_UNROLL_PRIME_H
#define MLDC_UNROLL_PRIME_H

#include "unroll/cnf.h"

/* The same function, with no literal and no clause that could be left out, as far as a bounded
 * search tells. `cnf` has no subsumed clause, and is used up. The steps are taken from *budget. */
Cnf prime_cover(Arena *arena, Cnf cnf, long *budget);

#endif
