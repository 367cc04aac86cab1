/* Elaboration resolves names, types, arrays, loops and modules, and leaves scalar items. Each phase
 * works on the top model and all its instances before the next begins. */
#include "elaborate/elaborate.h"

#include <stdlib.h>
#include <string.h>

#include "elaborate/elaborator.h"

static Elaborator *elaborator_new(Arena *arena, Diagnostics *diagnostics, const Options *options,
                                  const Node *system)
{
    ExprPool *pool = NEW(arena, ExprPool);
    *pool = (ExprPool){.arena = arena,
                       .symbols = {.diagnostics = diagnostics, .shared = {.arena = arena}}};
    Model *model = NEW(arena, Model);
    *model = (Model){.arena = arena,
                     .diagnostics = diagnostics,
                     .options = options,
                     .pool = pool,
                     .name = system->first->text,
                     .declaration = system->first->span,
                     .loop = -1};
    Elaborator *elaborator = NEW(arena, Elaborator);
    *elaborator = (Elaborator){.model = model,
                               .pool = pool,
                               .symbols = &pool->symbols,
                               .diagnostics = diagnostics,
                               .arena = arena,
                               .sum = {.pool = pool},
                               .files = {.paths = {.arena = arena}},
                               .sizes = {.arena = arena},
                               .forms = {.arena = arena},
                               .end = -1,
                               .predefined = {.elaborator = elaborator, .names = {.arena = arena}}};
    return elaborator;
}

/* A band of symbolic width is in use wherever a comparison is. */
static void mark_epsilon_used(Elaborator *elaborator)
{
    const Binding *epsilon = scope_find(&elaborator->predefined, "MLD_epsilon");
    Parameter *parameter = &elaborator->model->parameters.items[epsilon->parameter];
    if (!parameter->has_value && !parameter->first_use)
        parameter->first_use = span_line(epsilon->span);
}

/* It starts with the files and the sizes that `first` knows. */
static Elaborator *elaborator_after(Arena *arena, Diagnostics *diagnostics, const Options *options,
                                    const Elaborator *first)
{
    Elaborator *elaborator =
        elaborator_new(arena, diagnostics, options, first->scopes.items[0]->system);
    elaborator->files = first->files;
    elaborator->files.paths = table_copy(arena, &first->files.paths);
    COPY_VECTOR(arena, elaborator->files.systems);
    elaborator->sizes = table_copy(arena, &first->sizes);
    return elaborator;
}

typedef struct {
    Elaborator *first;
    Arena *arena;
} Rehearsal;

static void run_rehearsal(void *data)
{
    const Rehearsal *rehearsal = data;
    Elaborator *first = rehearsal->first;
    Diagnostics *unheard = NEW(rehearsal->arena, Diagnostics);
    unheard->arena = rehearsal->arena;
    unheard->supplied = first->diagnostics->supplied;
    Elaborator *elaborator =
        elaborator_after(rehearsal->arena, unheard, first->model->options, first);
    elaborator->rehearsal = true;
    open_scopes(elaborator, first->scopes.items[0]->system);
    resolve_parameters(elaborator);
    measure_instances(elaborator, &first->sizes);
    first->pool->work += elaborator->pool->work + elaborator->declared;
}

/* Whatever goes wrong here goes wrong again in earnest, and is reported then. */
void rehearse(Elaborator *elaborator)
{
    Rehearsal rehearsal = {elaborator, arena_child(elaborator->arena)};
    size_t known = elaborator->sizes.count;
    Escape escape = arena_guard(rehearsal.arena, run_rehearsal, &rehearsal);
    arena_free(rehearsal.arena);
    if (escape == ESCAPE_NO_MEMORY)
        arena_escape(elaborator->arena, escape);
    elaborator->stuck = elaborator->sizes.count == known;
    pool_spend(elaborator->pool, 1);
}

static Model *run_phases(Elaborator *elaborator, const Node *system)
{
    const Diagnostics *diagnostics = elaborator->diagnostics;
    int errors = diagnostics->errors;
    open_scopes(elaborator, system);
    if (elaborator->incomplete)
        return NULL;
    resolve_parameters(elaborator);
    measure_instances(elaborator, NULL);
    declare_variables(elaborator);
    elaborate_statements(elaborator);
    /* After a failed statement its targets would look undefined. */
    if (diagnostics->errors == errors)
        resolve_connections(elaborator);
    if (diagnostics->errors == errors)
        review_model(elaborator);
    if (diagnostics->errors > errors)
        return NULL;
    mark_epsilon_used(elaborator);
    trace_shaping(elaborator);
    return elaborator->model;
}

Model *model_elaborate(Arena *arena, Diagnostics *diagnostics, const Options *options,
                       const Source *source)
{
    const Node *system = parse_system(diagnostics, source);
    return system ? run_phases(elaborator_new(arena, diagnostics, options, system), system) : NULL;
}

/* The entry that "(2)" or "(1,2)" names, or -1. */
static int entry_named(const Parameter *parameter, const char *text)
{
    char *end = NULL;
    long row = strtol(text + 1, &end, 10);
    long column = 1;
    long rows = (long)parameter->rows * parameter->columns;
    if (*end == ',') {
        column = strtol(end + 1, &end, 10);
        rows = parameter->rows;
    }
    bool inside = row >= 1 && row <= rows && column >= 1 && column <= parameter->columns;
    return inside && strcmp(end, ")") == 0 ? (int)((column - 1) * rows + row - 1) : -1;
}

bool model_find_parameter(const Model *model, const char *name, ParameterValue *found)
{
    for (int i = 0; i < model->parameters.count; i++) {
        const Parameter *parameter = &model->parameters.items[i];
        size_t length = strlen(parameter->name);
        if (strncmp(name, parameter->name, length) != 0)
            continue;
        int entry = name[length] == '(' ? entry_named(parameter, name + length) : -1;
        if (name[length] && entry < 0)
            continue;
        *found = (ParameterValue){i, parameter->rows * parameter->columns == 1 ? 0 : entry, NAN};
        return true;
    }
    return false;
}

static bool may_vary(Diagnostics *diagnostics, const Parameter *parameter, Span place)
{
    if (!parameter->sets)
        return true;
    report_error(diagnostics, place,
                 "the parameter '%s' sets a shape, so it cannot change from step to step",
                 parameter->name);
    report_note(diagnostics, "it decides %s at %s:%d", parameter->sets,
                parameter->sets_at.source->name, span_line(parameter->sets_at));
    report_hint(diagnostics, "give it one value, with -D%s=VALUE", parameter->name);
    return false;
}

bool model_parameter_may_vary(const Model *model, int parameter, Span place)
{
    return may_vary(model->diagnostics, &model->parameters.items[parameter], place);
}

static bool has_same_variables(const Model *a, const Model *b)
{
    bool same = a->variables.count == b->variables.count;
    for (int id = 0; same && id < a->variables.count; id++)
        same = strcmp(a->variables.items[id].name, b->variables.items[id].name) == 0;
    return same;
}

Model *model_with_parameters(Arena *arena, Diagnostics *diagnostics, const Model *model,
                             const ParameterValue *values, int count)
{
    for (int i = 0; i < count; i++)
        if (!may_vary(diagnostics, &model->parameters.items[values[i].parameter], NO_SPAN))
            return NULL;
    const Node *system = model->scope->system;
    Elaborator *elaborator =
        elaborator_after(arena, diagnostics, model->options, model->scope->elaborator);
    elaborator->changes = values;
    elaborator->change_count = count;
    int reports = diagnostics->list.count;
    Model *changed = run_phases(elaborator, system);
    forget_warnings(diagnostics, reports);
    if (!changed || has_same_variables(model, changed))
        return changed;
    report_error(diagnostics, NO_SPAN, "these parameter values change the model's variables");
    report_hint(diagnostics, "an IF on parameters hides a delay or an integral in one branch");
    return NULL;
}
