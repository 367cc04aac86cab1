/* What the files that make the classic rows share. */
#ifndef MLDC_MLD_BUILD_H
#define MLDC_MLD_BUILD_H

#include "mld/mld.h"

typedef struct {
    Mld *mld;
    const Model *model;
    Symbols *symbols;
    Arena *scratch;

    /* By item, over the columns: its value or its comparison's sum, and a DA's otherwise. */
    Row (*sums)[2];

    int subindex; /* of the latest constraint, within its item */

    /* The row being added up. */
    VECTOR(Entry) entries;
    Coef constant;
    int *places; /* by column: 1 + its place among the entries, or 0 */
} Builder;

/* affine.c. An output stands for its row. */
void add_variable_term(Builder *builder, Coef factor, int variable);
void add_constant(Builder *builder, Coef constant);
void add_multiple(Builder *builder, Coef factor, const Row *row);
/* Takes what has been added, as a row of `item` whose entries are in `arena`. */
Row finish_row(Builder *builder, Arena *arena, int item);
/* A sum, a Boolean constant or a literal. */
Row row_of(Builder *builder, Arena *arena, int item, const Expr *expr);

/* bounds.c: sets Mld.bounds and Mld.big_m, and reports the bounds that are missing. */
void compute_bounds(Builder *builder);

/* classic.c */
void add_constraints(Builder *builder, int index);

#endif
