/* The rows for a LOGIC item whose binaries the rest of the model ties together. */
#ifndef MLDC_TIGHT_TIES_H
#define MLDC_TIGHT_TIES_H

#include "tight/family.h"

/* Adds rows that can stand for the `count` clauses of one definition. False, with nothing added,
 * when the clauses are as good. */
bool logic_rows(Arena *arena, Domain *domain, Cases *cases, const Link *clauses, int count,
                TightRows *rows);

#endif
