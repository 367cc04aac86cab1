/* Satisfiability of clauses over Boolean variables. Clauses may be added between solves. */
#ifndef MLDC_PROVE_SAT_H
#define MLDC_PROVE_SAT_H

#include "base/arena.h"
#include "base/watch.h"

/* Twice a variable, plus one when negated. Variable 0 is true. */
typedef int Literal;

enum { LITERAL_TRUE, LITERAL_FALSE };

typedef enum { ANSWER_NO, ANSWER_YES, ANSWER_UNKNOWN } Answer;

typedef struct Sat Sat;

static inline Literal negated(Literal literal)
{
    return literal ^ 1;
}

Sat *sat_new(Arena *arena);
Literal sat_variable(Sat *sat);
void sat_clause(Sat *sat, const Literal *literals, int count);
/* The search tries this value first. */
void sat_prefer(Sat *sat, Literal literal);
/* The same, and it chooses this variable before those that have not been led. */
void sat_lead(Sat *sat, Literal literal);

/* Is there an assignment in which the `given` literals hold? Unknown when the watch expires. */
Answer sat_solve(Sat *sat, const Literal *given, int count, Watch *watch);
/* In the assignment found last. */
bool sat_value(const Sat *sat, Literal literal);
/* Whether the clauses are already known to force the literal. */
bool sat_forced(const Sat *sat, Literal literal);
/* Rules out the assignment found last, and steers the search to one that is unlike it. */
void sat_exclude(Sat *sat);

#endif
