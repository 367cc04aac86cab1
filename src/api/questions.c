/* Puts a question about a compiled model, and keeps the answer. */
#include "api/questions.h"

#include <string.h>

#include "sim/sim.h"

static const Answer NO_ANSWER = {.text = "", .cost = NAN};

typedef struct {
    const char *question;
    mldc_query **query;
} Opening;

static mldc_status open_query(mldc_model *model, void *data)
{
    const Opening *opening = data;
    const Question *question = question_named(opening->question);
    if (!question)
        REFUSE(model, "there is no question '%s'", opening->question);
    Arena *arena = arena_child(model->arena);
    *opening->query = NEW(arena, mldc_query);
    **opening->query = (mldc_query){arena, model, question, .answer = NO_ANSWER};
    return MLDC_OK;
}

mldc_status mldc_query_new(mldc_model *model, const char *question, mldc_query **query)
{
    *query = NULL;
    return api_call(model, open_query, &(Opening){question ? question : "", query});
}

void mldc_query_free(mldc_query *query)
{
    if (query)
        arena_free(query->arena);
}

/* The name as the question spells it, in memory that lasts. */
static const char *require_setting(const mldc_query *query, const char *name)
{
    const char *command = query->question->command.name;
    mldc_setting known = setting_named(command, name);
    if (!known.option || known.group >= MLDC_OF_MODEL)
        REFUSE(query->model, "%s has no setting '%s'", command, name);
    return known.option->name;
}

typedef struct {
    mldc_query *query;
    Setting setting;
    bool replace;
    const double *values; /* in place of the setting's text */
    int count;
} Revision;

static void append(Arena *arena, Settings *settings, const char *name, const char *value)
{
    PUSH(arena, *settings, ((Setting){name, arena_string(arena, value, strlen(value))}));
}

/* The list is made anew, so that a control loop which sets x0 at each turn does not grow. */
static void keep_setting(mldc_query *query, const char *name, const char *value, bool replace)
{
    Arena *arena = arena_child(query->arena);
    Settings settings = {0};
    for (int i = 0; i < query->settings.count; i++)
        if (!replace || query->settings.items[i].name != name)
            append(arena, &settings, query->settings.items[i].name, query->settings.items[i].value);
    append(arena, &settings, name, value);
    arena_free(query->settings_arena);
    query->settings_arena = arena;
    query->settings = settings;
}

/* What only the program acts on, such as the model's path, is passed over. */
static mldc_status apply_problem(mldc_query *query, const char *path)
{
    mldc_model *model = query->model;
    FileSettings file = read_problem_file(model, model->call, query->question->command.name, path);
    for (int i = 0; i < file.count; i++) {
        const Option *option = file.items[i].option;
        const char *value = file.items[i].value;
        if (file.items[i].group < MLDC_OF_MODEL)
            keep_setting(query, option->name, value, i == 0 || file.items[i - 1].option != option);
        else if (strcmp(option->name, "define") == 0)
            define_parameter(model, value);
        else if (strcmp(option->name, "params") != 0)
            set_model_option(model, option->name, value);
        else if (!read_parameter_file(model, value))
            return MLDC_ERROR;
    }
    return MLDC_OK;
}

static mldc_status change_setting(mldc_model *model, void *data)
{
    const Revision *change = data;
    const char *name = change->setting.name ? change->setting.name : "";
    Buffer value = {.arena = model->call};
    put_text(&value, change->setting.value ? change->setting.value : "");
    for (int i = 0; change->values && i < change->count; i++) {
        put_text(&value, i ? "," : "");
        put_number(&value, change->values[i]);
    }
    if (strcmp(name, "problem") == 0)
        return apply_problem(change->query, buffer_text(&value));
    keep_setting(change->query, require_setting(change->query, name), buffer_text(&value),
                 change->replace);
    return MLDC_OK;
}

static mldc_status change(Revision request)
{
    return request.query ? api_call(request.query->model, change_setting, &request) : MLDC_ERROR;
}

mldc_status mldc_query_set(mldc_query *query, const char *name, const char *value)
{
    return change((Revision){query, {name, value}, .replace = true});
}

mldc_status mldc_query_add(mldc_query *query, const char *name, const char *value)
{
    return change((Revision){query, {name, value}, .replace = false});
}

mldc_status mldc_query_set_values(mldc_query *query, const char *name, const double *values,
                                  int count)
{
    return change((Revision){query, {name, NULL}, true, values, count});
}

void mldc_query_listen(mldc_query *query, mldc_listener *listener, void *data)
{
    if (!query)
        return;
    query->listener = listener;
    query->listener_data = data;
}

void mldc_query_stream(mldc_query *query, mldc_writer *writer, void *data)
{
    if (!query)
        return;
    query->writer = writer;
    query->writer_data = data;
}

void mldc_query_delegate(mldc_query *query, mldc_solver *solver, void *data, int takes_squares)
{
    if (query)
        query->delegate = (Delegate){solver, data, takes_squares};
}

static Series copy_series(Arena *arena, Series series)
{
    series.values =
        series.values ? COPY_ARRAY(arena, series.values, (long)series.steps * series.width) : NULL;
    return series;
}

static void keep_answer(mldc_query *query, Query *asked)
{
    Arena *arena = query->answer.arena = arena_child(query->arena);
    query->answer = (Answer){arena,
                             arena_string(arena, asked->text.data, asked->text.length),
                             asked->cost,
                             copy_series(arena, asked->x),
                             copy_series(arena, asked->u),
                             copy_series(arena, asked->y)};
}

Query *open_question(const mldc_query *query, Arena *arena, double *seconds)
{
    mldc_model *model = query->model;
    View view = view_of(model, arena);
    Watch *watch = NEW(arena, Watch);
    *watch = (Watch){INFINITY, query->listener, query->listener_data, watch_now(), false, ""};
    Query *asked = NEW(arena, Query);
    *asked =
        (Query){arena,        model->diagnostics,
                view.source,  view.mld,
                view.classic, {query->settings.items, query->settings.count, query->settings.count},
                watch,        .text = {.arena = arena},
                .cost = NAN};
    asked->write = query->writer;
    asked->write_data = query->writer_data;
    asked->delegate = query->delegate.solver ? COPY_ARRAY(arena, &query->delegate, 1) : NULL;
    asked->json = query_text(asked, "json");
    if (query->question != &SIM_QUESTION || query_text(asked, "mld"))
        require_rows(model);
    if (view.source->options->parametric)
        REFUSE(model, "%s needs numbers, but -p keeps parameters symbolic",
               query->question->command.name);
    *seconds = INFINITY;
    if ((!query->question->gives_parameters &&
         !model_require_values(view.source, query->question->command.name)) ||
        !query_number(asked, "time-limit", 0, INFINITY, seconds))
        arena_escape(arena, ESCAPE_ERROR);
    watch->deadline = watch_now() + *seconds;
    return asked;
}

mldc_status ask_in(mldc_query *query, Arena *arena, const struct Law **law)
{
    double seconds = 0;
    Query *asked = open_question(query, arena, &seconds);
    Outcome outcome = query->question->answer(asked);
    keep_answer(query, asked);
    if (law)
        *law = asked->law;
    return (mldc_status)outcome;
}

static mldc_status ask(mldc_model *model, void *data)
{
    Arena *arena = arena_child(model->call);
    mldc_status status = ask_in(data, arena, NULL);
    arena_free(arena);
    return status;
}

mldc_status query_call(mldc_query *query, Work *work, void *data)
{
    if (!query)
        return MLDC_ERROR;
    arena_free(query->answer.arena);
    query->answer = NO_ANSWER;
    return api_call(query->model, work, data);
}

mldc_status mldc_query_run(mldc_query *query)
{
    return query_call(query, ask, query);
}

const char *mldc_query_text(const mldc_query *query)
{
    return query ? query->answer.text : "";
}

double mldc_query_cost(const mldc_query *query)
{
    return query ? query->answer.cost : NAN;
}

mldc_series mldc_query_series(const mldc_query *query, char vector)
{
    const Answer *answer = query ? &query->answer : &NO_ANSWER;
    Series series = vector == 'x'   ? answer->x
                    : vector == 'u' ? answer->u
                    : vector == 'y' ? answer->y
                                    : (Series){0};
    return (mldc_series){series.steps, series.width, series.values};
}
