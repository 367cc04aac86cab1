/* On small random models, mpc and reach against two searches that try everything and share none of
 * their code: every input sequence through the evaluator, and every value of the classic rows'
 * binaries with a linear program for the rest. MLDC_MODELS sets how many models are tried. */
#include <stdlib.h>
#include <string.h>

#include "control/answers.h"
#include "control/random_model.h"
#include "eval/evaluator.h"
#include "lp/lp.h"
#include "tight/tight.h"

enum { INPUT_HORIZON = 5, BINARY_HORIZON = 3, STATES = 3 };

typedef struct {
    Arena *arena;
    int seed;
    const char *text;
    Compiled compiled;
    double start[STATES], reference[STATES], weights[STATES];
    double input_weight;
    bool infinity_norm;
} Trial;

static int model_count(void)
{
    const char *text = getenv("MLDC_MODELS");
    return text ? (int)strtol(text, NULL, 10) : 150;
}

static Trial new_trial(int seed, bool real_input)
{
    Dice dice = {(uint64_t)seed * 7919 + real_input};
    Trial trial = {.arena = arena_child(test_arena()), .seed = seed};
    trial.text = random_model(trial.arena, &dice, real_input);
    trial.compiled =
        compile_text(trial.arena, trial.text, (Options){.constants = CONSTANTS_DIRECT});
    if (!trial.compiled.mld)
        fail_msg("%s\n%s", trial.text, trial.compiled.messages);
    write_file("random.hys", trial.text);
    for (int i = 0; i < STATES; i++) {
        trial.start[i] = i < 2 ? roll_tenths(&dice, 4) : roll(&dice, 2);
        trial.reference[i] = i < 2 ? roll_tenths(&dice, 3) : roll(&dice, 2);
        trial.weights[i] = roll(&dice, 4) * 0.5;
    }
    trial.input_weight = roll(&dice, 3) * 0.1;
    trial.infinity_norm = roll(&dice, 3) == 0;
    return trial;
}

static void check_cost(const Trial *trial, const char *who, double cost, double expected)
{
    if (cost != expected && !(fabs(cost - expected) <= 1e-5 * (1 + fmin(cost, expected))))
        fail_msg("seed %d: %s gives %.9g, exhaustive search %.9g\n%s", trial->seed, who, cost,
                 expected, trial->text);
}

static void check_mpc(const Trial *trial, int horizon, double expected)
{
    const char *command = arena_printf(
        trial->arena,
        "mpc random.hys --horizon %d --x0=%g,%g,%g --ref=%g,%g,%g --state-weight %g,%g,%g "
        "--input-weight %g --norm %s",
        horizon, trial->start[0], trial->start[1], trial->start[2], trial->reference[0],
        trial->reference[1], trial->reference[2], trial->weights[0], trial->weights[1],
        trial->weights[2], trial->input_weight, trial->infinity_norm ? "inf" : "1");
    json_t *answer = ask("%s", command);
    check_cost(trial, command, strcmp(status_of(answer), "infeasible") ? optimum(answer) : INFINITY,
               expected);
}

typedef struct {
    const Trial *trial;
    Evaluator *evaluator;
    Ints states, inputs;
    double *rows[INPUT_HORIZON + 1];
    double best;
    int first_hit; /* the earliest step with x1 >= its reference + 0.005 and s */
    bool met_band;
} Runs;

static double combine(const Trial *trial, double norm, double size)
{
    return trial->infinity_norm ? fmax(norm, size) : norm + size;
}

static void try_inputs(Runs *runs, int step, double cost)
{
    const Trial *trial = runs->trial;
    double *values = runs->rows[step];
    if (step < runs->first_hit && values[runs->states.items[2]] == 1 &&
        values[runs->states.items[0]] >= trial->reference[0] + 0.00512345)
        runs->first_hit = step;
    if (step == INPUT_HORIZON) {
        runs->best = fmin(runs->best, cost);
        return;
    }
    for (int choice = 0; choice < 4; choice++) {
        double *next = runs->rows[step + 1];
        double inputs = 0;
        for (int i = 0; i < 2; i++) {
            values[runs->inputs.items[i]] = choice >> i & 1;
            inputs = combine(trial, inputs, trial->input_weight * (choice >> i & 1));
        }
        StepFaults faults = evaluator_step(runs->evaluator, values, next);
        runs->met_band = runs->met_band || faults.in_band >= 0;
        bool admitted = faults.violated < 0;
        double states = 0;
        for (int i = 0; i < STATES; i++) {
            double value = next[runs->states.items[i]];
            admitted = admitted && fabs(value) <= 6 + 1e-9;
            states = combine(trial, states, trial->weights[i] * fabs(value - trial->reference[i]));
        }
        if (admitted)
            try_inputs(runs, step + 1, cost + inputs + states);
    }
}

static void check_reach(const Trial *trial, int expected)
{
    json_t *answer =
        ask("reach random.hys --horizon %d --x0=%g,%g,%g --to 's & x1 >= %g + 0.00512345'",
            INPUT_HORIZON, trial->start[0], trial->start[1], trial->start[2], trial->reference[0]);
    bool found = strcmp(status_of(answer), "unreachable") != 0;
    check_cost(trial, "reach", found ? number_in(answer, "steps") : INPUT_HORIZON + 1, expected);
}

static void agrees_with_every_input_sequence(void **state)
{
    (void)state;
    int feasible = 0;
    int reached = 0;
    for (int seed = 0; seed < model_count(); seed++) {
        Trial trial = new_trial(seed, false);
        const Model *model = trial.compiled.model;
        Runs runs = {&trial,
                     evaluator_new(trial.arena, model),
                     model_vector(trial.arena, model, KIND_STATE),
                     model_vector(trial.arena, model, KIND_INPUT),
                     .best = INFINITY,
                     .first_hit = INPUT_HORIZON + 1};
        for (int step = 0; step <= INPUT_HORIZON; step++)
            runs.rows[step] = NEW_ARRAY(trial.arena, double, model->variables.count);
        for (int i = 0; i < STATES; i++)
            runs.rows[0][runs.states.items[i]] = trial.start[i];
        try_inputs(&runs, 0, 0);
        /* The evaluator goes through a band, and a plan does not. */
        if (!runs.met_band) {
            check_mpc(&trial, INPUT_HORIZON, runs.best);
            check_reach(&trial, runs.first_hit);
            feasible += isfinite(runs.best);
            reached += runs.first_hit > 0 && runs.first_hit <= INPUT_HORIZON;
        }
        arena_free(trial.arena);
    }
    assert_true(feasible > model_count() / 2 && reached > model_count() / 10);
}

/* The row, less the column `less` unless that is -1, lies in [min, 0]. */
static void add_row(Lp *lp, const Row *row, int first, int less, double min)
{
    LpTerms terms = {0};
    for (int i = 0; i < row->count; i++)
        PUSH(lp->arena, terms,
             ((LpTerm){first + row->entries[i].column, row->entries[i].value.value}));
    if (less >= 0)
        PUSH(lp->arena, terms, ((LpTerm){less, -1}));
    lp_add_row(lp, terms.items, terms.count, min - row->constant.value, -row->constant.value);
}

static void add_norm(Lp *lp, const Trial *trial, int first, const double *weights,
                     const double *references)
{
    int size = -1;
    for (int i = 0; i < STATES; i++) {
        if (i == 0 || !trial->infinity_norm)
            size = lp_add_column(lp, 0, INFINITY, false);
        lp->columns.items[size].cost = 1;
        for (int sign = -1; sign <= 1; sign += 2)
            lp_add_row(lp, (LpTerm[]){{first + i, sign * weights[i]}, {size, -1}}, 2, -INFINITY,
                       sign * weights[i] * references[i]);
    }
}

static Lp textbook_program(const Trial *trial, const Mld *mld)
{
    Lp lp = {.arena = trial->arena};
    int width = mld->column_count;
    for (int j = 0; j < BINARY_HORIZON * width + STATES; j++) {
        Range bounds = mld->bounds[mld->variable[j % width]];
        lp_add_column(&lp, j < STATES ? trial->start[j] : bounds.min.value,
                      j < STATES ? trial->start[j] : bounds.max.value,
                      mld_is_binary(mld, j % width));
    }
    double weight = trial->input_weight;
    for (int first = 0; first < BINARY_HORIZON * width; first += width) {
        for (int i = 0; i < mld->constraints.count; i++)
            add_row(&lp, &mld->constraints.items[i], first, -1, -INFINITY);
        for (int i = 0; i < STATES; i++)
            add_row(&lp, &mld->updates[i], first, first + width + i, 0);
        add_norm(&lp, trial, first + width, trial->weights, trial->reference);
        add_norm(&lp, trial, first + STATES, (double[]){weight, weight, weight},
                 (double[]){0, 0, 0});
    }
    return lp;
}

/* Only what has no point, or none below the best so far, is left untried. */
static double try_binaries(Lp *lp, int next, double best)
{
    LpResult result = lp_solve(lp, (LpOptions){.relax = true});
    if (result.status == LP_INFEASIBLE || result.cost >= best - 1e-9)
        return best;
    assert_int_equal(result.status, LP_OPTIMAL);
    LpColumn *columns = lp->columns.items;
    while (next < lp->columns.count &&
           (!columns[next].integer || columns[next].min == columns[next].max))
        next++;
    if (next == lp->columns.count)
        return result.cost;
    for (int truth = 0; truth < 2; truth++) {
        columns[next].min = columns[next].max = truth != (result.point[next] > 0.5);
        best = try_binaries(lp, next + 1, best);
    }
    columns[next].min = 0;
    columns[next].max = 1;
    return best;
}

static void agrees_with_every_value_of_the_binaries(void **state)
{
    (void)state;
    int feasible = 0;
    for (int seed = 0; seed < model_count(); seed++) {
        Trial trial = new_trial(seed, true);
        Lp classic = textbook_program(&trial, trial.compiled.mld);
        double best = try_binaries(&classic, 0, INFINITY);
        feasible += isfinite(best);
        check_mpc(&trial, BINARY_HORIZON, best);

        Lp tight = textbook_program(&trial, mld_tighten(trial.compiled.mld));
        LpResult result = lp_solve(&tight, (LpOptions){0});
        check_cost(&trial, "the tight form",
                   result.status == LP_INFEASIBLE ? INFINITY : result.cost, best);
        arena_free(trial.arena);
    }
    assert_true(feasible > model_count() / 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(agrees_with_every_input_sequence),
        cmocka_unit_test(agrees_with_every_value_of_the_binaries),
    };
    return RUN_TESTS(tests);
}
