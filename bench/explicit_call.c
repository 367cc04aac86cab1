/* For explicit.py: explicit_call MODEL -DNAME=VALUE ... --OPTION=VALUE ...
 * Prints the CPU seconds of a call of law.h and of a plan, at random states with a plan.
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "law.h"
#include "mldc.h"

/* So many states that the processor cannot learn their ways through the tree. */
enum { STATES = 20000, ROUNDS = 20, PLANS = 500 };

static double states[STATES][LAW_NP];
static double costs[STATES];

static void require(int truth, const char *fault)
{
    if (!truth) {
        fprintf(stderr, "explicit_call: %s\n", fault);
        exit(1);
    }
}

static mldc_controller *controller_of(mldc_model *model, int argc, char **argv)
{
    mldc_query *query = NULL;
    mldc_controller *controller = NULL;
    mldc_set_option(model, "allow-B5-D5", NULL);
    mldc_query_new(model, "mpc", &query);
    for (int i = 2; i < argc; i++) {
        char *value = strchr(argv[i], '=');
        require(value != NULL, "an option has no value");
        *value++ = 0;
        mldc_status status = argv[i][1] == 'D' ? mldc_set_parameter(model, argv[i] + 2, value)
                                               : mldc_query_set(query, argv[i] + 2, value);
        require(status == MLDC_OK, mldc_messages(model, 0));
    }
    if (mldc_compile_file(model, argv[1]) == MLDC_OK)
        mldc_controller_new(query, &controller);
    require(controller != NULL, mldc_messages(model, 0));
    return controller;
}

static void draw_states(const mldc_model *model)
{
    double u[LAW_NU];
    for (int i = 0; i < STATES; i += law_input_only(states[i], u) == 0) {
        for (int j = 0; j < LAW_NP; j++) {
            const double *range = law_ranges + 3 * j;
            double value = range[0] + (range[1] - range[0]) * rand() / RAND_MAX;
            states[i][j] = mldc_variable_at(model, 'x', j).is_binary ? round(value) : value;
        }
    }
}

static double time_calls(void)
{
    /* So that no call is optimised away. */
    int (*volatile control)(const double *, double *, double *) = law_control;
    double u[LAW_NU];
    clock_t start = clock();
    for (int round = 0; round < ROUNDS; round++)
        for (int i = 0; i < STATES; i++)
            control(states[i], u, &costs[i]);
    return (double)(clock() - start) / CLOCKS_PER_SEC / ROUNDS / STATES;
}

static double time_plans(mldc_controller *controller)
{
    clock_t start = clock();
    for (int i = 0; i < PLANS; i++) {
        const mldc_plan *plan = NULL;
        mldc_controller_set(controller, MLDC_STATE, states[i], 1);
        mldc_controller_plan(controller, &plan);
        require(fabs(plan->cost - costs[i]) <= 1e-4 * (1 + fabs(costs[i])), "the costs differ");
    }
    return (double)(clock() - start) / CLOCKS_PER_SEC / PLANS;
}

int main(int argc, char **argv)
{
    mldc_model *model = mldc_model_new();
    require(argc > 1 && model, "name a model");
    mldc_controller *controller = controller_of(model, argc, argv);
    draw_states(model);
    double call = time_calls();
    printf("%g %g\n", call, time_plans(controller));
    mldc_model_free(model);
    return 0;
}
