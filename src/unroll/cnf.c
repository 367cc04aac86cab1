/* Distributes OR over AND, with the negations pushed down on the way. */
#include "unroll/cnf.h"

#include <stdlib.h>

#include "unroll/prime.h"

/* Subsumption compares all pairs. A longer list comes from a long chain, and stays as it is. */
enum { MOST_REDUCED = 600 };

typedef struct {
    Arena *arena;
    long budget;
} Maker;

static Cnf convert(Maker *maker, const Expr *logic, bool positive);

static Cnf single(Maker *maker, const int *literals, int count)
{
    Clause clause = {COPY_ARRAY(maker->arena, literals, count), count};
    return (Cnf){COPY_ARRAY(maker->arena, &clause, 1), 1, 1};
}

static void append(Maker *maker, Cnf *cnf, Cnf more)
{
    maker->budget -= more.count;
    for (int i = 0; i < more.count; i++)
        PUSH(maker->arena, *cnf, more.items[i]);
}

static bool subsumes(Maker *maker, Clause part, Clause whole)
{
    int matched = 0;
    int i = 0;
    for (; matched < part.count && part.count - matched <= whole.count - i; i++) {
        if (whole.literals[i] > part.literals[matched])
            break;
        matched += whole.literals[i] == part.literals[matched];
    }
    maker->budget -= i / 16;
    return matched == part.count;
}

static Cnf reduce(Maker *maker, Cnf cnf)
{
    if (cnf.count > MOST_REDUCED)
        return cnf;
    maker->budget -= (long)cnf.count * cnf.count / 32;
    int kept = 0;
    for (int i = 0; i < cnf.count; i++) {
        Clause clause = cnf.items[i];
        int k = 0;
        while (k < kept && !subsumes(maker, cnf.items[k], clause))
            k++;
        if (k < kept)
            continue;
        int left = 0;
        for (k = 0; k < kept; k++)
            if (!subsumes(maker, clause, cnf.items[k]))
                cnf.items[left++] = cnf.items[k];
        cnf.items[left] = clause;
        kept = left + 1;
    }
    cnf.count = kept;
    return cnf;
}

/* Adds a literal that is not below the last. False when that makes a tautology. */
static bool extend(int *literals, int *count, int literal)
{
    int last = *count ? literals[*count - 1] : -1;
    if (literal != last)
        literals[(*count)++] = literal;
    return (literal ^ 1) != last;
}

static void append_union(Maker *maker, Cnf *cnf, Clause a, Clause b)
{
    maker->budget -= 1 + a.count + b.count;
    int *literals = NEW_ARRAY(maker->arena, int, a.count + b.count);
    int count = 0;
    for (int i = 0, k = 0; i < a.count || k < b.count;) {
        bool from_a = k == b.count || (i < a.count && a.literals[i] <= b.literals[k]);
        if (!extend(literals, &count, from_a ? a.literals[i++] : b.literals[k++]))
            return;
    }
    PUSH(maker->arena, *cnf, ((Clause){literals, count}));
}

static Cnf either(Maker *maker, Cnf a, Cnf b)
{
    Cnf product = {0};
    for (int i = 0; i < a.count; i++)
        for (int k = 0; k < b.count && maker->budget >= 0; k++)
            append_union(maker, &product, a.items[i], b.items[k]);
    return reduce(maker, product);
}

static int ascending(const void *a, const void *b)
{
    return *(const int *)a - *(const int *)b;
}

static Cnf clause_of(Maker *maker, Ints literals)
{
    if (literals.count > 1)
        qsort(literals.items, (size_t)literals.count, sizeof *literals.items, ascending);
    int count = 0;
    for (int i = 0; i < literals.count; i++)
        if (!extend(literals.items, &count, literals.items[i]))
            return (Cnf){0};
    return single(maker, literals.items, count);
}

/* a -> b is ~a | b. */
static Cnf convert_operand(Maker *maker, const Expr *logic, int i, bool positive)
{
    return convert(maker, logic->operands[i], positive != (logic->kind == EXPR_IMPLIES && i == 0));
}

static Cnf convert_conjunction(Maker *maker, const Expr *logic, bool positive)
{
    Cnf cnf = {0};
    for (int i = 0; i < logic->count; i++)
        append(maker, &cnf, convert_operand(maker, logic, i, positive));
    return reduce(maker, cnf);
}

/* Operands that are one clause are joined in one go, which keeps a long chain linear. */
static Cnf convert_disjunction(Maker *maker, const Expr *logic, bool positive)
{
    Ints literals = {0};
    Cnf product = single(maker, NULL, 0);
    for (int i = 0; i < logic->count; i++) {
        Cnf operand = convert_operand(maker, logic, i, positive);
        if (operand.count != 1) {
            product = either(maker, product, operand);
            continue;
        }
        maker->budget -= operand.items[0].count / 8;
        for (int k = 0; k < operand.items[0].count; k++)
            PUSH(maker->arena, literals, operand.items[0].literals[k]);
    }
    return either(maker, product, clause_of(maker, literals));
}

/* (a | b) & (c | d) */
static Cnf both_either(Maker *maker, Cnf a, Cnf b, Cnf c, Cnf d)
{
    Cnf cnf = either(maker, a, b);
    append(maker, &cnf, either(maker, c, d));
    return reduce(maker, cnf);
}

static Cnf convert_equivalence(Maker *maker, const Expr *logic, bool positive)
{
    Cnf holds = convert(maker, logic->operands[0], true);
    Cnf fails = convert(maker, logic->operands[0], false);
    for (int i = 1; i < logic->count; i++) {
        Cnf yes = convert(maker, logic->operands[i], true);
        Cnf no = convert(maker, logic->operands[i], false);
        bool last = i == logic->count - 1;
        Cnf same = last && !positive ? (Cnf){0} : both_either(maker, fails, yes, holds, no);
        fails = last && positive ? (Cnf){0} : both_either(maker, holds, yes, fails, no);
        holds = same;
    }
    return positive ? holds : fails;
}

static Cnf convert(Maker *maker, const Expr *logic, bool positive)
{
    if (--maker->budget < 0)
        return (Cnf){0};
    switch (logic->kind) {
    case EXPR_VARIABLE:
        return single(maker, &(int){2 * logic->variable + !positive}, 1);
    case EXPR_TRUTH:
        return expr_is_truth(logic, positive) ? (Cnf){0} : single(maker, NULL, 0);
    case EXPR_NOT:
        return convert(maker, logic->operands[0], !positive);
    case EXPR_IFF:
        return convert_equivalence(maker, logic, positive);
    default:
        return (logic->kind == EXPR_AND) == positive ? convert_conjunction(maker, logic, positive)
                                                     : convert_disjunction(maker, logic, positive);
    }
}

static Cnf convert_whole(Maker *maker, const Expr *logic, bool positive)
{
    Cnf cnf = convert(maker, logic, positive);
    return prime_cover(maker->arena, cnf, &maker->budget);
}

Cnf cnf_of(Arena *arena, int target, const Expr *logic, long *budget)
{
    Maker maker = {arena, *budget};
    Cnf cnf = convert_whole(&maker, logic, true);
    if (target >= 0) {
        Cnf fails = convert_whole(&maker, logic, false);
        cnf = both_either(&maker, fails, single(&maker, &(int){2 * target}, 1), cnf,
                          single(&maker, &(int){2 * target + 1}, 1));
    }
    *budget = maker.budget;
    return cnf;
}
