/* Loads the modules, and opens a scope for the top model and for each instance. */
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/file.h"
#include "base/limits.h"
#include "elaborate/elaborator.h"

/* Place 0 is beside the file that uses the module, and the rest are the folders of -I. */
static const char *path_in(Elaborator *elaborator, const Node *module, int place)
{
    const char *user = module->span.source->name;
    if (place > 0)
        return arena_printf(elaborator->scratch, "%s/%s.hys",
                            elaborator->model->options->module_folders.items[place - 1],
                            module->text);
    return arena_printf(elaborator->scratch, "%.*s%s.hys", (int)(path_base(user) - user), user,
                        module->text);
}

/* A supplied text wins over any file. What was loaded once is found again, though it be gone. */
static const char *find_file(Elaborator *elaborator, const Node *module)
{
    int folders = elaborator->model->options->module_folders.count;
    for (int place = 0; place <= folders; place++) {
        const char *path = path_in(elaborator, module, place);
        if (source_supplied(elaborator->diagnostics, path))
            return path;
    }
    for (int place = 0; place <= folders; place++) {
        const char *path = path_in(elaborator, module, place);
        if (table_find_name(&elaborator->files.paths, path) >= 0 || access(path, F_OK) == 0)
            return path;
    }
    hint(elaborator, "put it beside this file, or name its folder with -I");
    fail(elaborator, module, "there is no file '%s.hys' for the module '%s'", module->text,
         module->text);
}

/* One file has one key, by whichever path it is reached. */
static const char *file_key(Arena *arena, const char *path)
{
    char real[PATH_MAX];
    const char *key = realpath(path, real) ? real : path;
    return arena_string(arena, key, strlen(key));
}

static void remember(Elaborator *elaborator, const char *path, const Node *system)
{
    Files *files = &elaborator->files;
    table_put_name(&files->paths, file_key(elaborator->arena, path), files->systems.count);
    PUSH(elaborator->arena, files->systems, system);
}

typedef struct {
    const Binding *binding;
    const Node *system;
} Loading;

static void refuse_cycle(Elaborator *elaborator, const Loading *loading)
{
    const Node *module = loading->binding->module;
    const char *chain = module->text;
    for (const Scope *scope = loading->binding->scope; scope; scope = scope->parent) {
        chain = arena_printf(elaborator->scratch, "%s -> %s", scope->system->first->text, chain);
        if (scope->system == loading->system)
            fail(elaborator, module, "the modules form a cycle: %s", chain);
    }
}

static void load_module(Elaborator *elaborator, void *subject)
{
    Loading *loading = subject;
    const Files *files = &elaborator->files;
    const char *path = find_file(elaborator, loading->binding->module);
    int known = table_find_name(&files->paths, path);
    if (known < 0) {
        known = table_find_name(&files->paths, file_key(elaborator->scratch, path));
        if (known >= 0 && files->systems.items[known])
            source_note(elaborator->diagnostics, path, files->systems.items[known]->span.source);
    }
    if (known < 0) {
        const Source *source = source_read(elaborator->arena, elaborator->diagnostics, path);
        const Node *system = source ? parse_system(elaborator->diagnostics, source) : NULL;
        if (!system) {
            const Binding *binding = loading->binding;
            report_instances(elaborator->diagnostics,
                             &(Instance){binding->name, binding->span, binding->scope->instance});
        }
        known = files->systems.count;
        remember(elaborator, path, system);
    }
    if (table_find_name(&files->paths, path) < 0)
        table_put_name(&elaborator->files.paths, arena_printf(elaborator->arena, "%s", path),
                       known);
    loading->system = files->systems.items[known];
    if (!loading->system)
        give_up(elaborator);
    refuse_cycle(elaborator, loading);
}

static bool is_size(double size)
{
    return size >= 1 && size <= LIMIT_INSTANCES && size == floor(size);
}

/* 0 when it cannot be told. A size may read parameters, which need the instances in their turn. */
static int count_elements(Elaborator *elaborator, const Binding *binding)
{
    if (!binding->shape)
        return 1;
    if (binding->shape->kind == NODE_NUMBER)
        return is_size(binding->shape->number) ? (int)binding->shape->number : 0;
    while (table_find_name(&elaborator->sizes, binding->name) < 0) {
        if (elaborator->rehearsal || elaborator->stuck)
            return 0;
        rehearse(elaborator);
    }
    return table_find_name(&elaborator->sizes, binding->name);
}

static Scope *open_scope(Elaborator *elaborator, const Node *system, const Binding *binding);

static void open_elements(Elaborator *elaborator, Binding *binding)
{
    Loading loading = {binding, NULL};
    elaborator->scope = binding->scope;
    int count =
        attempt(elaborator, load_module, &loading) ? count_elements(elaborator, binding) : 0;
    binding->broken = count == 0;
    for (int i = 0; i < count; i++)
        PUSH(elaborator->arena, binding->elements, open_scope(elaborator, loading.system, binding));
}

/* Of the binding's next element. */
static Scope *open_scope(Elaborator *elaborator, const Node *system, const Binding *binding)
{
    Arena *arena = elaborator->arena;
    Scope *scope = NEW(arena, Scope);
    *scope = (Scope){.elaborator = elaborator, .system = system, .names = {.arena = arena}};
    if (binding) {
        Instance instance = {binding->name, binding->span, binding->scope->instance};
        if (binding->shape)
            instance.path =
                arena_printf(arena, "%s(%d)", binding->name, binding->elements.count + 1);
        scope->instance = COPY_ARRAY(arena, &instance, 1);
        scope->parent = binding->scope;
        scope->depth = binding->scope->depth + 1;
        if (scope->depth > LIMIT_MODULE_DEPTH)
            report_fatal(elaborator->diagnostics, binding->span,
                         "the modules are nested deeper than the limit of %d", LIMIT_MODULE_DEPTH);
        if (elaborator->scopes.count > LIMIT_INSTANCES)
            report_fatal(elaborator->diagnostics, binding->span,
                         "the model has more than the limit of %d instances", LIMIT_INSTANCES);
        if (strlen(binding->name) > LIMIT_NAME_LENGTH)
            report_fatal(elaborator->diagnostics, binding->span,
                         "this instance's path is longer than the limit of %d characters",
                         LIMIT_NAME_LENGTH);
    }
    if (elaborator->groups > LIMIT_ITEMS - system->ordinal)
        report_fatal(elaborator->diagnostics, binding ? binding->span : system->first->span,
                     "the model has more than the limit of %d statements", LIMIT_ITEMS);
    scope->first_group = elaborator->groups + 1;
    elaborator->groups += system->ordinal;
    PUSH(arena, elaborator->scopes, scope);
    bind_names(elaborator, scope);
    for (int i = 0; i < scope->bindings.count; i++) {
        Binding *inner = scope->bindings.items[i];
        if (inner->kind == BINDING_INSTANCE && !inner->broken)
            open_elements(elaborator, inner);
    }
    return scope;
}

void open_scopes(Elaborator *elaborator, const Node *system)
{
    remember(elaborator, system->span.source->name, system);
    elaborator->model->scope = open_scope(elaborator, system, NULL);
}

typedef struct {
    const Binding *binding;
    Table *sizes;
} Measure;

static void measure(Elaborator *elaborator, void *subject)
{
    const Measure *task = subject;
    const Binding *binding = task->binding;
    int size = evaluate_shape(elaborator, binding).rows;
    if (size > LIMIT_INSTANCES)
        fail(elaborator, binding->shape, "the model has more than the limit of %d instances",
             LIMIT_INSTANCES);
    if (task->sizes && table_find_name(task->sizes, binding->name) < 0)
        table_put_name(task->sizes, arena_printf(task->sizes->arena, "%s", binding->name), size);
    if (size != binding->elements.count)
        give_up(elaborator);
}

void measure_instances(Elaborator *elaborator, Table *sizes)
{
    for (int i = 0; i < elaborator->scopes.count; i++) {
        elaborator->scope = elaborator->scopes.items[i];
        for (int k = 0; k < elaborator->scope->bindings.count; k++) {
            const Binding *binding = elaborator->scope->bindings.items[k];
            if (binding->kind == BINDING_INSTANCE && binding->shape &&
                !attempt(elaborator, measure, &(Measure){binding, sizes}) &&
                !elaborator->diagnostics->errors)
                complain(elaborator, binding->shape->span,
                         "the size of '%s' depends on the instances themselves", binding->name);
        }
    }
}
