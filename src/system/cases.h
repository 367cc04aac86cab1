/* Reasoning by cases: what holds for every truth value of some binaries holds anyway. */
#ifndef MLDC_SYSTEM_CASES_H
#define MLDC_SYSTEM_CASES_H

#include "system/domain.h"

typedef struct Cases Cases;

/* Hears one case. The domain then has all the binaries decided. */
typedef void CaseVisitor(void *data);

Cases *cases_new(Arena *arena, Domain *domain);

/* Goes through the truth values of the binaries that propagation cannot rule out, and returns how
 * many there are. Past `limit` it gives up and returns -1. Without a visitor, it then narrows the
 * domain to the hull of the cases and settles it. 0 says that the domain has no point. */
int cases_split(Cases *cases, const int *binaries, int count, int limit, CaseVisitor *visitor,
                void *data);
/* The two cases of one binary. False when the domain has no point. */
bool cases_probe(Cases *cases, int binary);

#endif
