/* A parameter can decide which terms and items there are, so each set of values is elaborated and
 * unrolled for itself. A closed loop meets one new set a step, and the oldest then makes room. */
#include "control/variants.h"

enum { SPARE_VARIANTS = 64 };

typedef struct {
    Arena *arena;
    const Dynamics *dynamics;
    const ParameterValue *values;
    int count;
    long used;
} Variant;

struct Variants {
    Arena *arena;
    const Problem *problem;
    VECTOR(Variant) kept;
    int latest;
    long clock;
    Arena *unfinished;
};

Variants *variants_new(Arena *arena, const Problem *problem)
{
    Variants *variants = NEW(arena, Variants);
    *variants = (Variants){.arena = arena, .problem = problem};
    return variants;
}

static bool fits(const Variant *variant, const Situation *situation, int step)
{
    bool same = variant->count == situation->varying_count;
    for (int i = 0; same && i < variant->count; i++)
        same = variant->values[i].value == course_value(situation->parameters, step, i) &&
               variant->values[i].parameter == situation->varying[i].parameter &&
               variant->values[i].entry == situation->varying[i].entry;
    return same;
}

typedef struct {
    const Problem *problem;
    Variant *variant;
    Diagnostics *diagnostics;
} Job;

static void compile_variant(void *data)
{
    const Job *job = data;
    Variant *variant = job->variant;
    const Model *model =
        model_with_parameters(job->diagnostics->arena, job->diagnostics, job->problem->model,
                              variant->values, variant->count);
    variant->dynamics = model ? dynamics_new(model, NULL, job->problem->extras) : NULL;
}

/* Its messages would outlive or outgrow the caller's, so it has its own. Only a failure is worth
 * hearing, and for that the work is done once more. */
static void make_variant(const Problem *problem, Variant *variant, Diagnostics *diagnostics)
{
    if (variant->count == 0) {
        variant->dynamics = dynamics_new(problem->model, problem->classic, problem->extras);
        return;
    }
    Job job = {problem, variant, NEW(variant->arena, Diagnostics)};
    job.diagnostics->arena = variant->arena;
    if (arena_guard(variant->arena, compile_variant, &job) == ESCAPE_NO_MEMORY)
        arena_escape(variant->arena, ESCAPE_NO_MEMORY);
    if (variant->dynamics)
        return;
    job.diagnostics = diagnostics;
    compile_variant(&job);
    for (int i = 0; i < variant->count; i++) {
        const Parameter *changed = &problem->model->parameters.items[variant->values[i].parameter];
        report_note(diagnostics, "with %.15g for %s'%s'", variant->values[i].value,
                    changed->rows * changed->columns > 1 ? "an entry of " : "", changed->name);
    }
}

static int make_room(Variants *variants)
{
    if (variants->kept.count <= variants->problem->horizon + SPARE_VARIANTS) {
        PUSH(variants->arena, variants->kept, (Variant){0});
        return variants->kept.count - 1;
    }
    int oldest = 0;
    for (int i = 1; i < variants->kept.count; i++)
        if (variants->kept.items[i].used < variants->kept.items[oldest].used)
            oldest = i;
    arena_free(variants->kept.items[oldest].arena);
    return oldest;
}

static bool has_same_period(const Model *a, const Model *b)
{
    for (int id = 0; id < a->variables.count; id++)
        if (a->variables.items[id].kind == KIND_RATE)
            return a->sample_time.value == b->sample_time.value;
    return true;
}

static int add_variant(Variants *variants, const Situation *situation, int step,
                       Diagnostics *diagnostics)
{
    arena_free(variants->unfinished);
    variants->unfinished = NULL;
    Arena *arena = variants->unfinished = arena_child(variants->arena);
    ParameterValue *values = COPY_ARRAY(arena, situation->varying, situation->varying_count);
    for (int i = 0; i < situation->varying_count; i++)
        values[i].value = course_value(situation->parameters, step, i);
    Variant variant = {arena, NULL, values, situation->varying_count, 0};
    make_variant(variants->problem, &variant, diagnostics);
    if (!variant.dynamics)
        return -1;
    if (variants->kept.count > 0 &&
        !has_same_period(variant.dynamics->model, variants->kept.items[0].dynamics->model)) {
        report_error(diagnostics, NO_SPAN, "the sample time cannot change from step to step");
        return -1;
    }
    int place = make_room(variants);
    variants->kept.items[place] = variant;
    variants->unfinished = NULL;
    return place;
}

const Dynamics *variant_at(Variants *variants, const Situation *situation, int step,
                           Diagnostics *diagnostics)
{
    /* Steps are asked for in order, so the one after the latest is likely. */
    int place = -1;
    for (int i = 0; place < 0 && i < variants->kept.count; i++) {
        int tried = (variants->latest + i) % variants->kept.count;
        place = fits(&variants->kept.items[tried], situation, step) ? tried : -1;
    }
    if (place < 0)
        place = add_variant(variants, situation, step, diagnostics);
    if (place < 0)
        return NULL;
    variants->latest = place;
    variants->kept.items[place].used = ++variants->clock;
    return variants->kept.items[place].dynamics;
}
