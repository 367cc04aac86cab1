/* The conjunctive normal form of lowered logic, by distribution. Redundant clauses and literals
 * are left out. */
#ifndef MLDC_UNROLL_CNF_H
#define MLDC_UNROLL_CNF_H

#include "model/expr.h"

/* A literal is 2 * variable, plus 1 when negated. Those of a clause ascend. */
typedef struct {
    const int *literals;
    int count;
} Clause;

typedef VECTOR(Clause) Cnf;

/* Makes the clauses of `target <-> logic`, or of `logic` when the target is -1. It takes its steps
 * from *budget. When that ends below 0 it has given up, and the result means nothing. */
Cnf cnf_of(Arena *arena, int target, const Expr *logic, long *budget);

#endif
