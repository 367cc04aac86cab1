/* INTs, tables, delays, modes and missing bounds, through sim, check, steady, mpc and reach.
 *
 * MLDC_MODELS and MLDC_SEED choose the random models, as in test_random.c.
 */
#include <stdlib.h>
#include <string.h>

#include "generate.h"
#include "oracle.h"
#include "sim/answer.h"

enum { STEPS = 3, USUAL_MODELS = 80 };

typedef struct {
    Arena *arena;
    const Model *model;
    Evaluator *evaluator;
    int watched; /* the first state; its distance from `goal` is the cost */
    double goal;
} Plant;

/* The next states, or NULL if there is no step or they leave their bounds. */
static double *step_from(const Plant *plant, double *values)
{
    const Model *model = plant->model;
    double *next = NEW_ARRAY(plant->arena, double, model->variables.count);
    StepFaults faults = evaluator_step(plant->evaluator, values, next);
    bool good = faults.violated < 0 && faults.in_band < 0 && faults.out_of_range < 0;
    for (int id = 0; id < model->variables.count; id++)
        good &= model->variables.items[id].kind != KIND_STATE ||
                !evaluator_out_of_range(model, id, next[id]);
    return good ? next : NULL;
}

/* Over all the values of the inputs from `id` on, and all the later steps. */
static double least_cost(const Plant *plant, double *values, int id, int steps)
{
    const Model *model = plant->model;
    while (id < model->variables.count && model->variables.items[id].kind != KIND_INPUT)
        id++;
    if (id == model->variables.count) {
        double *next = step_from(plant, values);
        return !next ? INFINITY
                     : fabs(next[plant->watched] - plant->goal) +
                           (steps > 1 ? least_cost(plant, next, 0, steps - 1) : 0);
    }
    double least = INFINITY;
    Range bounds = model->variables.items[id].bounds;
    for (int value = (int)bounds.min.value; value <= bounds.max.value; value++) {
        values[id] = value;
        least = fmin(least, least_cost(plant, values, id + 1, steps));
    }
    return least;
}

static const char *states_text(const Plant *plant, const double *values)
{
    Buffer out = {.arena = plant->arena};
    Ints states = model_vector(plant->arena, plant->model, KIND_STATE);
    for (int i = 0; i < states.count; i++) {
        double value = values[states.items[i]];
        if (plant->model->variables.items[states.items[i]].type == TYPE_REAL)
            put_format(&out, "%s%.17g", i ? "," : "", value);
        else
            put_format(&out, "%s%s", i ? "," : "", truth_name(value));
    }
    return buffer_text(&out);
}

static Plant plant_of(Arena *arena, const char *text, double goal)
{
    write_file("m.hys", text);
    const Model *model = compile_text(arena, text, (Options){.constants = CONSTANTS_DIRECT}).model;
    assert_non_null(model);
    return (Plant){arena, model, evaluator_new(arena, model), 0, goal};
}

static Run plan(const Plant *plant, const double *start, int steps)
{
    return run("mldc mpc m.hys --x0=%s --horizon %d --ref %s=%.17g --json",
               states_text(plant, start), steps, plant->model->variables.items[plant->watched].name,
               plant->goal);
}

static double cost_in(Run result)
{
    return json_number_value(json_object_get(answer_of(result, 0), "cost"));
}

static void plans_have_the_least_cost_of_all(void **state)
{
    (void)state;
    static const char *const models[][2] = {
        {"STATE { REAL x [-9, 9]; INT was [1, 4]; } INPUT { INT n [1, 4]; BOOL b; }",
         "CONTINUOUS { x = pull(n)*x + b*n - 1; was = n; } MUST { abs(n - was) <= 1; }"},
        {"STATE { REAL x [-9, 9]; } INPUT { INT n [-8, 12]; }",
         "CONTINUOUS { x = 0.07*n*x + 0.3*n'delayed(1); } MUST { n ~= 2*n'delayed(1); }"},
        {"STATE { REAL x [-9, 9], v [-9, 9]; } INPUT { INT n [1, 4]; BOOL b; }",
         "CONTINUOUS { x'dot = v - pull(n)*x; v'dot = { IF b THEN 2 - x ELSE IF x > 1 THEN -v }; "
         "}"},
        {"STATE { REAL x [-9, 9]; } INPUT { BOOL b, c; }",
         "CONTINUOUS { x = interp1([-2, 0, 1, 3], [1, -1, 2, 2.5], x) + 2*b - c'delayed(2); }"
         "MUST { sum(b'delayed(0:2)) <= 1 + c; }"},
        {"STATE { REAL x [-inf, 9]; } INPUT { INT n [-2, 2]; BOOL b; }",
         "CONTINUOUS { x = 0.8*x + n + 3*b; } MUST { b -> x <= -1; x > 4 -> n < 0 | x - n <= 5; }"},
        {"STATE { REAL x [-inf, 9]; } INPUT { INT n [1, 4]; BOOL b; }",
         "CONTINUOUS { x = 0.5*x + (2 - 5*b)/pull(n); } MUST { (x <= 1) + (x <= 3) + b >= 2; }"},
        {"STATE { REAL x; } INPUT { INT n [0, 3]; }",
         "CONTINUOUS { x = { IF x >= 1 THEN -x ELSE 2*x } + n; } MUST { abs(x) <= 6; }"},
    };
    Dice dice = {1};
    int feasible = 0;
    for (int i = 0; i < 5 * COUNT_OF(models); i++) {
        Arena *arena = arena_child(test_arena());
        const char *const *parts = models[i / 5];
        Plant plant = plant_of(arena,
                               arena_printf(arena,
                                            "SYSTEM m { INTERFACE { %s PARAMETER { REAL pull = "
                                            "[0.9, -0.4, 1.3, 0.2], MLD_Ts = 0.5; } }"
                                            "IMPLEMENTATION { %s } }",
                                            parts[0], parts[1]),
                               roll(&dice, 130) / 10.0 - 5);
        double *start = random_point(arena, &dice, plant.model);
        start[0] = roll(&dice, 100) / 9.7 - 5;
        double least = least_cost(&plant, start, 0, STEPS);
        Run result = plan(&plant, start, STEPS);
        feasible += isfinite(least);
        if (isfinite(least))
            assert_near(cost_in(result), least, 1e-5 * (1 + least));
        else
            assert_status(result, 2);
        arena_free(arena);
    }
    assert_true(feasible > 20);
}

/* One step that the evaluator admits must be denied by no search. */
static bool try_random_model(int seed)
{
    Arena *arena = arena_child(test_arena());
    Dice dice = {(uint64_t)seed << 32};
    const char *text = generate_scalar(arena, &dice);
    Plant plant = plant_of(arena, text, 0);
    double *start = random_point(arena, &dice, plant.model);
    const double *next =
        strstr(text, "INT n") && !strstr(text, "measured") ? step_from(&plant, start) : NULL;
    if (next) {
        plant.goal = next[0];
        Run planned = plan(&plant, start, 1);
        Run reached =
            run("mldc reach m.hys --x0=%s --horizon 1 --json --to 'abs(%s - (%.17g)) <= 1e-4'",
                states_text(&plant, start), plant.model->variables.items[0].name, next[0]);
        if (planned.status != 0 || cost_in(planned) > 1e-5 || !strstr(reached.out, "\"reachable\""))
            fail_msg("seed %d, from %s to %.17g:\n%s%s%s%s%s", seed, states_text(&plant, start),
                     next[0], text, planned.out, planned.err, reached.out, reached.err);
    }
    arena_free(arena);
    return next != NULL;
}

static int setting(const char *name, int usual)
{
    const char *text = getenv(name);
    return text ? (int)strtol(text, NULL, 10) : usual;
}

static void no_search_denies_a_step_of_a_random_model(void **state)
{
    (void)state;
    int first = setting("MLDC_SEED", 1);
    int count = setting("MLDC_MODELS", USUAL_MODELS);
    int tried = 0;
    for (int seed = first; seed < first + count; seed++)
        tried += try_random_model(seed);
    print_message("%d models had a step to find\n", tried);
    assert_true(tried >= count / 20);
}

static void delays_start_at_the_start_or_the_default(void **state)
{
    (void)state;
    write_model("STATE { REAL x [0, 9] (start = 4); } INPUT { REAL u(2) [1, 5]; TERNARY t; }"
                "OUTPUT { REAL old(2), table(2, 2); TERNARY was; }",
                "CONTINUOUS { x = x + 1; }"
                "OUTPUT { old = x'delayed([0; 2]); table = u'delayed(0:1); was = t'delayed(1); }");
    for (int rows = 0; rows < 2; rows++) {
        Run result = run("mldc sim m.hys --u 2,3,true --steps 4 --json %s", rows ? "--mld" : "");
        assert_contains(result.out,
                        "[[4, 4, 2, 3, 1, 1, \"unknown\"], [5, 4, 2, 3, 2, 3, \"true\"], "
                        "[6, 4, 2, 3, 2, 3, \"true\"], [7, 5, 2, 3, 2, 3, \"true\"]]");
    }
}

static void counts_may_be_rounded_quotients(void **state)
{
    (void)state;
    write_model("STATE { REAL x(n); INT k [0, n]; } INPUT { REAL u; } OUTPUT { REAL y; }"
                "PARAMETER { REAL n = 0.3/0.1; }",
                "CONTINUOUS { x = x; k = k; } OUTPUT { y = u'delayed(n); }");
    assert_contains(run("mldc sim m.hys --x0 k=3 --u 7 --steps 4 --show y --csv").out,
                    "2,0\n3,7\n");
}

static void each_mode_is_sampled_exactly(void **state)
{
    (void)state;
    write_model(
        "STATE { REAL p [-2, 2], v [-2, 2]; } INPUT { INT n [0, 3]; } OUTPUT { REAL y; }"
        "PARAMETER { REAL MLD_Ts = 0.7; }",
        "CONTINUOUS { p'dot = n*v; v'dot = { IF n > 0 THEN -n*y ELSE 1 }; } OUTPUT { y = p; }");
    for (int n = 0; n <= 3; n++) {
        for (int rows = 0; rows < 2; rows++) {
            json_t *answer = answer_of(
                run("mldc sim m.hys --x0 1,0 --u %d --steps 1 --json %s", n, rows ? "--mld" : ""),
                0);
            assert_near(number_at(answer, "x", 1, 0), cos(0.7 * n), 1e-9);
            assert_near(number_at(answer, "x", 1, 1), n ? -sin(0.7 * n) : 0.7, 1e-9);
        }
    }
    Compiled compiled = must_compile(read_file("m.hys"));
    assert_int_equal(compiled.model->circuits.items[0].leaves.count, 4);
}

static void nothing_lies_between_whole_numbers(void **state)
{
    (void)state;
    write_model("STATE { REAL x [0, 9]; INT count [0, 500]; } INPUT { INT n [1, 4]; }",
                "CONTINUOUS { x = 0.5*x + n; count = count + 2*n - 2; }");
    assert_string_equal(run("mldc check m.hys --ask 'n > 1.2 & n < 1.9' --ask 'count/7 == 1.5'"
                            " --ask 'count/7 == 2'")
                            .out,
                        "false\nfalse\nunknown\n");
    assert_contains(run("mldc steady m.hys --assume 'count == 77'").out, "--ref: 2,77\n");
    assert_status(run("mldc steady m.hys --assume 'x >= 2.1'"), 2);
    assert_status(run("mldc reach m.hys --horizon 3 --to 'count == 14'"), 0);
    assert_status(run("mldc reach m.hys --horizon 3 --to 'count == 13'"), 2);
    assert_status(run("mldc reach m.hys --horizon 3 --to 'count*x >= 127'"), 2);
    assert_status(run("mldc reach m.hys --horizon 3 --to 'count*x >= 125'"), 0);
    assert_contains(run("mldc sim m.hys --u 2.5").err, "'n' is 2.5, which is not a whole number");
    assert_contains(run("mldc sim m.hys --u 2 --x0 0,0.5").err, "'count' is no whole number in");
    assert_contains(run("mldc mpc m.hys --u 2.5 --ref x=1").err, "step 0 is not a whole number");
}

/* MUST does not hold at the state that a trace ends in. */
static void bounds_from_must_do_not_hide_a_target(void **state)
{
    (void)state;
    write_model("STATE { REAL x; } INPUT { BOOL b; }",
                "CONTINUOUS { x = x + { IF x >= 1 THEN 10 ELSE b }; } MUST { x >= 0; x <= 5; }");
    assert_status(run("mldc reach m.hys --horizon 4 --to 'x >= 11'"), 0);
    assert_status(run("mldc reach m.hys --horizon 4 --to 'x >= 12'"), 2);
    assert_int_not_equal(run("mldc reach m.hys --horizon 4 --to 'x >= 11 | x <= -1'").status, 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(plans_have_the_least_cost_of_all),
        cmocka_unit_test(no_search_denies_a_step_of_a_random_model),
        cmocka_unit_test(delays_start_at_the_start_or_the_default),
        cmocka_unit_test(counts_may_be_rounded_quotients),
        cmocka_unit_test(each_mode_is_sampled_exactly),
        cmocka_unit_test(nothing_lies_between_whole_numbers),
        cmocka_unit_test(bounds_from_must_do_not_hide_a_target),
    };
    return RUN_TESTS(tests);
}
