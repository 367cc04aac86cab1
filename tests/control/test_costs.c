/* Every kind of cost, in odd units and on unbounded states, against an answer that shares no code
 * with mpc and works in natural units. For each sequence of modes and BOOL inputs, the signals are
 * affine in the real inputs, and Kelley's cutting planes minimise the convex cost of those.
 * MLDC_MODELS sets how many problems are tried. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "control/answers.h"
#include "control/random_cost.h"
#include "lp/lp.h"

/* The factors of the real inputs, and then a constant. */
typedef struct {
    double of[STEPS + 1];
} Line;

typedef struct {
    Line signals[STEPS + 1][SIGNALS];
} Path;

static Line line_of(const Form *form, const Line *signals)
{
    Line line = {{0}};
    for (int i = 0; i < SIGNALS; i++)
        for (int j = 0; j <= STEPS; j++)
            line.of[j] += form->of[i] * signals[i].of[j];
    return line;
}

static double value_of(Line line, const double *inputs)
{
    double value = line.of[STEPS];
    for (int j = 0; j < STEPS; j++)
        value += line.of[j] * inputs[j];
    return value;
}

/* Bit k of `modes` is HOT at step k, and that of `choices` is B. */
static Path path_of(const Task *task, int modes, int choices)
{
    Path path = {0};
    Line before[SIGNALS] = {0};
    for (int i = X1; i <= B; i++)
        (i < STATES ? path.signals[0] : before)[i].of[STEPS] = task->start[i];
    for (int step = 0; step <= STEPS; step++) {
        Line *now = path.signals[step];
        int held = step < task->control_horizon ? step : task->control_horizon - 1;
        now[ONE].of[STEPS] = now[U].of[held] = 1;
        now[B].of[STEPS] = choices >> held & 1;
        now[HOT].of[STEPS] = modes >> step & 1;
        now[Y] = line_of(&task->output, now);
        for (int j = 0; j <= STEPS; j++) {
            now[DU].of[j] = now[U].of[j] - before[U].of[j];
            now[DB].of[j] = now[B].of[j] - before[B].of[j];
        }
        for (int i = 0; step < STEPS && i < STATES; i++)
            path.signals[step + 1][i] = line_of(&task->updates[modes >> step & 1][i], now);
        memcpy(before, now, sizeof before);
    }
    return path;
}

/* The line, less the column `less` unless that is -1, lies in [min, max]. */
static void add_line(Lp *lp, Line line, int less, double min, double max)
{
    LpTerm terms[STEPS + 1] = {[STEPS] = {less, -1}};
    for (int j = 0; j < STEPS; j++)
        terms[j] = (LpTerm){j, line.of[j]};
    lp_add_row(lp, terms, STEPS + (less >= 0), min - line.of[STEPS], max - line.of[STEPS]);
}

/* The charge's value at the inputs, and its tangent there. */
static double tangent_of(const Charge *charge, const Line *signals, const double *inputs,
                         Line *tangent)
{
    *tangent = line_of(&charge->forms[0], signals);
    for (int i = 1; i < charge->count; i++)
        if (value_of(line_of(&charge->forms[i], signals), inputs) > value_of(*tangent, inputs))
            *tangent = line_of(&charge->forms[i], signals);
    double size = value_of(*tangent, inputs);
    for (int j = 0; j <= STEPS; j++)
        tangent->of[j] *= charge->weight * (charge->squared ? 2 * size : 1);
    tangent->of[STEPS] -= charge->squared ? charge->weight * size * size : 0;
    return value_of(*tangent, inputs);
}

/* Adds the tangent of the whole cost at the inputs, and returns that cost. */
static double cut(Lp *lp, const Task *task, const Path *path, const double *inputs)
{
    Line total = {{0}};
    double cost = 0;
    for (int i = 0; i < task->charges.count; i++) {
        const Charge *charge = &task->charges.items[i];
        for (int step = charge->first; step <= charge->last; step++) {
            Line tangent;
            cost += tangent_of(charge, path->signals[step], inputs, &tangent);
            for (int j = 0; j <= STEPS; j++)
                total.of[j] += tangent.of[j];
        }
    }
    add_line(lp, total, STEPS, -INFINITY, 0);
    return cost;
}

/* The least cost along the path, if that is below `best`. */
static double improve(Arena *arena, const Task *task, const Path *path, double best)
{
    Lp lp = {.arena = arena};
    for (int j = 0; j < STEPS; j++)
        lp_add_column(&lp, -1, 1, false);
    lp_add_column(&lp, -INFINITY, INFINITY, false);
    lp.columns.items[STEPS].cost = 1;
    for (int step = 0; step <= STEPS; step++) {
        bool hot = path->signals[step][HOT].of[STEPS] == 1;
        add_line(&lp, path->signals[step][X1], -1, hot ? task->threshold : -6,
                 hot ? 6 : task->threshold - BAND);
    }
    cut(&lp, task, path, (double[STEPS]){0});
    for (int round = 0; round < 500; round++) {
        LpResult result = lp_solve(&lp, (LpOptions){.relax = true});
        if (result.status == LP_INFEASIBLE)
            return best;
        assert_int_equal(result.status, LP_OPTIMAL);
        best = fmin(best, cut(&lp, task, path, result.point));
        if (result.cost >= best - 2e-6 * (1 + fabs(best)))
            return best;
    }
    fail_msg("the cutting planes do not converge");
    return NAN;
}

static double least_cost(Arena *arena, const Task *task)
{
    double best = INFINITY;
    for (int modes = task->start[X1] >= task->threshold; modes < 2 << STEPS; modes += 2) {
        for (int choices = 0; choices < 1 << task->control_horizon; choices++) {
            Path path = path_of(task, modes, choices);
            best = improve(arena, task, &path, best);
        }
    }
    return best;
}

static void every_cost_has_its_least_value(void **state)
{
    (void)state;
    const char *wanted = getenv("MLDC_MODELS");
    int count = wanted ? (int)strtol(wanted, NULL, 10) : 300;
    int feasible = 0;
    int failures = 0;
    for (int seed = 0; seed < count; seed++) {
        Arena *arena = arena_child(test_arena());
        Task task = random_task(arena, &(Dice){(uint64_t)seed * 7919});
        write_file("m.hys", task.model);
        write_file("prices.csv", task.prices);
        double expected = least_cost(arena, &task);
        json_t *answer = ask("mpc m.hys %s", task.options);
        double cost = strcmp(status_of(answer), "optimal") == 0      ? optimum(answer)
                      : strcmp(status_of(answer), "infeasible") == 0 ? INFINITY
                                                                     : NAN;
        feasible += isfinite(expected);
        if (cost != expected &&
            !(fabs(cost - expected) <= 1e-5 * (1 + fabs(fmin(cost, expected))))) {
            print_error("seed %d: %s at %.9g, not %.9g\n", seed, status_of(answer), cost, expected);
            fprintf(stderr, "%s\n%s%s", task.options, task.model, task.prices);
            failures++;
        }
        arena_free(arena);
    }
    assert_int_equal(failures, 0);
    assert_true(feasible > count / 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_cost_has_its_least_value)};
    return RUN_TESTS(tests);
}
