/* Makes random models, and finds the evaluator, the rows, verify and check in agreement.
 *
 * MLDC_MODELS sets how many models there are, and MLDC_SEED the first seed. A failure prints its
 * seed and its model.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "ask.h"
#include "generate.h"
#include "mutate.h"
#include "oracle.h"

enum { USUAL_MODELS = 400, POINTS = 8 };

typedef struct {
    int models, twins, ternary, whole, switched, tight;
    int points[POINT_DIFFERENT + 1];
    int refuted, harmless, open; /* mutants */
} Tally;

typedef struct {
    Arena *arena;
    int seed;
    Dice dice;
    Options options;
    const char *text;
    Tally *tally;
} Trial;

static void require(const Trial *trial, bool holds, const char *what, const char *detail)
{
    if (holds)
        return;
    fprintf(stderr, "%s\n%s\n", trial->text, detail);
    fail_msg("seed %d, with %s%s%s: %s", trial->seed,
             trial->options.constants == CONSTANTS_NAMED ? "-a" : "-5",
             trial->options.tight ? " --form=tight" : "",
             trial->options.euler ? " --discretize=euler" : "", what);
}

static const char *point_text(Arena *arena, const Model *model, const double *point)
{
    Buffer out = {.arena = arena};
    for (int id = 0; id < model->variables.count; id++)
        put_format(&out, "%s=%.17g ", model->variables.items[id].name, point[id]);
    return buffer_text(&out);
}

static Compiled compile_and_prove(Trial *trial, const char *text)
{
    trial->text = text;
    Compiled compiled = compile_text(trial->arena, text, trial->options);
    require(trial, compiled.mld != NULL, "it does not compile", compiled.messages);
    Reply reply = ask_verify(trial->arena, compiled.model, compiled.mld, NULL);
    require(trial, reply.outcome == OUTCOME_DONE, "it is not proved", reply.text);
    return compiled;
}

/* Whatever a step shows, check must have found feasible. */
static void compare_with_check(Trial *trial, const Model *model, Reply survey, const double *point)
{
    require(trial, survey.outcome == OUTCOME_DONE, "check misses a step", survey.text);
    double *values = COPY_ARRAY(trial->arena, point, model->variables.count);
    double *next = NEW_ARRAY(trial->arena, double, model->variables.count);
    evaluator_step(evaluator_new(trial->arena, model), values, next);
    for (int id = 0; id < model->variables.count; id++) {
        const Variable *variable = &model->variables.items[id];
        const json_t *list =
            json_object_get(json_object_get(survey.json, "variables"), variable->name);
        bool listed = variable->type == TYPE_REAL;
        for (size_t i = 0; i < json_array_size(list); i++)
            listed |= !strcmp(json_string_value(json_array_get(list, i)), truth_name(values[id]));
        require(trial, listed, "check misses a truth value", survey.text);
        if (variable->kind == KIND_STATE && evaluator_out_of_range(model, id, next[id]))
            require(
                trial,
                strstr(survey.text, arena_printf(trial->arena, "'%s' can leave", variable->name)),
                "check misses a state that leaves its bounds", survey.text);
    }
}

/* The rows are those of the model or of its twin. A mutant of them that differs at one of the
 * points must not be proved. */
static void compare_points(Trial *trial, const Model *model, Compiled rows)
{
    Arena *arena = trial->arena;
    Dice *dice = &trial->dice;
    const Mld *mutant = NULL;
    while (!mutant) {
        Mutation mutation = (Mutation)roll(dice, MUTATION_HALVED_BIG_M);
        int row = roll(dice, mutable_rows(rows.mld));
        mutant = mutate(arena, rows.mld, mutation, row, roll(dice, 4));
    }
    Reply verdict = ask_verify(arena, rows.model, mutant, NULL);
    trial->tally->refuted += verdict.outcome == OUTCOME_REFUTED;
    trial->tally->harmless += verdict.outcome == OUTCOME_DONE;
    trial->tally->open += verdict.outcome == OUTCOME_UNDECIDED;
    Reply survey = ask_check(arena, model, NULL);
    require(trial, survey.outcome != OUTCOME_UNDECIDED, "check is undecided", survey.text);

    for (int i = 0; i < POINTS; i++) {
        const double *point = random_point(arena, dice, model);
        const char *where = point_text(arena, model, point);
        Agreement agreement = compare_at(arena, model, rows.mld, point);
        require(trial, agreement != POINT_DIFFERENT, "the rows differ from the evaluator", where);
        trial->tally->points[agreement]++;
        if (agreement == POINT_SAME_STEP)
            compare_with_check(trial, model, survey, point);
        if (verdict.outcome == OUTCOME_DONE)
            require(trial, compare_at(arena, model, mutant, point) != POINT_DIFFERENT,
                    "a harmful mutant is proved",
                    arena_printf(arena, "%s\n%s", where, verdict.text));
    }
}

static void try_seed(int seed, Tally *tally)
{
    Trial trial = {arena_child(test_arena()), seed, {(uint64_t)seed << 32}, .tally = tally};
    trial.options.constants = one_in(&trial.dice, 2) ? CONSTANTS_NAMED : CONSTANTS_DIRECT;
    trial.options.tight = one_in(&trial.dice, 2);
    trial.options.euler = one_in(&trial.dice, 6);
    if (one_in(&trial.dice, 5)) {
        Twins twins = generate_twins(trial.arena, &trial.dice);
        Compiled scalars = compile_and_prove(&trial, twins.scalars);
        Compiled arrays = compile_and_prove(&trial, twins.arrays);
        assert_int_equal(arrays.model->variables.count, scalars.model->variables.count);
        compare_points(&trial, scalars.model, arrays);
        tally->twins++;
    } else {
        Compiled compiled = compile_and_prove(&trial, generate_scalar(trial.arena, &trial.dice));
        compare_points(&trial, compiled.model, compiled);
        tally->switched += compiled.model->circuits.count > 0;
    }
    tally->models++;
    tally->whole += strstr(trial.text, "INT n") != NULL;
    tally->tight += trial.options.tight;
    tally->ternary += strstr(trial.text, "TERNARY t") != NULL;
    arena_free(trial.arena);
}

static int setting(const char *name, int usual)
{
    const char *text = getenv(name);
    return text ? (int)strtol(text, NULL, 10) : usual;
}

static void random_models_agree(void **state)
{
    (void)state;
    Tally tally = {0};
    int first = setting("MLDC_SEED", 1);
    int count = setting("MLDC_MODELS", USUAL_MODELS);
    for (int seed = first; seed < first + count; seed++)
        try_seed(seed, &tally);
    print_message("%d models proved: %d pairs of twins, %d with ternary logic, %d with INTs, %d "
                  "with modes, %d tight\n"
                  "points: %d with the same step, %d with none, %d not judged\n"
                  "mutants: %d refuted, %d proved, %d undecided\n",
                  tally.models, tally.twins, tally.ternary, tally.whole, tally.switched,
                  tally.tight, tally.points[POINT_SAME_STEP], tally.points[POINT_NO_STEP],
                  tally.points[POINT_UNJUDGED], tally.refuted, tally.harmless, tally.open);
    if (count < USUAL_MODELS)
        return;
    /* The models must not have become too empty to show anything. */
    assert_true(tally.points[POINT_SAME_STEP] > count * POINTS / 2);
    assert_true(tally.points[POINT_NO_STEP] > count * POINTS / 20);
    assert_true(tally.refuted > count / 2 && tally.open <= count / 100);
    assert_true(tally.twins > count / 10 && tally.ternary > count / 4);
    assert_true(tally.whole > count / 4 && tally.switched > count / 40);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(random_models_agree)};
    return RUN_TESTS(tests);
}
