/* Searches shorter and looser problems to see where one fails. */
#include "control/impasse.h"

#include "control/bands.h"

/* To say that a state is a dead end is a courtesy, which must not hold up the answer. */
enum { DEAD_END_NODES = 10000 };

static LpStatus look_for_point(Arena *arena, const Horizon *horizon, Effort effort, Watch *watch)
{
    SearchOptions options = {watch, .first_point = true, .seconds = effort.seconds,
                             .nodes = effort.nodes, .threads = effort.threads};
    return horizon ? search(arena, &horizon->system, options).status : LP_STOPPED;
}

/* Doubles the number of steps until they have no point, and then bisects. */
static int blocked_step(Arena *arena, Controller *controller, const Problem *problem,
                        const Situation *situation, Watch *watch)
{
    int possible = 0;
    int impossible = problem->horizon + (problem->extras[EXTRA_TARGET] || problem->safe_end);
    while (impossible - possible > 1) {
        int middle = (possible + impossible) / 2;
        int steps = 2 * possible + 1 < middle ? 2 * possible + 1 : middle;
        watch_stage(watch, "infeasible; trying the first %d steps", steps);
        Arena *scratch = arena_child(arena);
        const Horizon *horizon =
            controller_constraints(controller, scratch, situation, steps, false);
        LpStatus status = look_for_point(scratch, horizon, problem->effort, watch);
        arena_free(scratch);
        if (status != LP_OPTIMAL && status != LP_INFEASIBLE)
            return -1;
        *(status == LP_OPTIMAL ? &possible : &impossible) = steps;
    }
    return possible;
}

Impasse impasse_of(Arena *arena, Controller *controller, const Problem *problem,
                   const Situation *situation, Watch *watch)
{
    Impasse impasse = {.step = blocked_step(arena, controller, problem, situation, watch)};
    if (impasse.step < 0)
        return impasse;
    Arena *scratch = arena_child(arena);
    bool end = impasse.step == problem->horizon;
    int steps = impasse.step + !end;
    Horizon *horizon = controller_constraints(controller, scratch, situation, steps, end);
    impasse.by_band = horizon && horizon_close_bands(horizon) &&
                      look_for_point(scratch, horizon, problem->effort, watch) == LP_OPTIMAL;
    horizon =
        impasse.by_band ? NULL : controller_constraints(controller, scratch, situation, steps, end);
    if (horizon)
        impasse.conflict = conflict_of(arena, horizon, watch);
    arena_free(scratch);
    return impasse;
}

static bool has_musts(const Model *model)
{
    for (int i = 0; i < model->items.count; i++)
        if (model->items.items[i].kind == ITEM_MUST)
            return true;
    return false;
}

static bool passes(Arena *arena, const Dynamics *dynamics, const double *values)
{
    int count = dynamics->model->variables.count;
    return evaluator_obstacle(dynamics->evaluator) < 0 &&
           evaluator_step(dynamics->evaluator, COPY_ARRAY(arena, values, count),
                          NEW_ARRAY(arena, double, count))
                   .violated < 0;
}

bool is_dead_end(Arena *arena, const Dynamics *dynamics, const double *states, const double *inputs,
                 const double *measured, Watch *watch, Conflict *conflict)
{
    const Model *model = dynamics->model;
    if (!has_musts(model))
        return false;
    Horizon *horizon = horizon_new(arena, COPY_ARRAY(arena, &dynamics, 1), 0, NULL);
    double *values = NEW_ARRAY(arena, double, model->variables.count);
    for (int id = 0; id < model->variables.count; id++) {
        Kind kind = model->variables.items[id].kind;
        double given = kind == KIND_STATE               ? states[id]
                       : kind == KIND_INPUT && measured ? measured[id]
                                                        : NAN;
        values[id] = interval_clamp(declared_bounds(model, id), !isnan(given) ? given
                                                                : inputs      ? inputs[id]
                                                                              : 0);
        if (!isnan(given))
            horizon_fix(horizon, id, 0, values[id]);
    }
    if (passes(arena, dynamics, values))
        return false;
    horizon_add_step(horizon, 0, WITH_RULES);
    horizon_close_bands(horizon);
    if (look_for_point(arena, horizon, (Effort){.nodes = DEAD_END_NODES}, watch) != LP_INFEASIBLE)
        return false;
    *conflict = conflict_of(arena, horizon, watch);
    return true;
}
