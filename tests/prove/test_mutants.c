/* Changes saved matrices one coefficient at a time, and holds each verdict against the oracle: a
 * refutation's point must be a real difference, and a mutant that is proved must show none. */
#include <string.h>

#include "ask.h"
#include "emit/emit.h"
#include "mutate.h"
#include "oracle.h"

enum { POINTS = 60 };

typedef struct {
    int refuted[MUTATION_COUNT];
    int proved[MUTATION_COUNT];
} Tally;

static double value_in(const json_t *refutation, const char *name)
{
    for (const char *const *key = (const char *const[]){"x", "u", "aux", NULL}; *key; key++) {
        const json_t *value = json_object_get(json_object_get(refutation, *key), name);
        if (json_is_string(value))
            return json_string_value(value)[0] == 'u' ? TRUTH_UNKNOWN
                                                      : json_string_value(value)[0] == 't';
        if (value)
            return json_number_value(value);
    }
    return 0;
}

static void confirm_refutation(Arena *arena, const Model *model, const Mld *mutant, Reply reply)
{
    const json_t *refutation = json_object_get(reply.json, "refutation");
    assert_true(json_number_value(json_object_get(refutation, "line")) >= 1);
    const char *by_rows = json_string_value(json_object_get(refutation, "by_rows"));
    assert_string_not_equal(by_rows, json_string_value(json_object_get(refutation, "by_source")));
    /* The oracle tries only legal patterns of a TERNARY. */
    if (strstr(json_string_value(json_object_get(refutation, "by_source")), "unknown or true"))
        return;
    double *point = NEW_ARRAY(arena, double, model->variables.count);
    for (int id = 0; id < model->variables.count; id++)
        point[id] = value_in(refutation, model->variables.items[id].name);
    if (compare_at(arena, model, mutant, point) != POINT_DIFFERENT)
        fail_msg("a false alarm: %s", reply.text);
}

static void judge(Arena *arena, Compiled compiled, const Mld *mutant, Mutation mutation,
                  Tally *tally)
{
    Buffer saved = {.arena = arena};
    assert_true(emit_json(&saved, mutant, "m"));
    write_file("mutant.json", buffer_text(&saved));
    Reply reply = ask_verify(arena, compiled.model, compiled.mld, "mutant.json");
    if (reply.outcome == OUTCOME_REFUTED) {
        confirm_refutation(arena, compiled.model, mutant, reply);
        tally->refuted[mutation]++;
        return;
    }
    if (reply.outcome != OUTCOME_DONE)
        fail_msg("no verdict on mutation %d: %s", mutation, reply.text);
    tally->proved[mutation]++;
    Dice dice = {1};
    for (int i = 0; i < POINTS; i++)
        assert_int_not_equal(
            compare_at(arena, compiled.model, mutant, random_point(arena, &dice, compiled.model)),
            POINT_DIFFERENT);
}

static void try_all_mutants(const char *text, Options options)
{
    Compiled compiled = compile_text(test_arena(), text, options);
    assert_non_null(compiled.mld);
    Tally tally = {0};
    int kinds = options.tight ? MUTATION_HALVED_BIG_M : MUTATION_COUNT;
    for (int row = 0; row < mutable_rows(compiled.mld); row++)
        for (int mutation = 0; mutation < kinds; mutation++)
            for (int entry = 0; entry < compiled.mld->column_count; entry++) {
                Arena *arena = arena_child(test_arena());
                const Mld *mutant = mutate(arena, compiled.mld, (Mutation)mutation, row, entry);
                if (mutant)
                    judge(arena, compiled, mutant, (Mutation)mutation, &tally);
                arena_free(arena);
            }
    int refuted = 0;
    int proved = 0;
    for (int mutation = 0; mutation < kinds; mutation++) {
        if (mutation != MUTATION_ENLARGED_BIG_M)
            assert_true(tally.refuted[mutation] > 0);
        refuted += tally.refuted[mutation];
        proved += tally.proved[mutation];
    }
    assert_int_equal(tally.refuted[MUTATION_ENLARGED_BIG_M], 0);
    assert_true(options.tight || tally.proved[MUTATION_ENLARGED_BIG_M] > 0);
    print_message("%d mutants refuted, %d proved, of which %d have an enlarged big-M\n", refuted,
                  proved, tally.proved[MUTATION_ENLARGED_BIG_M]);
}

static const char *four_rules(void)
{
    return system_text(
        "STATE { REAL h [0, 8], v [-2, 2]; BOOL on; } INPUT { REAL q [0, 1]; BOOL go; }"
        "OUTPUT { REAL y; BOOL alarm; }",
        "AUX { BOOL low, high, run; REAL z, l; }\n"
        "AD { low = h <= 2; high = h + v >= 6; }\n"
        "LOGIC { run = low | on & ~high; }\n"
        "LINEAR { l = 0.5*v + (REAL low & go) - 1; }\n"
        "DA { z = { IF run & go THEN 3*q + 0.5 ELSE l }; }\n"
        "CONTINUOUS { h = 0.9*h + z + 0.1; v = -v + q; }\n"
        "AUTOMATA { on = ~run; }\n"
        "OUTPUT { y = h - 1; alarm = high & on; }\n"
        "MUST { y + q <= 7; high -> ~go; }");
}

static void the_four_rules_with_b5(void **state)
{
    (void)state;
    try_all_mutants(four_rules(), (Options){.constants = CONSTANTS_DIRECT});
}

static void the_four_rules_with_named_constants(void **state)
{
    (void)state;
    try_all_mutants(four_rules(), (Options){.constants = CONSTANTS_NAMED});
}

static void the_tight_form(void **state)
{
    (void)state;
    try_all_mutants(four_rules(), (Options){.constants = CONSTANTS_DIRECT, .tight = true});
}

static void extrema_and_comparisons(void **state)
{
    (void)state;
    try_all_mutants(
        system_text("STATE { REAL x(2) [-4, 4]; } INPUT { REAL u [-3, 3]; }"
                    "OUTPUT { BOOL near; }",
                    "CONTINUOUS { x = [x(1) + max(-1, min(1, u)); abs(x(1)) - x(2)]; }\n"
                    "OUTPUT { near = x(1) < 1 & x(2) >= u; }"),
        (Options){.constants = CONSTANTS_DIRECT});
}

static void ternary_logic(void **state)
{
    (void)state;
    try_all_mutants(system_text("STATE { TERNARY s; REAL x [-2, 2]; } INPUT { TERNARY t; }"
                                "OUTPUT { REAL y; } PARAMETER { REAL k(TERNARY) = [1; 4; 2]; }",
                                "AUX { TERNARY v; REAL z; }\n"
                                "LOGIC { v = ~s & t | x >= 1; }\n"
                                "DA { z = { IF v == UNKNOWN THEN x ELSE 1 }; }\n"
                                "CONTINUOUS { x = z; } AUTOMATA { s = ~v; } OUTPUT { y = k(t); }"),
                    (Options){.constants = CONSTANTS_DIRECT});
}

static void sampling_and_resets(void **state)
{
    (void)state;
    try_all_mutants(system_text("STATE { REAL p [-4, 4], v [-4, 4]; } INPUT { BOOL stop; }"
                                "PARAMETER { REAL MLD_Ts = 0.5; }",
                                "CONTINUOUS { p'dot = v; v'dot = -2*p - v + 1; }\n"
                                "BREAK { v => 0 WHEN stop; v => -0.5*v WHEN p <= -2; }"),
                    (Options){.constants = CONSTANTS_DIRECT});
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_four_rules_with_b5),
        cmocka_unit_test(the_four_rules_with_named_constants),
        cmocka_unit_test(the_tight_form),
        cmocka_unit_test(extrema_and_comparisons),
        cmocka_unit_test(ternary_logic),
        cmocka_unit_test(sampling_and_resets),
    };
    return RUN_TESTS(tests);
}
