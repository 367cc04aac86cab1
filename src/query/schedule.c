/* A parameter may enter a coefficient, a bound or the sampling in any way, so the model is compiled
 * again for each set of values. */
#include "query/schedule.h"

#include <string.h>

#include "query/value.h"
#include "tight/tight.h"
#include "unroll/unroll.h"

static int row_held(const Trace *file, int row)
{
    return row < file->rows.count ? row : file->rows.count - 1;
}

static const double *values_in(const Trace *file, int row)
{
    return file->rows.items[row_held(file, row)] + file->model->variables.count;
}

bool schedule_require_values(const Query *query, const Trace *file, const char *purpose)
{
    Model model = *query->model;
    COPY_VECTOR(query->arena, model.parameters);
    for (int j = 0; file && j < file->varying.count; j++)
        model.parameters.items[file->varying.items[j].parameter].has_value = true;
    return model_require_values(&model, purpose);
}

bool schedule_same(const Trace *file, int row, int other)
{
    for (int j = 0; file && j < file->varying.count; j++)
        if (values_in(file, row)[j] != values_in(file, other)[j])
            return false;
    return true;
}

ParameterValue *schedule_values(Arena *arena, const Trace *file, int row)
{
    ParameterValue *values = NEW_ARRAY(arena, ParameterValue, file ? file->varying.count : 0);
    for (int j = 0; file && j < file->varying.count; j++) {
        const Varying *varying = &file->varying.items[j];
        values[j] = (ParameterValue){varying->parameter, varying->entry, values_in(file, row)[j]};
    }
    return values;
}

static bool run_passes_again(Arena *arena, const Query *query, const Trace *file, int row,
                             Stage *stage)
{
    const Options *options = query->model->options;
    *stage = (Stage){model_with_parameters(arena, query->diagnostics, query->model,
                                           schedule_values(arena, file, row), file->varying.count),
                     NULL, NULL};
    if (!stage->model || options->no_rows)
        return stage->model;
    const Model *unrolled = model_unroll(stage->model);
    stage->classic = unrolled ? mld_build(unrolled) : NULL;
    stage->mld = stage->classic && options->tight ? mld_tighten(stage->classic) : stage->classic;
    return stage->mld;
}

bool schedule_compile(Arena *arena, const Query *query, const Trace *file, int row, Stage *stage)
{
    *stage = (Stage){query->model, query->classic, query->mld};
    if (!schedule_varies(file))
        return true;
    Diagnostics *diagnostics = query->diagnostics;
    Span place = file->places.items[row_held(file, row)];
    int reports = diagnostics->list.count;
    bool compiled = run_passes_again(arena, query, file, row, stage);
    forget_warnings(diagnostics, reports);
    if (!compiled) {
        report_error(diagnostics, place, "the model does not take the parameters of step %d", row);
        return false;
    }
    if (row > 0 && sample_period(stage->model) != sample_period(query->model)) {
        report_error(diagnostics, place, "the sample time cannot change, as it does at step %d",
                     row);
        return false;
    }
    return true;
}

void trace_follow(Trace *trace, const Trace *file)
{
    for (int j = 0; file && j < file->varying.count; j++) {
        PUSH(trace->arena, trace->varying, file->varying.items[j]);
        PUSH(trace->arena, trace->shown, trace->model->variables.count + j);
    }
}

void schedule_fill(const Trace *file, int row, double *values)
{
    if (schedule_varies(file))
        memcpy(values + file->model->variables.count, values_in(file, row),
               (size_t)file->varying.count * sizeof *values);
}
