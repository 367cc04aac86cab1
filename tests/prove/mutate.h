/* Changes one row of an MLD. */
#ifndef MLDC_TESTS_PROVE_MUTATE_H
#define MLDC_TESTS_PROVE_MUTATE_H

#include "mld/mld.h"

typedef enum {
    MUTATION_SIGN, /* of one entry */
    MUTATION_RAISED_CONSTANT,
    MUTATION_LOWERED_CONSTANT,
    MUTATION_LOST_ROW,
    MUTATION_HALVED_BIG_M,
    MUTATION_ENLARGED_BIG_M,
    MUTATION_COUNT,
} Mutation;

/* The constraints, then the updates, then the outputs. */
int mutable_rows(const Mld *mld);
/* A changed copy; NULL where the row has no such entry, or the mutation does not apply to it. The
 * big-M mutations know only the classic form. */
const Mld *mutate(Arena *arena, const Mld *mld, Mutation mutation, int index, int entry);

#endif
