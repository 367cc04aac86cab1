/* Wide logic. A CNF can be exponential in its formula, so where it would be large, subformulas get
 * names. Its size is counted without making it. */
#include "base/limits.h"
#include "unroll/cnf.h"
#include "unroll/unroller.h"

enum {
    MOST_CLAUSES = 64,
    LITERALS_A_LEAF = 4,   /* d = a & b & ... takes just over 3 */
    LONGEST_PARITY = 4,    /* a chain of n equivalent operands takes 2^n clauses */
    TRIAL_BUDGET = 200000, /* steps, to see whether reduction makes a CNF small */
    MOST_TRIED_LEAVES = 2000,
};

#define BEYOND_COUNTING 1e18

/* Of a CNF before it is reduced. */
typedef struct {
    double clauses, literals;
} Size;

typedef struct {
    Size sides[2]; /* of the negation, and of the formula */
    double leaves;
    const Expr *narrowed; /* once known */
    bool measured;
} Width;

struct Widths {
    VECTOR(Width) list;
    Ints places; /* by expression: 1 + its place in the list */
    Reads reads;
};

static Size both(Size a, Size b)
{
    return (Size){a.clauses + b.clauses, a.literals + b.literals};
}

static Size either(Size a, Size b)
{
    return (Size){fmin(a.clauses * b.clauses, BEYOND_COUNTING),
                  fmin(a.literals * b.clauses + b.literals * a.clauses, BEYOND_COUNTING)};
}

static Width join(ExprKind kind, Width a, Width b)
{
    Width width = {.leaves = fmin(a.leaves + b.leaves, LIMIT_WORK), .measured = true};
    for (int side = 0; side < 2; side++) {
        Size left = a.sides[side != (kind == EXPR_IMPLIES)];
        if (kind == EXPR_IFF)
            width.sides[side] =
                both(either(a.sides[0], b.sides[side]), either(a.sides[1], b.sides[!side]));
        else if ((kind == EXPR_AND) == side)
            width.sides[side] = both(left, b.sides[side]);
        else
            width.sides[side] = either(left, b.sides[side]);
    }
    return width;
}

/* The pointer lasts until the next call. */
static Width *record_of(Unroller *unroller, const Expr *logic)
{
    if (!unroller->widths) {
        unroller->widths = NEW(unroller->scratch, struct Widths);
        unroller->widths->reads.arena = unroller->scratch;
    }
    struct Widths *widths = unroller->widths;
    int *place = ints_at(unroller->scratch, &widths->places, logic->id);
    if (!*place) {
        PUSH(unroller->scratch, widths->list, (Width){0});
        *place = widths->list.count;
    }
    return &widths->list.items[*place - 1];
}

static Width measure(Unroller *unroller, const Expr *logic)
{
    if (logic->count == 0 || expr_is_literal(logic))
        return (Width){{{1, 1}, {1, 1}}, .leaves = 1};
    const Width *known = record_of(unroller, logic);
    if (known->measured)
        return *known;
    Width width = measure(unroller, logic->operands[0]);
    if (logic->kind == EXPR_NOT)
        width = (Width){{width.sides[1], width.sides[0]}, width.leaves, NULL, true};
    for (int i = 1; i < logic->count; i++)
        width = join(logic->kind, width, measure(unroller, logic->operands[i]));
    *record_of(unroller, logic) = width;
    return width;
}

/* A definition d <-> f takes the clauses of f and of ~f, each with d. */
static bool is_small(Width width, bool defining)
{
    Size size = width.sides[1];
    if (defining)
        size = either(both(size, width.sides[0]), (Size){1, 1});
    return size.clauses <= MOST_CLAUSES || size.literals <= LITERALS_A_LEAF * width.leaves;
}

/* Where variables repeat, the reduced CNF may be far smaller than the count. */
static bool reduces_enough(Unroller *unroller, const Expr *logic, Width width, bool defining)
{
    if (width.leaves > MOST_TRIED_LEAVES)
        return false;
    Reads *reads = &unroller->widths->reads;
    reads_clear(reads);
    reads_add(reads, logic);
    if (reads->variables.count == width.leaves)
        return false;
    Arena *arena = arena_child(unroller->scratch);
    long budget = TRIAL_BUDGET;
    int unused = unroller->model->variables.count;
    int clauses = cnf_of(arena, defining ? unused : -1, logic, &budget).count;
    arena_free(arena);
    return budget >= 0 && clauses <= MOST_CLAUSES;
}

static bool fits(Unroller *unroller, const Expr *logic, bool defining)
{
    Width width = measure(unroller, logic);
    return is_small(width, defining) || reduces_enough(unroller, logic, width, defining);
}

/* Equivalence is associative, so runs of a long chain can be named. Returns the new count. */
static int shorten_parity(Unroller *unroller, const Expr **operands, int count)
{
    const int run = LONGEST_PARITY - 1;
    while (count > LONGEST_PARITY) {
        int kept = 0;
        int i = 0;
        for (; i + run <= count; i += run)
            operands[kept++] = name_logic(
                unroller, expr_node(unroller->pool, EXPR_IFF, operands + i, run), RULE_WIDE_LOGIC);
        while (i < count)
            operands[kept++] = operands[i++];
        count = kept;
    }
    return count;
}

/* The result is small enough to be a definition, and so to be named by its parent. */
static const Expr *narrow(Unroller *unroller, const Expr *logic)
{
    Width width = measure(unroller, logic);
    if (is_small(width, true))
        return logic;
    if (width.narrowed)
        return width.narrowed;
    int count = logic->count;
    const Expr **operands = NEW_ARRAY(unroller->scratch, const Expr *, count);
    for (int i = 0; i < count; i++)
        operands[i] = narrow(unroller, logic->operands[i]);
    const Expr *result = expr_rebuild(unroller->pool, logic, operands);
    if (!is_small(measure(unroller, result), true)) {
        for (int i = 0; i < count; i++)
            if (!expr_is_literal(operands[i]))
                operands[i] = name_logic(unroller, operands[i], RULE_WIDE_LOGIC);
        if (logic->kind == EXPR_IFF)
            count = shorten_parity(unroller, operands, count);
        result = expr_node(unroller->pool, logic->kind, operands, count);
    }
    record_of(unroller, logic)->narrowed = result;
    return result;
}

const Expr *narrow_definition(Unroller *unroller, const Expr *logic)
{
    return fits(unroller, logic, true) ? logic : narrow(unroller, logic);
}

/* The conjuncts of a constraint have their own clauses, so each is taken alone. */
const Expr *narrow_constraint(Unroller *unroller, const Expr *logic)
{
    if (fits(unroller, logic, false))
        return logic;
    if (logic->kind != EXPR_AND)
        return narrow(unroller, logic);
    pool_spend(unroller->pool, logic->count);
    const Expr **operands = NEW_ARRAY(unroller->scratch, const Expr *, logic->count);
    for (int i = 0; i < logic->count; i++)
        operands[i] = narrow_constraint(unroller, logic->operands[i]);
    return expr_rebuild(unroller->pool, logic, operands);
}
