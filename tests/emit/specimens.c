/* Finds and compiles the specimens, and draws steps of them. */
#include "emit/specimens.h"

#include <glob.h>
#include <stdlib.h>
#include <string.h>

#include "base/file.h"
#include "base/json.h"
#include "prove/generate.h"

/* Where a variable has no bound, values are drawn up to this size. */
#define REACH 15.0

/* The text is HYSDEL and MATLAB alike. A list of lists is a matrix by rows. */
static const char *value_text(const json_t *value, const char *separator, bool enclose)
{
    if (!json_is_array(value))
        return arena_printf(test_arena(), "%.17g", json_number_value(value) + json_is_true(value));
    Buffer text = {.arena = test_arena()};
    for (size_t i = 0; i < json_array_size(value); i++)
        put_format(&text, "%s%s", i ? separator : "",
                   value_text(json_array_get(value, i), ", ", false));
    return arena_printf(test_arena(), enclose ? "[%s]" : "%s", buffer_text(&text));
}

static void read_parameters(Specimen *specimen, const char *path, Options *options)
{
    Arena *arena = test_arena();
    json_t *document = document_keep(arena, json_load_file(path, 0, NULL));
    if (json_object_get(document, "input"))
        return;
    const char *name = NULL;
    json_t *value = NULL;
    json_object_foreach(document, name, value)
    {
        const char *text = value_text(value, "; ", true);
        PUSH(arena, options->overrides, ((Override){name, text, path}));
        specimen->params = arena_printf(arena, "%s params.%s = %s;", specimen->params, name, text);
    }
    specimen->valued = arena_printf(arena, "'%s' --params '%s'", specimen->path, path);
}

static Specimen load(const char *found)
{
    Arena *arena = test_arena();
    const char *path = arena_string(arena, found, strlen(found));
    Specimen specimen = {.path = path, .params = "params = struct();"};
    specimen.symbolic = specimen.valued = arena_printf(arena, "'%s'", path);
    Options options = {.constants = CONSTANTS_DIRECT};
    PUSH(arena, options.module_folders,
         arena_string(arena, path, (size_t)(path_base(path) - path)));
    const char *values = arena_printf(arena, "%.*s.json", (int)(path_ending(path) - path), path);
    if (read_file(values))
        read_parameters(&specimen, values, &options);
    specimen.compiled = compile_text(arena, read_file(path), options);
    if (!specimen.compiled.mld)
        fail_msg("%s does not compile:\n%s", path, specimen.compiled.messages);
    specimen.evaluator = evaluator_new(arena, specimen.compiled.model);
    return specimen;
}

static bool is_lively(const Specimen *specimen)
{
    const Model *model = specimen->compiled.model;
    unsigned short seed[3] = {7, 8, 9};
    int admitted = 0, started = 0;
    for (int i = 0; i < 40; i++) {
        admitted += step_is_admitted(random_step(specimen, NULL, seed));
        started += step_is_admitted(random_step(specimen, start_values(model), seed));
    }
    return admitted >= 15 && started >= 5;
}

static void add_random_models(Specimens *all)
{
    const char *setting = getenv("MLDC_RANDOM_SPECIMENS");
    long wanted = all->count + (setting ? strtol(setting, NULL, 10) : 6);
    for (Dice dice = {1}; all->count < wanted;) {
        const char *path = arena_printf(test_arena(), "./random%d.hys", all->count);
        write_file(path, all->count % 3 ? generate_scalar(test_arena(), &dice)
                                        : generate_twins(test_arena(), &dice).arrays);
        Specimen specimen = load(path);
        if (evaluator_obstacle(specimen.evaluator) < 0 && is_lively(&specimen))
            PUSH(test_arena(), *all, specimen);
    }
}

Specimens specimens(void)
{
    static const char *const patterns[] = {"examples/*.hys", "tests/emit/models/*.hys"};
    Specimens all = {0};
    for (int i = 0; i < COUNT_OF(patterns); i++) {
        glob_t found;
        assert_int_equal(glob(project_path(patterns[i]), 0, NULL, &found), 0);
        for (size_t k = 0; k < found.gl_pathc; k++) {
            Specimen specimen = load(found.gl_pathv[k]);
            if (evaluator_obstacle(specimen.evaluator) < 0)
                PUSH(test_arena(), all, specimen);
        }
        globfree(&found);
    }
    assert_true(all.count >= 15);
    add_random_models(&all);
    return all;
}

const double *start_values(const Model *model)
{
    double *values = NEW_ARRAY(test_arena(), double, model->variables.count);
    for (int id = 0; id < model->variables.count; id++)
        values[id] = model->variables.items[id].start.value;
    return values;
}

static double random_value(const Variable *variable, bool often_zero, unsigned short seed[3])
{
    if (variable->type != TYPE_REAL) {
        int highest = variable->type == TYPE_BOOL ? 1 : 2;
        return floor(erand48(seed) * (highest + 1)) / highest;
    }
    double min = variable->bounds.min.value, max = variable->bounds.max.value;
    min = isfinite(min) ? min : fmin(max, 0) - REACH;
    max = isfinite(max) ? max : fmax(min, 0) + REACH;
    if (often_zero && min <= 0 && max >= 0 && erand48(seed) < 0.3)
        return 0;
    double value = min + (max - min) * (1.04 * erand48(seed) - 0.02);
    return variable->whole && erand48(seed) < 0.95 ? round(value) : value;
}

/* Each state and input of `near` is drawn anew with its chance. */
static Step draw_step(const Specimen *specimen, const double *near, double state_chance,
                      double input_chance, unsigned short seed[3])
{
    const Model *model = specimen->compiled.model;
    Step step = {.values = NEW_ARRAY(test_arena(), double, model->variables.count),
                 .next = NEW_ARRAY(test_arena(), double, model->variables.count)};
    for (int tries = 0; tries < 100; tries++) {
        for (int id = 0; id < model->variables.count; id++) {
            const Variable *variable = &model->variables.items[id];
            double chance = variable->kind == KIND_STATE ? state_chance : input_chance;
            if (variable->kind == KIND_STATE || variable->kind == KIND_INPUT)
                step.values[id] = !near || chance == 1 || (chance > 0 && erand48(seed) < chance)
                                      ? random_value(variable, chance < 1, seed)
                                      : near[id];
        }
        step.faults = evaluator_step(specimen->evaluator, step.values, step.next);
        if (step.faults.in_band < 0)
            break;
    }
    assert_true(step.faults.in_band < 0);
    return step;
}

Step random_step(const Specimen *specimen, const double *state, unsigned short seed[3])
{
    return draw_step(specimen, state, state ? 0 : 1, 1, seed);
}

bool step_is_admitted(Step step)
{
    return step.faults.violated < 0 && step.faults.out_of_range < 0;
}

static int count_faults(const Specimen *specimen, Step step)
{
    const Model *model = specimen->compiled.model;
    int faults = 0;
    for (int i = 0; i < model->items.count; i++)
        faults += model->items.items[i].kind == ITEM_MUST &&
                  evaluator_item(specimen->evaluator, &model->items.items[i], step.values) != 1;
    for (int id = 0; id < model->variables.count; id++)
        faults += evaluator_out_of_range(model, id, step.values[id]);
    return faults;
}

Step mended_step(const Specimen *specimen, const double *state, unsigned short seed[3])
{
    Step best = random_step(specimen, state, seed);
    int fewest = count_faults(specimen, best);
    for (int tries = 0; tries < 1000 && !step_is_admitted(best); tries++) {
        Step step = draw_step(specimen, best.values, state ? 0 : 0.05, 0.15, seed);
        int faults = count_faults(specimen, step);
        best = faults <= fewest ? step : best;
        fewest = faults <= fewest ? faults : fewest;
    }
    return best;
}

void put_block(Buffer *out, const Mld *mld, BlockName block, const double *values)
{
    double *part = NEW_ARRAY(test_arena(), double, mld->blocks[block].count);
    mld_gather(mld, block, values, part);
    for (int i = 0; i < mld->blocks[block].count; i++)
        put_format(out, "%.17g ", part[i]);
}

void write_steps(const Specimen *specimen, const char *path, int count)
{
    const Mld *mld = specimen->compiled.mld;
    unsigned short seed[3] = {1, 2, 3};
    Buffer text = {.arena = test_arena()};
    int admitted = 0;
    for (int i = 0; i < count; i++) {
        Step step = admitted < i / 4 ? mended_step(specimen, NULL, seed)
                                     : random_step(specimen, NULL, seed);
        admitted += step_is_admitted(step);
        put_block(&text, mld, BLOCK_X, step.values);
        put_block(&text, mld, BLOCK_U, step.values);
        put_format(&text, "%d ", step_is_admitted(step));
        put_block(&text, mld, BLOCK_X, step.next);
        put_block(&text, mld, BLOCK_Y, step.values);
        put_char(&text, '\n');
    }
    if (admitted < count / 20)
        fail_msg("%s admits only %d of %d random steps", specimen->path, admitted, count);
    write_file(path, buffer_text(&text));
}

const char *octave(const char *format, ...)
{
    Buffer text = {.arena = test_arena()};
    put_text(&text, "addpath(fullfile(getenv('MLDC_SOURCE'), 'tests', 'emit', 'octave'));\n");
    va_list arguments;
    va_start(arguments, format);
    put_vformat(&text, format, arguments);
    va_end(arguments);
    return run_octave(buffer_text(&text));
}
