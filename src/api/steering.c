/* What a caller does with a controller between its plans: moves it on, reads where it stands, and
 * asks why there is no plan. */
#include "api/planning.h"
#include "command/blame.h"
#include "control/objective.h"

static void drop_rows(mldc_controller *handle, int steps)
{
    for (int i = 0; i < FEED_COUNT; i++)
        handle->feeds[i].rows = course_from(handle->feeds[i].rows, steps, true);
    for (int i = 0; i < handle->varying.count; i++) {
        Feed *feed = &handle->parameter_feeds.items[i];
        feed->rows = course_from(feed->rows, steps, true);
    }
    handle->latest = NULL;
    handle->at_impasse = false;
}

static double *const *planned_rows(mldc_controller *handle)
{
    if (!handle->latest)
        REFUSE(handle->model, "there is no plan to advance by");
    return handle->latest->trajectory.rows;
}

static void move_on(mldc_controller *handle, const double *step, const double *next)
{
    const Problem *problem = &handle->setup->problem;
    copy_states(problem->model, next, handle->values);
    for (int i = 0; i < problem->inputs.count; i++)
        handle->values[problem->inputs.items[i]] = step[problem->inputs.items[i]];
    drop_rows(handle, 1);
}

static mldc_status advance(mldc_model *model, void *data)
{
    (void)model;
    double *const *rows = planned_rows(data);
    move_on(data, rows[0], rows[1]);
    return MLDC_OK;
}

mldc_status mldc_controller_advance(mldc_controller *controller)
{
    return controller ? api_call(controller->model, advance, controller) : MLDC_ERROR;
}

typedef struct {
    mldc_controller *handle;
    const double *x, *y;
    double cost;
} Arrival;

static mldc_status arrive(mldc_model *model, void *data)
{
    Arrival *arrival = data;
    mldc_controller *handle = arrival->handle;
    const Problem *problem = &handle->setup->problem;
    double *const *rows = planned_rows(handle);
    double *step = COPY_ARRAY(model->call, rows[0], problem->model->variables.count);
    double *next = COPY_ARRAY(model->call, rows[1], problem->model->variables.count);
    read_vector(model, handle->mld, BLOCK_X, arrival->x, false, next);
    if (arrival->y)
        read_vector(model, handle->mld, BLOCK_Y, arrival->y, false, step);
    Situation situation = begin_work(handle);
    const Dynamics *now = controller_dynamics(handle->controller, &situation, 0);
    const Dynamics *later = controller_dynamics(handle->controller, &situation, 1);
    if (!now || !later)
        return MLDC_ERROR;
    arrival->cost = objective_of_step(&(Objective){problem, &situation, NULL}, now, 0,
                                      handle->values, step, next, false);
    for (int i = 0; i < problem->states.count; i++) {
        int id = problem->states.items[i];
        const Variable *state = &problem->model->variables.items[id];
        if (evaluator_out_of_range(later->model, id, next[id]))
            report_error(model->diagnostics, state->declaration,
                         "the plant takes '%s' to %.10g, out of its declared bounds", state->name,
                         next[id]);
        else
            next[id] = interval_clamp(declared_bounds(later->model, id), next[id]);
    }
    move_on(handle, step, next);
    return model->diagnostics->errors ? MLDC_REFUTED : MLDC_OK;
}

mldc_status mldc_controller_arrive(mldc_controller *controller, const double *x, const double *y,
                                   double *cost)
{
    Arrival arrival = {controller, x, y, NAN};
    mldc_status status = controller ? api_call(controller->model, arrive, &arrival) : MLDC_ERROR;
    if (cost)
        *cost = arrival.cost;
    return status;
}

typedef struct {
    mldc_controller *handle;
    int steps;
} Skipping;

static mldc_status skip(mldc_model *model, void *data)
{
    const Skipping *skipping = data;
    if (skipping->steps < 0)
        REFUSE(model, "a controller cannot go back");
    drop_rows(skipping->handle, skipping->steps);
    return MLDC_OK;
}

mldc_status mldc_controller_skip(mldc_controller *controller, int steps)
{
    return controller ? api_call(controller->model, skip, &(Skipping){controller, steps})
                      : MLDC_ERROR;
}

typedef struct {
    mldc_controller *handle;
    mldc_signal signal;
    mldc_series rows;
} Reading;

static mldc_status read_signal(mldc_model *model, void *data)
{
    Reading *reading = data;
    mldc_controller *handle = reading->handle;
    const Mld *mld = handle->mld;
    require_signal(model, reading->signal);
    Course course = (int)reading->signal >= FIRST_FEED
                        ? handle->feeds[(int)reading->signal - FIRST_FEED].rows
                        : (Course){&handle->values, 1};
    BlockName name = SIGNAL_BLOCKS[reading->signal];
    const Block *block = &mld->blocks[name];
    double *values = NEW_ARRAY(model->call, double, (long)course.count * block->count);
    for (int step = 0; step < course.count; step++) {
        double *part = values + (ptrdiff_t)step * block->count;
        mld_gather(mld, name, course.rows[step], part);
        for (int i = 0; i < block->count; i++) {
            int whole = mld->model->variables.items[mld->variable[block->first + i]].owner;
            part[i] = whole >= 0 && isnan(course.rows[step][whole]) ? NAN : part[i];
        }
    }
    reading->rows = (mldc_series){course.count, block->count, values};
    return MLDC_OK;
}

mldc_status mldc_controller_get(mldc_controller *controller, mldc_signal signal, mldc_series *rows)
{
    Reading reading = {controller, signal, {0}};
    mldc_status status =
        controller ? api_call(controller->model, read_signal, &reading) : MLDC_ERROR;
    *rows = reading.rows;
    return status;
}

typedef struct {
    mldc_controller *handle;
    int step;
} Inquest;

static mldc_status explain(mldc_model *model, void *data)
{
    Inquest *inquest = data;
    mldc_controller *handle = inquest->handle;
    const Problem *problem = &handle->setup->problem;
    if (!handle->at_impasse)
        REFUSE(model, "there is no infeasible plan to explain");
    Situation given = begin_work(handle);
    Situation situation = situation_at(&given, 0, handle->setup->scenario.preview);
    Impasse impasse =
        impasse_of(model->call, handle->controller, problem, &situation, &handle->watch);
    Query teller = {
        .arena = model->call, .diagnostics = model->diagnostics, .model = problem->model};
    report_conflict(&teller, &impasse.conflict);
    inquest->step = impasse.step;
    return model->diagnostics->errors ? MLDC_ERROR : MLDC_OK;
}

mldc_status mldc_controller_explain(mldc_controller *controller, int *step)
{
    Inquest inquest = {controller, -1};
    mldc_status status = controller ? api_call(controller->model, explain, &inquest) : MLDC_ERROR;
    if (step)
        *step = inquest.step;
    return status;
}
