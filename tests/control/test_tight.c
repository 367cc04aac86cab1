/* --form=tight: the same steps as the classic rows, with a smaller relaxation. */
#include "control/random_model.h"
#include "lp/lp.h"
#include "support.h"
#include "system/system.h"
#include "tight/tight.h"

static const char *model_with(const char *parameters, const char *implementation)
{
    return arena_printf(test_arena(),
                        "SYSTEM m { INTERFACE { STATE { REAL x [-10, 10], v [-10, 10]; }\n"
                        "INPUT { BOOL a, b, c; } PARAMETER { %s } } IMPLEMENTATION {\n"
                        "AUX { REAL p, q, r; BOOL d, e; } %s\n"
                        "CONTINUOUS { x = p; v = q + r; } } }",
                        parameters, implementation);
}

static Lp step_program(Arena *arena, const Mld *mld)
{
    Lp lp = {.arena = arena};
    for (int j = 0; j < mld->column_count; j++) {
        Range bounds = mld->model->variables.items[mld->variable[j]].bounds;
        lp_add_column(&lp, bounds.min.value, bounds.max.value, mld_is_binary(mld, j));
    }
    for (int i = 0; i < mld->constraints.count; i++) {
        Affine row = affine_of_row(arena, &mld->constraints.items[i], false);
        lp_add_row(&lp, row.terms, row.count, -INFINITY, -row.constant);
    }
    return lp;
}

/* The least value of a variable in the relaxation, where x is `x`. */
static double relaxed_least(const Mld *mld, const char *name, double x)
{
    Lp lp = step_program(test_arena(), mld);
    lp.columns.items[0].min = lp.columns.items[0].max = x;
    lp.columns.items[mld->column[variable_named(mld->model, name)]].cost = 1;
    return lp_solve(&lp, (LpOptions){.relax = true}).cost;
}

static void a_convex_curve_needs_no_branching(void **state)
{
    (void)state;
    const Mld *classic =
        must_compile(model_with("", "AD { d = x >= 1; e = x >= 4; } LINEAR { p = q + r - x; }\n"
                                    "DA { q = { IF d THEN 2*(x - 1) }; r = { IF e THEN x - 4 }; }"))
            .mld;
    const Mld *tight = mld_tighten(classic);
    assert_true(tight->constraints.count < classic->constraints.count);
    for (int x = -8; x <= 8; x += 2) {
        double exact = 2 * fmax(x - 1, 0) + fmax(x - 4, 0) - x;
        assert_near(relaxed_least(tight, "p", x), exact, 1e-5);
        assert_true(relaxed_least(classic, "p", x) < exact - 0.1);
    }
}

static void a_small_bound_beside_a_vast_one_is_kept(void **state)
{
    (void)state;
    write_file("m.hys",
               "SYSTEM m { INTERFACE { STATE { REAL x [-1e9, 1.5e-4]; } } IMPLEMENTATION {\n"
               "AUX { BOOL d; } AD { d = x >= -9e8; } CONTINUOUS { x = x; } } }");
    assert_status(run("mldc sim m.hys --mld --form tight --x0 1.4e-4 --steps 1"), 0);
}

static void exactly_one_gear_carries_the_whole_sum(void **state)
{
    (void)state;
    const Mld *classic =
        must_compile(model_with("", "DA { q = { IF a THEN x }; r = { IF b THEN 2*x }; }\n"
                                    "LINEAR { p = q + r/2; } MUST { (REAL a) + (REAL b) <= 1.001;\n"
                                    "(REAL a) + (REAL b) >= 0.999; }"))
            .mld;
    assert_near(relaxed_least(mld_tighten(classic), "p", 3), 3, 1e-9);
    assert_true(relaxed_least(classic, "p", 3) < 0);
}

static void constants_come_from_the_difference_of_the_branches(void **state)
{
    (void)state;
    const Mld *classic = must_compile(model_with("", "DA { p = { IF a THEN x + 0.1*v ELSE x };\n"
                                                     "q = { IF b THEN x + 1 ELSE x }; }"))
                             .mld;
    const Mld *tight = mld_tighten(classic);
    assert_near(relaxed_least(tight, "p", 3), 2, 1e-9);
    assert_near(relaxed_least(tight, "q", 3), 3, 1e-9);
    assert_int_equal(tight->constraints.count, 6);
}

static void symbols_and_explicit_bounds_keep_classic_rows(void **state)
{
    (void)state;
    const Mld *classic =
        must_compile(model_with("REAL k;", "AD { d = x >= k; e = x - 1 <= 0 [-5, 5, 1e-6]; }\n"
                                           "DA { p = { IF d THEN k*x ELSE x }; }"))
            .mld;
    const Mld *tight = mld_tighten(classic);
    assert_int_equal(tight->constraints.count, classic->constraints.count);
    for (int i = 0; i < classic->constraints.count; i++)
        assert_ptr_equal(tight->constraints.items[i].entries,
                         classic->constraints.items[i].entries);
}

static void repeated_conditions_and_extrema_share_their_variables(void **state)
{
    (void)state;
    const char *text =
        model_with("", "DA { q = { IF x >= 1 & a THEN v }; r = { IF a & x >= 1 THEN x }; }\n"
                       "LINEAR { p = abs(v) - 2*abs(v); } MUST { abs(v) >= 1; }");
    const Mld *classic = must_compile(text).mld;
    const Mld *tight = mld_tighten(classic);
    /* Besides d and e: a threshold, a conjunction and a sign. Besides p, q and r: abs(v). */
    assert_int_equal(tight->blocks[BLOCK_D].count, 2 + 3);
    assert_int_equal(tight->blocks[BLOCK_Z].count, 3 + 1);
    assert_true(classic->column_count > tight->column_count);
    write_file("m.hys", text);
    assert_status(run("mldc verify --form=tight m.hys"), 0);
}

static void ties_without_a_band_stay_apart(void **state)
{
    (void)state;
    const Mld *classic =
        must_compile(model_with("REAL MLD_epsilon = 0;", "DA { q = { IF x >= 1 THEN v }; "
                                                         "r = { IF x >= 1 THEN x }; }"))
            .mld;
    assert_int_equal(mld_tighten(classic)->column_count, classic->column_count);
}

static void exclusive_operands_make_logic_an_equation(void **state)
{
    (void)state;
    const Mld *classic = must_compile(model_with("", "LOGIC { d = a & ~b; } MUST { b -> a; }")).mld;
    for (int tight = 0; tight <= 1; tight++) {
        const Mld *mld = tight ? mld_tighten(classic) : classic;
        Lp lp = step_program(test_arena(), mld);
        LpColumn *columns = lp.columns.items;
        for (int j = 2; j <= 3; j++)
            columns[j].min = columns[j].max = 0.5;
        columns[mld->column[variable_named(mld->model, "d")]].cost = -1;
        assert_near(-lp_solve(&lp, (LpOptions){.relax = true}).cost, tight ? 0 : 0.5, 1e-9);
    }
}

static void check_rows_are_numbered(const Mld *mld)
{
    for (int i = 0; i < mld->constraints.count; i++) {
        const Row *row = &mld->constraints.items[i];
        assert_in_range(row->item, 0, mld->model->items.count - 1);
        assert_int_equal(row->subindex,
                         i > 0 && row[-1].item == row->item ? row[-1].subindex + 1 : 1);
    }
}

static void verify_proves_random_models(void **state)
{
    (void)state;
    for (int seed = 0; seed < 60; seed++) {
        Arena *arena = arena_child(test_arena());
        const char *text = random_model(arena, &(Dice){(uint64_t)seed}, true);
        check_rows_are_numbered(
            mld_tighten(compile_text(arena, text, (Options){.constants = CONSTANTS_DIRECT}).mld));
        write_file("random.hys", text);
        Run result = run("mldc verify -5 --form=tight random.hys");
        if (result.status != 0)
            fail_msg("seed %d:\n%s\n%s%s", seed, text, result.out, result.err);
        arena_free(arena);
    }
}

static void each_threshold_keeps_rows_of_its_own(void **state)
{
    (void)state;
    const Mld *tight = mld_tighten(
        must_compile(model_with("", "AD { d = x >= 1; e = x >= 4; } DA { p = { IF d THEN x }; }"))
            .mld);
    int orderings = 0;
    for (int i = 0; i < tight->constraints.count; i++) {
        const Row *row = &tight->constraints.items[i];
        int binaries = 0;
        for (int k = 0; k < row->count; k++)
            binaries += mld_is_binary(tight, row->entries[k].column);
        assert_true(binaries <= 1 || binaries == row->count);
        orderings += binaries == 2;
    }
    assert_int_equal(orderings, 1);
    assert_int_equal(tight->constraints.count, 2 + 2 + 1 + 4);
}

static void a_model_without_steps_keeps_its_rows(void **state)
{
    (void)state;
    const Mld *classic = must_compile(model_with("", "AD { d = x >= 1; } MUST { d; x <= 0; }")).mld;
    Lp lp = step_program(test_arena(), mld_tighten(classic));
    assert_int_equal(lp_solve(&lp, (LpOptions){0}).status, LP_INFEASIBLE);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_convex_curve_needs_no_branching),
        cmocka_unit_test(a_small_bound_beside_a_vast_one_is_kept),
        cmocka_unit_test(exactly_one_gear_carries_the_whole_sum),
        cmocka_unit_test(constants_come_from_the_difference_of_the_branches),
        cmocka_unit_test(symbols_and_explicit_bounds_keep_classic_rows),
        cmocka_unit_test(repeated_conditions_and_extrema_share_their_variables),
        cmocka_unit_test(ties_without_a_band_stay_apart),
        cmocka_unit_test(exclusive_operands_make_logic_an_equation),
        cmocka_unit_test(verify_proves_random_models),
        cmocka_unit_test(each_threshold_keeps_rows_of_its_own),
        cmocka_unit_test(a_model_without_steps_keeps_its_rows),
    };
    return RUN_TESTS(tests);
}
