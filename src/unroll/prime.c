/* A clause follows from others when they cannot hold with all its literals false. A search over bit
 * sets decides that, first for each clause less one literal, and then for each whole clause. */
#include "unroll/prime.h"

#include <stdint.h>

enum { MOST_CLAUSES = 256, MOST_VARIABLES = 64, MOST_STEPS = 400000, STEPS_A_UNIT = 16 };

/* Literals, as sets of the variables that stand plain and negated. */
typedef struct {
    uint64_t sides[2];
} Set;

typedef struct {
    Set clauses[MOST_CLAUSES];
    bool dropped[MOST_CLAUSES];
    int count;
    int variables[MOST_VARIABLES];
    int variable_count;
    long steps;
} Cover;

/* -1 when there are too many variables. */
static int bit_of(Cover *cover, int variable)
{
    for (int bit = 0; bit < cover->variable_count; bit++)
        if (cover->variables[bit] == variable)
            return bit;
    if (cover->variable_count == MOST_VARIABLES)
        return -1;
    cover->variables[cover->variable_count] = variable;
    return cover->variable_count++;
}

/* False when there is nothing to gain: without a variable in both signs, subsumption has done all.
 */
static bool read_cover(Cover *cover, Cnf cnf)
{
    Set seen = {{0}};
    cover->count = cnf.count;
    cover->variable_count = 0;
    cover->steps = 0;
    for (int i = 0; i < cnf.count; i++) {
        cover->clauses[i] = (Set){{0}};
        cover->dropped[i] = false;
        for (int k = 0; k < cnf.items[i].count; k++) {
            int literal = cnf.items[i].literals[k];
            int bit = bit_of(cover, literal / 2);
            if (bit < 0)
                return false;
            cover->clauses[i].sides[literal % 2] |= UINT64_C(1) << bit;
            seen.sides[literal % 2] |= UINT64_C(1) << bit;
        }
    }
    return seen.sides[0] & seen.sides[1];
}

/* It branches on the shortest open clause. Out of steps, it answers no. */
static bool follows(Cover *cover, Set falsified)
{
    cover->steps += cover->count;
    Set shortest = {{0}};
    int least = MOST_VARIABLES + 1;
    for (int i = 0; i < cover->count && least > 0; i++) {
        const uint64_t *sides = cover->clauses[i].sides;
        if (cover->dropped[i] || (sides[0] & falsified.sides[1]) || (sides[1] & falsified.sides[0]))
            continue;
        Set open = {{sides[0] & ~falsified.sides[0], sides[1] & ~falsified.sides[1]}};
        int length = __builtin_popcountll(open.sides[0] | open.sides[1]);
        if (length < least) {
            least = length;
            shortest = open;
        }
    }
    if (least > MOST_VARIABLES || cover->steps > MOST_STEPS)
        return false;
    for (int side = 0; side < 2; side++) {
        for (uint64_t rest = shortest.sides[side]; rest; rest &= rest - 1) {
            Set holding = falsified;
            holding.sides[!side] |= rest & -rest;
            if (!follows(cover, holding))
                return false;
            falsified.sides[side] |= rest & -rest;
        }
    }
    return true;
}

static Clause shorten(Arena *arena, Cover *cover, int index, Clause clause)
{
    int *literals = NEW_ARRAY(arena, int, clause.count);
    int count = 0;
    for (int k = 0; k < clause.count; k++) {
        int literal = clause.literals[k];
        Set shorter = cover->clauses[index];
        shorter.sides[literal % 2] &= ~(UINT64_C(1) << (unsigned)bit_of(cover, literal / 2) % 64);
        if (follows(cover, shorter))
            cover->clauses[index] = shorter;
        else
            literals[count++] = literal;
    }
    return (Clause){literals, count};
}

Cnf prime_cover(Arena *arena, Cnf cnf, long *budget)
{
    Cover cover;
    if (cnf.count > MOST_CLAUSES || !read_cover(&cover, cnf))
        return cnf;
    for (int i = 0; i < cnf.count; i++)
        cnf.items[i] = shorten(arena, &cover, i, cnf.items[i]);
    /* Long clauses say the least, so they go first. */
    for (int length = cover.variable_count; length >= 0; length--) {
        for (int i = cnf.count - 1; i >= 0; i--) {
            if (cnf.items[i].count != length)
                continue;
            cover.dropped[i] = true;
            cover.dropped[i] = follows(&cover, cover.clauses[i]);
        }
    }
    int kept = 0;
    for (int i = 0; i < cnf.count; i++)
        if (!cover.dropped[i])
            cnf.items[kept++] = cnf.items[i];
    cnf.count = kept;
    *budget -= cover.steps / STEPS_A_UNIT;
    return cnf;
}
