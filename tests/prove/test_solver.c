/* The search that proofs rest on, against exhaustive search and against known answers. */
#include "dice.h"
#include "prove/formula.h"
#include "support.h"

enum { ATOMS = 10, CLAUSES = 44, WIDTH = 3 };

static bool satisfies(Literal clauses[][WIDTH], int count, unsigned bits)
{
    for (int i = 0; i < count; i++) {
        bool holds = false;
        for (int k = 0; k < WIDTH; k++)
            holds |= (int)(bits >> (clauses[i][k] >> 1) & 1) != (clauses[i][k] & 1);
        if (!holds)
            return false;
    }
    return true;
}

static void clause_learning_counts_every_solution(void **state)
{
    (void)state;
    int unsatisfiable = 0;
    for (int seed = 0; seed < 300; seed++) {
        Arena *arena = arena_child(test_arena());
        Dice dice = {(uint64_t)seed << 32};
        Sat *sat = sat_new(arena);
        for (int i = 0; i < ATOMS; i++)
            sat_variable(sat);
        Literal clauses[CLAUSES][WIDTH];
        for (int i = 0; i < CLAUSES; i++) {
            for (int k = 0; k < WIDTH; k++)
                clauses[i][k] = 2 + roll(&dice, 2 * ATOMS);
            sat_clause(sat, clauses[i], WIDTH);
        }
        int expected = 0;
        for (unsigned bits = 0; bits < 1U << ATOMS; bits++)
            expected += satisfies(clauses, CLAUSES, bits << 1);
        int found = 0;
        for (; sat_solve(sat, NULL, 0, NULL) == ANSWER_YES; found++) {
            unsigned bits = 0;
            for (int i = 1; i <= ATOMS; i++)
                bits |= (unsigned)sat_value(sat, 2 * i) << i;
            assert_true(satisfies(clauses, CLAUSES, bits));
            sat_exclude(sat);
        }
        assert_int_equal(found, expected);
        unsatisfiable += expected == 0;
        arena_free(arena);
    }
    assert_in_range(unsatisfiable, 20, 280);
}

/* Sums of binaries take several roads, by their length and by how close the limit is. */
static void sums_of_binaries_keep_their_meaning(void **state)
{
    (void)state;
    Dice dice = {7};
    for (int round = 0; round < 300; round++) {
        Formula *formula = formula_new(test_arena(), NULL);
        int count = 1 + roll(&dice, 6);
        Literal given[7] = {sat_variable(formula->sat)};
        int weights[7];
        Form sum = {0};
        for (int i = 1; i <= count; i++) {
            given[i] = sat_variable(formula->sat);
            weights[i] = roll(&dice, 5) - 2;
            form_add(formula, &sum, weights[i], formula_cast(formula, given[i]));
        }
        int limit = roll(&dice, 11) - 5;
        formula_at_most(formula, given[0], sum, limit, ROLE_PLAIN);
        for (int bits = 0; bits < 2 << count; bits++) {
            int total = 0;
            for (int i = 0; i <= count; i++) {
                given[i] = (given[i] & ~1) | !(bits >> i & 1);
                total += i > 0 && (bits >> i & 1) ? weights[i] : 0;
            }
            assert_int_equal(formula_solve(formula, given, count + 1),
                             total <= limit || !(bits & 1) ? ANSWER_YES : ANSWER_NO);
        }
        arena_free(formula->arena);
    }
}

/* x0 <= x1 <= ... <= xn <= x0 + gap. */
static Answer solve_ring(int length, double gap)
{
    Formula *formula = formula_new(test_arena(), NULL);
    Form first = formula_real(formula, -INFINITY, INFINITY, 1, false);
    Form last = first;
    for (int i = 0; i < length; i++) {
        Form next = formula_real(formula, -1e6, 1e6, 1e6, false);
        formula_at_most(formula, LITERAL_TRUE, form_minus(formula, last, next), 0, ROLE_PLAIN);
        last = next;
    }
    formula_at_most(formula, LITERAL_TRUE, form_minus(formula, last, first), gap, ROLE_GOAL);
    return formula_solve(formula, NULL, 0);
}

static void gaps_far_below_the_simplex_tolerance_count(void **state)
{
    (void)state;
    for (int length = 1; length < 100; length *= 3) {
        assert_int_equal(solve_ring(length, -1e-14), ANSWER_NO);
        assert_int_equal(solve_ring(length, 0), ANSWER_YES);
    }
}

static void an_expired_watch_decides_nothing(void **state)
{
    (void)state;
    Watch watch = {.deadline = 0};
    assert_int_equal(formula_solve(formula_new(test_arena(), &watch), NULL, 0), ANSWER_UNKNOWN);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(clause_learning_counts_every_solution),
        cmocka_unit_test(sums_of_binaries_keep_their_meaning),
        cmocka_unit_test(gaps_far_below_the_simplex_tolerance_count),
        cmocka_unit_test(an_expired_watch_decides_nothing),
    };
    return RUN_TESTS(tests);
}
