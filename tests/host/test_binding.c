/* What a binding for another language needs: files in memory, steering a controller from outside,
 * and a solver of its own. */
#include <math.h>
#include <string.h>

#include "lp/lp.h"
#include "mldc.h"
#include "support.h"

#define CLOSE 1e-7
#define VALUES(...) ((const double[]){__VA_ARGS__})
#define assert_ok(call) assert_int_equal(call, MLDC_OK)

static const char TANK[] =
    "SYSTEM tank { INTERFACE { STATE { REAL x [0, 10] (quantity = \"level\"); }\n"
    "INPUT { REAL u [0, 1]; BOOL on; } OUTPUT { REAL y; } }\n"
    "IMPLEMENTATION { CONTINUOUS { x = x + u + 2*(REAL on); } OUTPUT { y = 2*x; }\n"
    "MUST { x <= 8; } } }";

static mldc_model *compiled(const char *text)
{
    mldc_model *model = mldc_model_new();
    assert_ok(mldc_set_option(model, "allow-B5-D5", NULL));
    if (mldc_compile_text(model, "m.hys", text, strlen(text)) != MLDC_OK)
        fail_msg("%s", mldc_messages(model, 0));
    return model;
}

static mldc_query *question(mldc_model *model, const char *name, const char *const *settings)
{
    mldc_query *query = NULL;
    assert_ok(mldc_query_new(model, name, &query));
    for (; *settings; settings += 2)
        assert_ok(mldc_query_set(query, settings[0], settings[1]));
    return query;
}

#define QUESTION(model, name, ...) question(model, name, (const char *const[]){__VA_ARGS__, NULL})

static void the_files_of_a_call_repeat_it_elsewhere(void **state)
{
    (void)state;
    assert_status(run("mkdir d && cd \"$MLDC_SOURCE/examples\" && cp cascade.hys reservoir.hys "
                      "\"$OLDPWD/d\""),
                  0);
    mldc_model *first = mldc_model_new();
    assert_ok(mldc_set_option(first, "allow-B5-D5", NULL));
    assert_ok(mldc_compile_file(first, "d/cascade.hys"));
    mldc_file files[] = {mldc_file_at(first, 0), mldc_file_at(first, 1)};
    assert_string_equal(files[1].path, "d/reservoir.hys");
    assert_null(mldc_file_at(first, 2).path);
    assert_null(mldc_file_at(first, -1).path);
    assert_status(run("rm -rf d"), 0);

    mldc_model *second = mldc_model_new();
    assert_ok(mldc_set_option(second, "allow-B5-D5", NULL));
    assert_ok(mldc_supply_files(second, files, 2));
    assert_int_equal(mldc_supply_files(second, &(mldc_file){"a", NULL, 0}, 1), MLDC_ERROR);
    assert_ok(mldc_compile_file(second, "d/cascade.hys"));
    const char *texts[2];
    assert_ok(mldc_render(first, MLDC_FORMAT_JSON, &texts[0], NULL));
    assert_ok(mldc_render(second, MLDC_FORMAT_JSON, &texts[1], NULL));
    assert_string_equal(texts[0], texts[1]);

    assert_ok(mldc_supply_files(second, NULL, 0));
    assert_int_equal(mldc_compile_file(second, "d/cascade.hys"), MLDC_ERROR);
    assert_contains(mldc_message_at(second, 0), "cannot read");
    assert_string_equal(mldc_message_at(second, 1), "");
    mldc_model_free(first);
    mldc_model_free(second);
}

static void declarations_are_those_of_the_source(void **state)
{
    (void)state;
    mldc_model *model = compiled(
        "SYSTEM s { INTERFACE { STATE { REAL x [0, 9] (start = 2, quantity = \"level\");\n"
        "TERNARY t (start = UNKNOWN); } INPUT { INT n [0, 3]; } PARAMETER { REAL MLD_Ts = 0.25; } }"
        "IMPLEMENTATION { CONTINUOUS { x'dot = n - x; } AUTOMATA { t = t; } } }");
    assert_string_equal(mldc_declaration_at(model, 'x', 0).quantity, "level");
    assert_near(mldc_declaration_at(model, 'x', 0).start, 2, 0);
    for (int half = 0; half < 2; half++) {
        assert_string_equal(mldc_declaration_at(model, 'x', 1 + half).name, "t");
        assert_string_equal(mldc_declaration_at(model, 'x', 1 + half).type, "TERNARY");
        assert_near(mldc_declaration_at(model, 'x', 1 + half).start, 1 - half, 0);
    }
    assert_string_equal(mldc_declaration_at(model, 'u', 0).type, "INT");
    assert_null(mldc_declaration_at(model, 'x', 3).name);
    assert_near(mldc_sample_time(model), 0.25, 0);
    mldc_model_free(model);
}

static void a_controller_follows_a_plant(void **state)
{
    (void)state;
    mldc_model *model = compiled(TANK);
    mldc_controller *controller = NULL;
    assert_ok(mldc_controller_new(QUESTION(model, "mpc", "horizon", "2", "ref", "5"), &controller));
    double cost = 0;
    assert_int_equal(mldc_controller_arrive(controller, VALUES(1), NULL, &cost), MLDC_ERROR);
    assert_ok(mldc_controller_set(controller, MLDC_STATE_REFERENCE, VALUES(0, 5, 6, 7), 4));
    assert_ok(mldc_controller_plan(controller, NULL));
    assert_int_equal(mldc_controller_explain(controller, NULL), MLDC_ERROR);
    assert_int_equal(mldc_controller_arrive(controller, VALUES(NAN), NULL, &cost), MLDC_ERROR);
    assert_ok(mldc_controller_arrive(controller, VALUES(9), NULL, &cost));
    assert_near(cost, 4, CLOSE);

    mldc_series rows;
    assert_ok(mldc_controller_get(controller, MLDC_LAST_INPUT, &rows));
    assert_near(rows.values[0] + rows.values[1], 2, CLOSE);
    assert_ok(mldc_controller_skip(controller, 1));
    assert_int_equal(mldc_controller_skip(controller, -1), MLDC_ERROR);
    assert_ok(mldc_controller_get(controller, MLDC_STATE_REFERENCE, &rows));
    assert_int_equal(rows.steps, 2);
    assert_near(rows.values[0], 6, 0);

    int step = -1;
    assert_int_equal(mldc_controller_plan(controller, NULL), MLDC_REFUTED);
    assert_ok(mldc_controller_explain(controller, &step));
    assert_int_equal(step, 0);
    assert_contains(mldc_messages(model, MLDC_WITH_WARNINGS), "x <= 8");

    assert_ok(mldc_controller_set(controller, MLDC_STATE, VALUES(1), 1));
    assert_ok(mldc_controller_plan(controller, NULL));
    assert_int_equal(mldc_controller_arrive(controller, VALUES(11), NULL, &cost), MLDC_REFUTED);
    assert_contains(mldc_messages(model, 0), "takes 'x' to 11");
    mldc_model_free(model);
}

typedef enum { HONEST, FAILS, DENIES, OVERSTATES, LEAVES_NO_BOUND } Conduct;

static mldc_status by_glpk(void *data, const mldc_program *program, mldc_solution *solution)
{
    Conduct conduct = *(const Conduct *)data;
    if (conduct == FAILS || conduct == DENIES)
        return conduct == FAILS ? MLDC_ERROR : MLDC_REFUTED;
    Lp lp = {.arena = test_arena(), .constant = program->constant};
    for (int j = 0; j < program->rows.columns; j++) {
        assert_near(program->square[j], 0, 0);
        lp_add_column(&lp, program->min[j], program->max[j], program->is_integer[j]);
        lp.columns.items[j].cost = program->cost[j];
    }
    for (int i = 0, k = 0; i < program->rows.rows; i++) {
        LpTerms terms = {0};
        for (; k < program->rows.count && program->rows.row[k] == i; k++)
            PUSH(lp.arena, terms, ((LpTerm){program->rows.column[k], program->rows.value[k]}));
        lp_add_row(&lp, terms.items, terms.count, program->row_min[i], program->row_max[i]);
    }
    LpResult found = lp_solve(&lp, (LpOptions){0});
    if (found.status != LP_OPTIMAL)
        return MLDC_REFUTED;
    memcpy(solution->point, found.point, (size_t)lp.columns.count * sizeof(double));
    solution->has_point = 1;
    if (conduct != LEAVES_NO_BOUND)
        solution->bound = found.cost + (conduct == OVERSTATES);
    return MLDC_OK;
}

static mldc_status plan_with(mldc_query *query, Conduct conduct)
{
    mldc_query_delegate(query, by_glpk, &conduct, 0);
    mldc_status status = mldc_query_run(query);
    mldc_query_delegate(query, NULL, NULL, 0);
    return status;
}

/* In both norms the best plan is u = 1, 0 with on = 1, 1. It leaves the errors 2 and 0. */
static void another_solver_finds_the_optimum(void **state)
{
    (void)state;
    mldc_model *model = compiled(TANK);
    mldc_query *query =
        QUESTION(model, "mpc", "horizon", "2", "ref", "5", "input-weight", "u=0,on=0.25");
    assert_ok(plan_with(query, HONEST));
    assert_near(mldc_query_cost(query), 2.5, CLOSE);
    assert_ok(plan_with(query, LEAVES_NO_BOUND));
    assert_near(mldc_query_cost(query), 2.5, CLOSE);
    assert_ok(mldc_query_set(query, "norm", "2"));
    assert_ok(plan_with(query, HONEST));
    assert_near(mldc_query_cost(query), 4.5, CLOSE);
    assert_ok(mldc_query_set(query, "terminal", "x >= 7"));
    assert_int_equal(plan_with(query, HONEST), MLDC_REFUTED);
    mldc_model_free(model);
}

static void a_wrong_solver_gives_no_verdict(void **state)
{
    (void)state;
    mldc_model *model = compiled(TANK);
    mldc_query *query = QUESTION(model, "mpc", "horizon", "4", "ref", "5", "input-weight", "0.25");
    assert_int_equal(plan_with(query, DENIES), MLDC_UNDECIDED);
    assert_int_equal(plan_with(query, OVERSTATES), MLDC_UNDECIDED);
    assert_int_equal(plan_with(query, FAILS), MLDC_ERROR);
    assert_contains(mldc_messages(model, 0), "solver has failed");
    assert_ok(plan_with(query, HONEST));
    mldc_model_free(model);
}

static void a_law_is_written_as_by_the_program(void **state)
{
    (void)state;
    write_file("m.hys", TANK);
    assert_status(run("mkdir p && mldc explicit m.hys --horizon 1 --ref 5 -o p/fill.h"), 0);
    mldc_model *model = compiled(TANK);
    mldc_law *law = NULL;
    assert_ok(mldc_law_new(QUESTION(model, "explicit", "horizon", "1", "ref", "5"), &law));
    assert_ok(mldc_law_write(law, "fill.h"));
    assert_string_equal(read_file("fill.h"), read_file("p/fill.h"));
    assert_int_equal(mldc_law_write(law, "fill.txt"), MLDC_ERROR);
    assert_null(read_file("fill.txt"));
    mldc_model_free(model);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_files_of_a_call_repeat_it_elsewhere),
        cmocka_unit_test(declarations_are_those_of_the_source),
        cmocka_unit_test(a_controller_follows_a_plant),
        cmocka_unit_test(another_solver_finds_the_optimum),
        cmocka_unit_test(a_wrong_solver_gives_no_verdict),
        cmocka_unit_test(a_law_is_written_as_by_the_program),
    };
    return RUN_TESTS(tests);
}
