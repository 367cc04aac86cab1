/* The classic constraints of each kind of item. MPT3 reads them by their place within the item, so
 * none is left out for being trivial, and their order is part of the interface. */
#include "base/limits.h"
#include "mld/build.h"
#include "unroll/cnf.h"

enum { STEPS_A_TERM = 16 }; /* in making a CNF, as counted towards LIMIT_WORK */

/* Requires that what has been added is at most 0. */
static void require(Builder *builder, int index)
{
    Rows *rows = &builder->mld->constraints;
    Row row = finish_row(builder, builder->model->arena, index);
    row.subindex = ++builder->subindex;
    PUSH(builder->model->arena, *rows, row);
}

/* Adds a value that is `off` at d = 0 and `on` at d = 1. */
static void add_switched(Builder *builder, int d, Coef off, Coef on)
{
    add_constant(builder, off);
    add_variable_term(builder, coef_subtract(builder->symbols, on, off), d);
}

/*     d = (f <= 0):    f >= eps + (m - eps) d    f <= M (1 - d)
 *     d = (f < 0):     f >= m d                  f <= M - (M + eps) d
 *     d -> (f <= 0):   0 <= 0                    f <= M (1 - d)
 */
static void add_threshold(Builder *builder, const Item *item, int index)
{
    Symbols *symbols = builder->symbols;
    const Row *f = &builder->sums[index][0];
    Range range = builder->mld->big_m[index][0];
    Coef eps = item->value->constant;
    Coef zero = coef_number(0);
    bool strict = item->value->relation == RELATION_LT;
    if (item->value->relation != RELATION_ONE_WAY) {
        add_multiple(builder, coef_number(-1), f);
        add_switched(builder, item->target, strict ? zero : eps, range.min);
    }
    require(builder, index);
    add_multiple(builder, coef_number(1), f);
    add_switched(builder, item->target, coef_negate(symbols, range.max), strict ? eps : zero);
    require(builder, index);
}

/* sign * (f - z) */
static void add_gap(Builder *builder, double sign, const Row *f, int z)
{
    add_multiple(builder, coef_number(sign), f);
    add_variable_term(builder, coef_number(-sign), z);
}

/*     f1 - z <= (M1 - m2)(1 - d)    z - f1 <= (M2 - m1)(1 - d)
 *     f2 - z <= (M2 - m1) d         z - f2 <= (M1 - m2) d
 */
static void add_switch(Builder *builder, const Item *item, int index)
{
    const Range *ranges = builder->mld->big_m[index];
    Coef zero = coef_number(0);
    Coef slack[2]; /* the least of each branch less the other's greatest */
    slack[0] = coef_subtract(builder->symbols, ranges[1].min, ranges[0].max);
    slack[1] = coef_subtract(builder->symbols, ranges[0].min, ranges[1].max);
    for (int branch = 0; branch < 2; branch++) {
        for (int below = 0; below < 2; below++) {
            Coef loose = slack[branch != below];
            add_gap(builder, below ? -1 : 1, &builder->sums[index][branch], item->target);
            add_switched(builder, item->condition->variable, branch ? zero : loose,
                         branch ? loose : zero);
            require(builder, index);
        }
    }
}

static void add_equation(Builder *builder, const Item *item, int index)
{
    for (int sign = 1; sign >= -1; sign -= 2) {
        add_gap(builder, sign, &builder->sums[index][0], item->target);
        require(builder, index);
    }
}

static void add_comparison(Builder *builder, const Item *item, int index)
{
    add_multiple(builder, coef_number(1), &builder->sums[index][0]);
    if (item->value->relation == RELATION_LT)
        add_constant(builder, item->value->constant);
    require(builder, index);
    if (item->value->relation == RELATION_EQ) {
        add_multiple(builder, coef_number(-1), &builder->sums[index][0]);
        require(builder, index);
    }
}

/* A clause's literals add up to at least 1. */
static void add_clauses(Builder *builder, const Item *item, int index)
{
    Arena *arena = arena_child(builder->scratch);
    long budget = LIMIT_WORK;
    Cnf cnf = cnf_of(arena, item->target, item->value, &budget);
    pool_spend(builder->model->pool, (LIMIT_WORK - budget) / (budget < 0 ? 1 : STEPS_A_TERM));
    for (int i = 0; i < cnf.count; i++) {
        Clause clause = cnf.items[i];
        pool_spend(builder->model->pool, 1 + clause.count);
        add_constant(builder, coef_number(1));
        for (int k = 0; k < clause.count; k++) {
            int negated = clause.literals[k] % 2;
            add_switched(builder, clause.literals[k] / 2, coef_number(-negated),
                         coef_number(negated - 1));
        }
        require(builder, index);
    }
    arena_free(arena);
}

void add_constraints(Builder *builder, int index)
{
    const Item *item = &builder->model->items.items[index];
    builder->model->pool->place = item->statement->span;
    builder->subindex = 0;
    if (item->kind == ITEM_AD)
        add_threshold(builder, item, index);
    else if (item->kind == ITEM_DA)
        add_switch(builder, item, index);
    else if (item->kind == ITEM_LINEAR)
        add_equation(builder, item, index);
    else if (item->kind == ITEM_MUST && item->value->kind == EXPR_COMPARE)
        add_comparison(builder, item, index);
    else if (item->kind == ITEM_MUST || item->kind == ITEM_LOGIC)
        add_clauses(builder, item, index);
}
