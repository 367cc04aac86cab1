/* mldc_controller: numbers in, a plan out, and the same plan as the program makes from text. */
#include <string.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "control/answers.h"
#include "mldc.h"

#define CLOSE 1e-7

static const char STORE[] =
    "SYSTEM store { INTERFACE { STATE { REAL x [0, 10]; } INPUT { REAL u [0, 3], w [0, 2]; }\n"
    "OUTPUT { REAL bill; } PARAMETER { REAL price = 1, leak = 0, size = 2, G(2,2) = [1, 0; 0, 1]; "
    "} }\n"
    "IMPLEMENTATION { AUX { REAL v(size); } LINEAR { v = G*[u; w]; }\n"
    "CONTINUOUS { x = (1 - leak)*x + v(1) - v(2); } OUTPUT { bill = price*u; } } }";

typedef struct {
    mldc_model *model;
    mldc_controller *controller;
} Rig;

/* `settings` are names and values in turn, and end in NULL. */
static Rig rig_of(const char *text, const char *const *settings)
{
    Rig rig = {mldc_model_new(), NULL};
    mldc_query *query = NULL;
    assert_int_equal(mldc_set_option(rig.model, "allow-B5-D5", NULL), MLDC_OK);
    assert_int_equal(mldc_compile_text(rig.model, "m.hys", text, strlen(text)), MLDC_OK);
    assert_int_equal(mldc_query_new(rig.model, "mpc", &query), MLDC_OK);
    for (; *settings; settings += 2)
        assert_int_equal(mldc_query_set(query, settings[0], settings[1]), MLDC_OK);
    if (mldc_controller_new(query, &rig.controller) != MLDC_OK)
        fail_msg("%s", mldc_messages(rig.model, 0));
    mldc_query_free(query);
    return rig;
}

#define RIG(text, ...) rig_of(text, (const char *const[]){__VA_ARGS__, NULL})
#define VALUES(...) ((const double[]){__VA_ARGS__})

static void give(Rig rig, mldc_signal signal, const double *values, int steps)
{
    if (mldc_controller_set(rig.controller, signal, values, steps) != MLDC_OK)
        fail_msg("%s", mldc_messages(rig.model, 0));
}

static const mldc_plan *optimal_plan(Rig rig)
{
    const mldc_plan *plan = NULL;
    if (mldc_controller_plan(rig.controller, &plan) != MLDC_OK)
        fail_msg("%s %s", plan->verdict, mldc_messages(rig.model, 0));
    assert_string_equal(plan->verdict, "optimal");
    assert_true(plan->bound <= plan->cost && plan->gap <= 2e-6);
    return plan;
}

static void signals_make_the_plan(void **state)
{
    (void)state;
    Rig rig = RIG(STORE, "horizon", "3", "state-weight", "1", "change-weight", "u=0.1");
    give(rig, MLDC_STATE, VALUES(1), 1);
    give(rig, MLDC_STATE_REFERENCE, VALUES(0, 5, 5, 7), 4);
    give(rig, MLDC_MEASURED_INPUT, VALUES(NAN, 1), 1);
    const mldc_plan *plan = optimal_plan(rig);
    assert_near(plan->cost, 2 + 0.3, CLOSE);
    assert_int_equal(plan->x.steps, 4);
    assert_int_equal(plan->u.width, 2);
    assert_near(plan->x.values[3], 7, CLOSE);
    assert_near(plan->u.values[5], 1, 0);
    assert_near(plan->y.values[0], 3, CLOSE);
    give(rig, MLDC_LAST_INPUT, VALUES(3, 0), 1);
    assert_near(optimal_plan(rig)->cost, 2, CLOSE);
    assert_int_equal(mldc_controller_advance(rig.controller), MLDC_OK);
    plan = optimal_plan(rig);
    assert_near(plan->x.values[0], 3, CLOSE);
    assert_near(plan->cost, 0.2, CLOSE);
    mldc_model_free(rig.model);
}

static void parameters_change_by_step(void **state)
{
    (void)state;
    Rig rig = RIG(STORE, "horizon", "3", "output-weight", "1", "u", "w=1", "x0", "1");
    assert_near(optimal_plan(rig)->cost, 2, CLOSE);
    assert_int_equal(mldc_controller_set_parameter(rig.controller, "price", VALUES(3, 0.5, 2), 3),
                     MLDC_OK);
    const mldc_plan *plan = optimal_plan(rig);
    assert_near(plan->cost, 1, CLOSE);
    assert_near(plan->u.values[2], 2, CLOSE);
    /* Row by row: the load counts twice, and also feeds the store once. */
    assert_int_equal(mldc_controller_set_parameter(rig.controller, "G", VALUES(1, 0.5, 0, 2), 4),
                     MLDC_OK);
    assert_near(optimal_plan(rig)->cost, 3 * 0.5 + 0.5 * 3, CLOSE);
    assert_int_equal(mldc_controller_set_parameter(rig.controller, "G(1,2)", VALUES(2), 1),
                     MLDC_OK);
    assert_near(optimal_plan(rig)->cost, 0, CLOSE);
    mldc_model_free(rig.model);
}

static void a_loop_repeats_cold_starts(void **state)
{
    (void)state;
    const char *path = project_path("examples/cart.hys");
    Rig rig = RIG(read_file(path), "horizon", "8", "ref", "position=8", "input-weight", "0.1");
    for (int step = 0; step < 10; step++) {
        const mldc_plan *plan = optimal_plan(rig);
        const double *x = plan->x.values;
        json_t *cold =
            ask("mpc '%s' --horizon 8 --ref position=8 --input-weight 0.1 --x0 %.17g,%.17g,%.17g",
                path, x[0], x[1], x[2]);
        assert_near(plan->cost, optimum(cold), 3e-6 * (1 + plan->cost));
        assert_int_equal(mldc_controller_advance(rig.controller), MLDC_OK);
    }
    mldc_model_free(rig.model);
}

/* Only glibc tells. */
static size_t memory_in_use(void)
{
#ifdef __GLIBC__
    struct mallinfo2 heap = mallinfo2();
    return heap.uordblks + heap.hblkhd;
#else
    skip();
    return 0;
#endif
}

static void memory_does_not_grow(void **state)
{
    (void)state;
    Rig rig = RIG(STORE, "horizon", "3", "output-weight", "1", "u", "w=1");
    size_t early = 0;
    for (int turn = 0; turn < 600; turn++) {
        early = turn == 200 ? memory_in_use() : early;
        double price = 1 + turn / 1000.0;
        assert_int_equal(mldc_controller_set_parameter(rig.controller, "price", &price, 1),
                         MLDC_OK);
        give(rig, MLDC_STATE, VALUES(1), 1);
        give(rig, MLDC_OUTPUT_REFERENCE, VALUES(0, 0), 2);
        assert_near(optimal_plan(rig)->cost, 2 * price, CLOSE);
    }
    assert_true(memory_in_use() <= early + 20000);
    mldc_model_free(rig.model);
}

static void it_outlives_a_compilation(void **state)
{
    (void)state;
    Rig rig = RIG(STORE, "horizon", "3", "output-weight", "1", "u", "w=1", "x0", "1");
    assert_int_equal(mldc_compile_text(rig.model, "m.hys", "SYSTEM", 6), MLDC_ERROR);
    assert_int_equal(mldc_controller_set_parameter(rig.controller, "price", VALUES(2), 1), MLDC_OK);
    assert_near(optimal_plan(rig)->cost, 4, CLOSE);
    mldc_controller_free(rig.controller);
    assert_string_equal(mldc_messages(rig.model, 0), "");
    mldc_model_free(rig.model);
}

static void assert_refused(Rig rig, mldc_status status, const char *part)
{
    assert_int_equal(status, MLDC_ERROR);
    assert_contains(mldc_messages(rig.model, 0), part);
}

static void bad_numbers_are_refused_and_change_nothing(void **state)
{
    (void)state;
    Rig rig = RIG(STORE, "horizon", "3", "output-weight", "1", "u", "w=1", "x0", "1");
    mldc_controller *controller = rig.controller;
    assert_refused(rig, mldc_controller_advance(controller), "no plan");
    assert_refused(rig, mldc_controller_set(controller, MLDC_STATE, VALUES(NAN), 1), "finite");
    assert_refused(rig, mldc_controller_set(controller, MLDC_STATE, NULL, 1), "finite");
    assert_refused(rig, mldc_controller_set(controller, MLDC_STATE, VALUES(1, 2), 2), "one row");
    assert_refused(rig, mldc_controller_set(controller, MLDC_STATE_REFERENCE, VALUES(1e300), 1),
                   "too large");
    assert_refused(rig, mldc_controller_set(controller, (mldc_signal)9, VALUES(1), 1), "no signal");
    assert_refused(rig, mldc_controller_set_parameter(controller, "prize", VALUES(1), 1),
                   "no parameter");
    assert_refused(rig, mldc_controller_set_parameter(controller, "size", VALUES(3), 1), "shape");
    assert_refused(rig, mldc_controller_set_parameter(controller, "G", VALUES(3), 1), "4 values");
    assert_refused(rig, mldc_controller_set_parameter(controller, "leak", VALUES(INFINITY), 1),
                   "no value");
    assert_near(optimal_plan(rig)->cost, 2, CLOSE);

    const mldc_plan *plan = NULL;
    give(rig, MLDC_STATE, VALUES(11), 1);
    assert_refused(rig, mldc_controller_plan(controller, &plan), "outside its bounds");
    assert_int_equal(plan->x.steps, 0);
    give(rig, MLDC_STATE, VALUES(0), 1);
    give(rig, MLDC_MEASURED_INPUT, VALUES(0, 2), 1);
    assert_int_equal(mldc_controller_plan(controller, &plan), MLDC_REFUTED);
    assert_string_equal(plan->verdict, "infeasible");
    assert_true(isnan(plan->cost));
    mldc_model_free(rig.model);
}

static void a_problem_file_gives_the_settings(void **state)
{
    (void)state;
    write_file("p.json",
               "{\"horizon\": 3, \"output-weight\": [1], \"u\": {\"w\": 1}, \"x0\": [1]}");
    Rig rig = RIG(STORE, "problem", "p.json", "horizon", "4");
    assert_near(optimal_plan(rig)->cost, 3, CLOSE);
    mldc_model_free(rig.model);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(signals_make_the_plan),
        cmocka_unit_test(parameters_change_by_step),
        cmocka_unit_test(a_loop_repeats_cold_starts),
        cmocka_unit_test(memory_does_not_grow),
        cmocka_unit_test(it_outlives_a_compilation),
        cmocka_unit_test(bad_numbers_are_refused_and_change_nothing),
        cmocka_unit_test(a_problem_file_gives_the_settings),
    };
    return RUN_TESTS(tests);
}
