/* Controls the cart of examples/cart.hys through libmldc: it compiles the model, proves the
 * matrices, and then closes the loop itself.
 *
 *     cc library.c $(pkg-config --cflags --libs mldc) -o library
 *     ./library ../cart.hys
 */
#include <mldc.h>
#include <stdio.h>

enum { STATES = 3, STEPS = 16 };

static mldc_status show_matrix(mldc_model *model, const char *name)
{
    mldc_sparse matrix;
    mldc_status status = mldc_matrix(model, name, &matrix);
    for (int i = 0; i < matrix.count; i++)
        printf("%s(%d, %d) = %g\n", name, matrix.row[i] + 1, matrix.column[i] + 1, matrix.value[i]);
    return status;
}

static mldc_status prove(mldc_model *model)
{
    mldc_query *proof = NULL;
    mldc_status status = mldc_query_new(model, "verify", &proof);
    if (status == MLDC_OK)
        status = mldc_query_run(proof);
    fputs(mldc_query_text(proof), stdout);
    mldc_query_free(proof);
    return status;
}

static mldc_status make_controller(mldc_model *model, mldc_controller **controller)
{
    mldc_query *settings = NULL;
    mldc_status status = mldc_query_new(model, "mpc", &settings);
    if (status == MLDC_OK)
        status = mldc_query_set(settings, "horizon", "6");
    if (status == MLDC_OK)
        status = mldc_query_set(settings, "ref", "position=8");
    if (status == MLDC_OK)
        status = mldc_controller_new(settings, controller);
    mldc_query_free(settings);
    return status;
}

/* Plans from x, and applies the plan's first inputs. A real plant would take mldc_step's place. */
static mldc_status control(mldc_model *model, mldc_controller *controller, double *x)
{
    const mldc_plan *plan = NULL;
    mldc_status status = mldc_controller_set(controller, MLDC_STATE, x, 1);
    if (status == MLDC_OK)
        status = mldc_controller_plan(controller, &plan);
    if (status == MLDC_OK)
        status = mldc_step(model, x, plan->u.values, x, NULL);
    return status;
}

/* Freeing the model frees the controller, so its last messages can still be read. */
static mldc_status close_loop(mldc_model *model)
{
    mldc_controller *controller = NULL;
    mldc_status status = make_controller(model, &controller);
    double x[STATES] = {0, 0, 3};
    for (int step = 1; step <= STEPS && status == MLDC_OK; step++) {
        status = control(model, controller, x);
        printf("step %2d: %s = %.3f\n", step, mldc_variable_at(model, 'x', 0).name, x[0]);
    }
    return status;
}

int main(int argc, char **argv)
{
    if (argc != 2) {
        fprintf(stderr, "usage: %s cart.hys\n", argv[0]);
        return 1;
    }
    mldc_model *model = mldc_model_new();
    mldc_status status = mldc_set_option(model, "allow-B5-D5", NULL);
    if (status == MLDC_OK)
        status = mldc_compile_file(model, argv[1]);
    if (status == MLDC_OK && mldc_size(model, "nx") != STATES) {
        fprintf(stderr, "%s is not the cart\n", argv[1]);
        status = MLDC_ERROR;
    }
    if (status == MLDC_OK)
        status = show_matrix(model, "A");
    if (status == MLDC_OK)
        status = prove(model);
    if (status == MLDC_OK)
        status = close_loop(model);
    if (status != MLDC_OK)
        fprintf(stderr, "%sstopped: %s\n", mldc_messages(model, MLDC_WITH_WARNINGS),
                mldc_status_text(status));
    mldc_model_free(model);
    return (int)status;
}
