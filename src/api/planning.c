/* mldc_controller: holds the numbers that a caller gives, and makes a situation of them for each
 * plan. A call allocates only what the next call frees. */
#include "api/planning.h"

#include <string.h>

#include "command/display.h"
#include "command/mpc.h"

static const BlockName SERIES_BLOCKS[] = {BLOCK_X, BLOCK_U, BLOCK_Y};
static const mldc_plan NO_PLAN = {MLDC_ERROR, "error", NAN, NAN, NAN};

static void take_settings(mldc_controller *handle)
{
    Arena *arena = handle->arena;
    const Situation *first = &handle->setup->scenario.first;
    const Problem *problem = &handle->setup->problem;
    handle->values = COPY_ARRAY(arena, first->values, problem->model->variables.count);
    for (int i = 0; i < FEED_COUNT; i++)
        handle->feeds[i].rows =
            FIRST_FEED + i == MLDC_MEASURED_INPUT ? first->measured : first->references;
    for (int i = 0; i < first->varying_count; i++) {
        PUSH(arena, handle->varying, first->varying[i]);
        PUSH(arena, handle->parameter_feeds, ((Feed){NULL, first->parameters, i}));
    }
    handle->references = course_new(arena, problem->horizon + 1, problem->model->variables.count);
    for (int i = 0; i < COUNT_OF(SERIES_BLOCKS); i++)
        handle->series[i] = NEW_ARRAY(
            arena, double, (problem->horizon + 1L) * handle->mld->blocks[SERIES_BLOCKS[i]].count);
}

typedef struct {
    mldc_query *query;
    mldc_controller *made;
} Building;

static mldc_status build(mldc_model *model, void *data)
{
    Building *building = data;
    if (building->query->question != &MPC_QUESTION)
        REFUSE(model, "a controller is made from the settings of \"mpc\"");
    Arena *arena = model->call;
    mldc_controller *handle = NEW(arena, mldc_controller);
    Query *query = open_question(building->query, arena, &handle->seconds);
    handle->setup = setup_read(query);
    if (!handle->setup)
        return MLDC_ERROR;
    handle->controller = controller_new(arena, &handle->setup->problem,
                                        &handle->setup->scenario.first, model->diagnostics);
    if (!handle->controller)
        return MLDC_ERROR;
    handle->arena = arena;
    handle->model = model;
    handle->mld = query->classic;
    take_settings(handle);
    /* The call's memory becomes the controller's. */
    model->call = arena_child(model->arena);
    handle->lease = model->compiled.lease;
    handle->lease->users++;
    building->made = handle;
    return MLDC_OK;
}

mldc_status mldc_controller_new(mldc_query *query, mldc_controller **controller)
{
    Building building = {query, NULL};
    mldc_status status = query ? api_call(query->model, build, &building) : MLDC_ERROR;
    *controller = building.made;
    return status;
}

/* The latest diagnostics may point into its memory, or into a compilation that only it holds. */
void mldc_controller_free(mldc_controller *controller)
{
    if (!controller)
        return;
    controller->model->diagnostics = NULL;
    Lease *lease = controller->lease;
    arena_free(controller->arena);
    lease_end(lease);
}

void mldc_controller_listen(mldc_controller *controller, mldc_listener *listener, void *data)
{
    if (!controller)
        return;
    controller->watch.listener = listener;
    controller->watch.data = data;
}

typedef struct {
    mldc_controller *handle;
    mldc_signal signal;
    const char *name;
    const double *values;
    int count;
} Giving;

/* The rows are in the call's memory until all is known to be well. */
static Feed feed_of(mldc_controller *handle, Course rows, int width)
{
    Arena *arena = arena_child(handle->arena);
    Feed feed = {arena, course_new(arena, rows.count, width), 0};
    for (int row = 0; row < rows.count; row++)
        memcpy(feed.rows.rows[row], rows.rows[row], (size_t)width * sizeof(double));
    return feed;
}

static void replace_feed(Feed *feed, Feed with)
{
    arena_free(feed->arena);
    *feed = with;
}

static void check_sizes(mldc_model *model, const double *values, long count)
{
    for (long i = 0; i < count; i++)
        if (fabs(values[i]) > LARGEST_NUMBER)
            REFUSE(model, "%g is too large for the solver", values[i]);
}

void require_signal(mldc_model *model, mldc_signal signal)
{
    if ((unsigned)signal > MLDC_MEASURED_INPUT)
        REFUSE(model, "there is no signal %d", (int)signal);
}

static mldc_status give_signal(mldc_model *model, void *data)
{
    const Giving *giving = data;
    mldc_controller *handle = giving->handle;
    require_signal(model, giving->signal);
    bool lasting = (int)giving->signal >= FIRST_FEED;
    if (giving->count < 1 || (!lasting && giving->count > 1))
        REFUSE(model, "this signal needs %s row, not %d", lasting ? "at least one" : "one",
               giving->count);
    BlockName block = SIGNAL_BLOCKS[giving->signal];
    int width = handle->mld->blocks[block].count;
    int variables = handle->setup->problem.model->variables.count;
    Course rows = course_new(model->call, giving->count, variables);
    for (int row = 0; row < rows.count; row++) {
        const double *part = giving->values ? giving->values + (ptrdiff_t)row * width : NULL;
        read_vector(model, handle->mld, block, part, lasting, rows.rows[row]);
        check_sizes(model, rows.rows[row], variables);
    }
    handle->at_impasse = false;
    if (lasting)
        replace_feed(&handle->feeds[(int)giving->signal - FIRST_FEED],
                     feed_of(handle, rows, variables));
    for (int id = 0; !lasting && id < variables; id++)
        if (!isnan(rows.rows[0][id]))
            handle->values[id] = rows.rows[0][id];
    return MLDC_OK;
}

mldc_status mldc_controller_set(mldc_controller *controller, mldc_signal signal,
                                const double *values, int steps)
{
    Giving giving = {controller, signal, NULL, values, steps};
    return controller ? api_call(controller->model, give_signal, &giving) : MLDC_ERROR;
}

static void vary(mldc_controller *handle, ParameterValue entry, Course rows)
{
    int place = 0;
    while (place < handle->varying.count &&
           (handle->varying.items[place].parameter != entry.parameter ||
            handle->varying.items[place].entry != entry.entry))
        place++;
    Feed feed = feed_of(handle, rows, 1);
    handle->at_impasse = false;
    if (place == handle->parameter_feeds.count)
        PUSH(handle->arena, handle->parameter_feeds, (Feed){0});
    if (place == handle->varying.count)
        PUSH(handle->arena, handle->varying, entry);
    replace_feed(&handle->parameter_feeds.items[place], feed);
}

static mldc_status give_parameter(mldc_model *model, void *data)
{
    const Giving *giving = data;
    Model source = *giving->handle->setup->problem.model;
    source.diagnostics = model->diagnostics;
    source.arena = model->call;
    ParameterValue found = {0};
    if (!giving->name || !model_find_parameter(&source, giving->name, &found))
        REFUSE(model, "the model has no parameter '%.60s'", giving->name ? giving->name : "");
    if (!model_parameter_may_vary(&source, found.parameter, NO_SPAN))
        return MLDC_ERROR;
    const Parameter *parameter = &source.parameters.items[found.parameter];
    int size = found.entry < 0 ? parameter->rows * parameter->columns : 1;
    if (!giving->values || giving->count < 1 || giving->count % size != 0)
        REFUSE(model, "'%s' needs %d value%s for each step, but %d are given", giving->name, size,
               size == 1 ? "" : "s", giving->values ? giving->count : 0);
    for (int i = 0; i < giving->count; i++) {
        double value = giving->values[i];
        bool truth =
            value == 0 || value == 1 || (parameter->type == TYPE_TERNARY && value == TRUTH_UNKNOWN);
        if (parameter->type == TYPE_REAL ? !isfinite(value) : !truth)
            REFUSE(model, "%g is no value for the %s parameter '%s'", value,
                   type_name(parameter->type), giving->name);
    }
    Course rows = course_new(model->call, giving->count / size, 1);
    for (int i = 0; i < size; i++) {
        for (int row = 0; row < rows.count; row++)
            rows.rows[row][0] = giving->values[row * size + i];
        int entry = found.entry >= 0
                        ? found.entry
                        : i % parameter->columns * parameter->rows + i / parameter->columns;
        vary(giving->handle, (ParameterValue){found.parameter, entry, 0}, rows);
    }
    return MLDC_OK;
}

mldc_status mldc_controller_set_parameter(mldc_controller *controller, const char *name,
                                          const double *values, int count)
{
    Giving giving = {controller, MLDC_STATE, name, values, count};
    return controller ? api_call(controller->model, give_parameter, &giving) : MLDC_ERROR;
}

static Course joined_references(mldc_controller *handle)
{
    const Problem *problem = &handle->setup->problem;
    const Ints vectors[] = {problem->states, problem->inputs, problem->outputs};
    Course joined = {handle->references.rows, 1};
    for (int v = 0; v < COUNT_OF(vectors); v++)
        if (handle->feeds[v].rows.count > joined.count)
            joined.count = handle->feeds[v].rows.count;
    joined.count = joined.count <= problem->horizon ? joined.count : problem->horizon + 1;
    for (int step = 0; step < joined.count; step++)
        for (int v = 0; v < COUNT_OF(vectors); v++)
            for (int i = 0; i < vectors[v].count; i++)
                joined.rows[step][vectors[v].items[i]] =
                    course_value(handle->feeds[v].rows, step, vectors[v].items[i]);
    return joined;
}

static Course joined_parameters(const mldc_controller *handle, Arena *arena)
{
    const Feed *feeds = handle->parameter_feeds.items;
    int most = handle->setup->problem.horizon + 1;
    int count = 0;
    for (int i = 0; i < handle->varying.count; i++)
        count = feeds[i].rows.count > count ? feeds[i].rows.count : count;
    Course joined = course_new(arena, count < most ? count : most, handle->varying.count);
    for (int step = 0; step < joined.count; step++)
        for (int i = 0; i < handle->varying.count; i++)
            joined.rows[step][i] = course_value(feeds[i].rows, step, feeds[i].column);
    return joined;
}

static void publish(mldc_controller *handle, const Plan *plan)
{
    mldc_plan *shown = &handle->plan;
    const char *verdict = plan->ending == ENDING_PROVED       ? "optimal"
                          : plan->ending == ENDING_IMPOSSIBLE ? "infeasible"
                          : plan->ending == ENDING_ERROR      ? NO_PLAN.verdict
                                                              : limit_status(plan->ending);
    *shown = (mldc_plan){(mldc_status)outcome_of(plan->ending),
                         verdict,
                         plan->cost,
                         plan->bound,
                         plan_gap(plan),
                         plan->nodes};
    if (plan->trajectory.count == 0)
        return;
    handle->latest = plan;
    mldc_series *const series[] = {&shown->x, &shown->u, &shown->y};
    for (int v = 0; v < COUNT_OF(series); v++) {
        *series[v] = (mldc_series){plan->trajectory.count - (v > 0),
                                   handle->mld->blocks[SERIES_BLOCKS[v]].count, handle->series[v]};
        for (int step = 0; step < series[v]->steps; step++)
            mld_gather(handle->mld, SERIES_BLOCKS[v], plan->trajectory.rows[step],
                       handle->series[v] + (ptrdiff_t)step * series[v]->width);
    }
}

Situation begin_work(mldc_controller *handle)
{
    mldc_model *model = handle->model;
    Watch *watch = &handle->watch;
    watch->last_call = watch_now();
    watch->deadline = watch->last_call + handle->seconds;
    watch->cancelled = false;
    Situation given = {handle->values,
                       joined_references(handle),
                       handle->feeds[FEED_COUNT - 1].rows,
                       joined_parameters(handle, model->call),
                       handle->varying.items,
                       handle->varying.count};
    controller_attend(handle->controller, model->diagnostics, watch);
    return given;
}

static mldc_status make_plan(mldc_model *model, void *data)
{
    (void)model;
    mldc_controller *handle = data;
    Situation given = begin_work(handle);
    Situation situation = situation_at(&given, 0, handle->setup->scenario.preview);
    publish(handle, controller_plan(handle->controller, &situation, "planning"));
    return handle->plan.status;
}

mldc_status mldc_controller_plan(mldc_controller *controller, const mldc_plan **plan)
{
    if (plan)
        *plan = controller ? &controller->plan : &NO_PLAN;
    if (!controller)
        return MLDC_ERROR;
    controller->plan = NO_PLAN;
    controller->latest = NULL;
    controller->plan.status = api_call(controller->model, make_plan, controller);
    controller->at_impasse = controller->plan.status == MLDC_REFUTED;
    return controller->plan.status;
}
