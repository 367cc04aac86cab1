/* For every ternary connective and relation and all operand values, GLPK finds the right pattern of
 * the result's binaries feasible, and every other pattern infeasible. The truth tables are written
 * out here, so that they owe nothing to the evaluator. */
#include "ask.h"
#include "oracle.h"

typedef struct {
    const char *expression;
    /* For a = false, unknown, true in turn, and within each the same for b. */
    const char *table;
} Operation;

static const Operation CONNECTIVES[] = {
    {"a & b", "fff fuu fut"},
    {"a | b", "fut uut ttt"},
    {"~a", "ttt uuu fff"},
    {"a && !b", "fff uuf tuf"},
    {"a || UNKNOWN", "uuu uuu ttt"},
    {"a & UNKNOWN", "fff uuu uuu"},
    {"a", "fff uuu ttt"},
    {"UNKNOWN", "uuu uuu uuu"},
    {"TERNARY(a == b)", "tff ftf fft"},
    {"a & (b == TRUE)", "fff ffu fft"},
};

static const Operation RELATIONS[] = {
    {"a < b", "ftt fft fff"},        {"a <= b", "ttt ftt fft"},
    {"a > b", "fff tff ttf"},        {"a >= b", "tff ttf ttt"},
    {"a == b", "tff ftf fft"},       {"a != b", "ftt tft ttf"},
    {"a ~= b", "ftt tft ttf"},       {"a == UNKNOWN", "fff ttt fff"},
    {"a >= UNKNOWN", "fff ttt ttt"}, {"a == TRUE", "fff fff ttt"},
    {"FALSE < b", "ftt ftt ftt"},    {"a <= (b == TRUE)", "ttt fft fft"},
};

static void fix(Lp *lp, const Mld *mld, const char *name, int bit)
{
    LpColumn *column = &lp->columns.items[mld->column[variable_named(mld->model, name)]];
    column->min = column->max = bit;
}

/* In a pattern, bit 0 is `possibly` and bit 1 `certainly`. The illegal one is 2. */
static bool is_feasible(const Mld *mld, Type type, int a, int b, int result)
{
    Arena *arena = arena_child(test_arena());
    Lp lp = program_of_rows(arena, mld);
    fix(&lp, mld, "a.possibly", a & 1);
    fix(&lp, mld, "a.certainly", a >> 1);
    fix(&lp, mld, "b.possibly", b & 1);
    fix(&lp, mld, "b.certainly", b >> 1);
    fix(&lp, mld, type == TYPE_TERNARY ? "r.possibly" : "r", result & 1);
    if (type == TYPE_TERNARY)
        fix(&lp, mld, "r.certainly", result >> 1);
    LpStatus status = lp_solve(&lp, (LpOptions){0}).status;
    assert_true(status == LP_OPTIMAL || status == LP_INFEASIBLE);
    arena_free(arena);
    return status == LP_OPTIMAL;
}

/* The result's pattern; -1 when an operand's is illegal. */
static int expected(const Operation *operation, Type type, int a, int b)
{
    if (a == 2 || b == 2)
        return -1;
    char letter = operation->table[4 * (a - (a == 3)) + b - (b == 3)];
    return type == TYPE_BOOL ? letter == 't' : letter == 't' ? 3 : letter == 'u';
}

static void try_operation(const Operation *operation, Type type, bool tight)
{
    const char *text = system_text("STATE { TERNARY a; } INPUT { TERNARY b; }",
                                   arena_printf(test_arena(), "AUX { %s r; } LOGIC { r = %s; }",
                                                type_name(type), operation->expression));
    const Mld *mld =
        compile_text(test_arena(), text, (Options){.constants = CONSTANTS_DIRECT, .tight = tight})
            .mld;
    assert_non_null(mld);
    for (int a = 0; a < 4; a++)
        for (int b = 0; b < 4; b++)
            for (int result = 0; result < (type == TYPE_TERNARY ? 4 : 2); result++)
                if (is_feasible(mld, type, a, b, result) !=
                    (result == expected(operation, type, a, b)))
                    fail_msg("%s is wrong about the patterns %d, %d and %d", operation->expression,
                             a, b, result);
}

static void connectives_admit_only_their_result(void **state)
{
    (void)state;
    for (int i = 0; i < 2 * COUNT_OF(CONNECTIVES); i++)
        try_operation(&CONNECTIVES[i / 2], TYPE_TERNARY, i % 2);
}

static void relations_admit_only_their_result(void **state)
{
    (void)state;
    for (int i = 0; i < 2 * COUNT_OF(RELATIONS); i++)
        try_operation(&RELATIONS[i / 2], TYPE_BOOL, i % 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(connectives_admit_only_their_result),
        cmocka_unit_test(relations_admit_only_their_result),
    };
    return RUN_TESTS(tests);
}
