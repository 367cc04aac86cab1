/* Asks the controller for plans, moves the plant, and keeps the account. */
#include "control/loop.h"

#include <stdio.h>

#include "control/objective.h"

typedef struct {
    Arena *arena;
    Controller *controller;
    const Problem *problem;
    const Scenario *scenario;
    Diagnostics *diagnostics;
    Watch *watch;
    Journey journey;
    VECTOR(double *) rows;
    double *now; /* the states, and the inputs of the step before */
} Runner;

static const Plan *make_plan(Runner *runner, const char *stage)
{
    Journey *journey = &runner->journey;
    Situation situation =
        situation_at(&runner->scenario->first, journey->time, runner->scenario->preview);
    situation.values = runner->now;
    const Plan *plan = controller_plan(runner->controller, &situation, stage);
    journey->plan.nodes += plan->nodes;
    journey->plan.ending = plan->ending;
    if (plan->ending == ENDING_IMPOSSIBLE) {
        journey->impasse = impasse_of(runner->arena, runner->controller, runner->problem,
                                      &situation, runner->watch);
        journey->impasse.step += journey->impasse.step >= 0 ? journey->time : 0;
    }
    return plan;
}

static void plan_once(Runner *runner)
{
    int horizon = runner->problem->horizon;
    Watch *watch = runner->watch;
    if (watch)
        watch->deadline -=
            fmin(horizon * runner->scenario->reserve, fmax(0, watch->deadline - watch_now()) / 2);
    runner->journey.plan =
        *make_plan(runner, arena_printf(runner->arena, "planning %d steps", horizon));
    runner->journey.gap = plan_gap(&runner->journey.plan);
}

/* The first variable that the plans could not take as it is, or -1. */
static int stray_variable(const Model *model, const Model *later, const double *values,
                          const double *next)
{
    for (int id = 0; id < model->variables.count; id++) {
        Kind kind = model->variables.items[id].kind;
        if (kind == KIND_STATE
                ? !isfinite(next[id]) || evaluator_out_of_range(later, id, next[id])
                : kind != KIND_OUTPUT && evaluator_out_of_range(model, id, values[id]))
            return id;
    }
    return -1;
}

/* Returns how the loop ends, or ENDING_PROVED when it goes on. */
static Ending take_step(Runner *runner, const Plan *plan)
{
    Journey *journey = &runner->journey;
    const Situation *first = &runner->scenario->first;
    int count = runner->problem->model->variables.count;
    int time = journey->time;
    double *values = runner->rows.items[time];
    double *next = COPY_ARRAY(runner->arena, values, count);
    for (int id = 0; id < count; id++)
        values[id] = plan->trajectory.rows[0][id];
    copy_states(runner->problem->model, plan->trajectory.rows[1], next);
    journey->accident = (Accident){NO_SPAN, -1};
    const Dynamics *dynamics = controller_dynamics(runner->controller, first, time);
    const Dynamics *later = controller_dynamics(runner->controller, first, time + 1);
    Plant *plant = runner->scenario->plant;
    if (!dynamics || !later ||
        (plant && !plant_step(plant, time, values, next, &journey->accident, runner->diagnostics)))
        return ENDING_ERROR;
    if (plant || first->varying_count > 0)
        journey->accident.variable = stray_variable(dynamics->model, later->model, values, next);
    Objective objective = {runner->problem, first, NULL};
    journey->plan.cost +=
        objective_of_step(&objective, dynamics, time, runner->now, values, next, false);
    PUSH(runner->arena, runner->rows, next);
    for (int id = 0; id < count; id++)
        runner->now[id] = dynamics->model->variables.items[id].kind != KIND_STATE
                              ? values[id]
                              : interval_clamp(declared_bounds(later->model, id), next[id]);
    journey->time++;
    journey->has_accident = journey->accident.must.source || journey->accident.variable >= 0;
    journey->impasse.step = time;
    return journey->has_accident ? ENDING_IMPOSSIBLE : ENDING_PROVED;
}

static void close_loop(Runner *runner)
{
    Journey *journey = &runner->journey;
    const Model *model = runner->problem->model;
    PUSH(runner->arena, runner->rows, course_new(runner->arena, 1, model->variables.count).rows[0]);
    copy_states(model, runner->now, runner->rows.items[0]);
    journey->plan.bound = NAN;
    char stage[64] = "";
    while (journey->plan.ending == ENDING_PROVED && journey->time < runner->scenario->steps) {
        if (runner->watch && runner->watch->listener)
            snprintf(stage, sizeof stage, "step %d of %d", journey->time + 1,
                     runner->scenario->steps);
        if (watch_expired(runner->watch)) {
            journey->plan.ending = ENDING_WATCH;
            break;
        }
        const Plan *plan = make_plan(runner, stage);
        if (plan->trajectory.count == 0 || plan->ending == ENDING_WATCH)
            break;
        if (plan->ending != ENDING_PROVED) {
            journey->unproved++;
            journey->limit = plan->ending;
        }
        journey->gap =
            isnan(journey->gap) || journey->gap > plan_gap(plan) ? journey->gap : plan_gap(plan);
        journey->plan.ending = take_step(runner, plan);
        if (runner->watch)
            runner->watch->deadline -= runner->scenario->reserve;
    }
    journey->gap = journey->time > 0 ? journey->gap : NAN;
    journey->plan.trajectory = (Course){runner->rows.items, runner->rows.count};
}

static void look_past_the_end(Runner *runner)
{
    Journey *journey = &runner->journey;
    Course trajectory = journey->plan.trajectory;
    int end = trajectory.count - 1;
    if (end < 1 || journey->plan.ending == ENDING_IMPOSSIBLE ||
        journey->plan.ending == ENDING_ERROR ||
        (runner->problem->safe_end && !runner->scenario->plant))
        return;
    Situation seen = situation_at(&runner->scenario->first, 0,
                                  runner->scenario->preview || runner->scenario->steps > 0);
    const Dynamics *dynamics = controller_dynamics(runner->controller, &seen, end);
    const double *measured = seen.measured.count > 0 ? course_row(seen.measured, end) : NULL;
    if (!dynamics)
        journey->plan.ending = ENDING_ERROR;
    else
        journey->has_dead_end =
            is_dead_end(runner->arena, dynamics, trajectory.rows[end], trajectory.rows[end - 1],
                        measured, runner->watch, &journey->dead_end);
}

Journey journey_of(Arena *arena, Controller *controller, const Problem *problem,
                   const Scenario *scenario, Diagnostics *diagnostics, Watch *watch)
{
    Runner runner = {
        arena,
        controller,
        problem,
        scenario,
        diagnostics,
        watch,
        .now = COPY_ARRAY(arena, scenario->first.values, problem->model->variables.count)};
    controller_attend(controller, diagnostics, watch);
    double deadline = watch ? watch->deadline : INFINITY;
    (scenario->steps > 0 ? close_loop : plan_once)(&runner);
    if (watch)
        watch->deadline = deadline;
    look_past_the_end(&runner);
    return runner.journey;
}
