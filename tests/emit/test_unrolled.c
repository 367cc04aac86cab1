/* What `mldc unroll` prints compiles to the same MLD, and unrolling that again adds nothing. */
#include "emit/specimens.h"

static const char *unroll(const char *arguments, const char *path)
{
    Run result = run("mldc unroll %s", arguments);
    assert_status(result, 0);
    write_file(path, result.out);
    return result.out;
}

static void check_specimens(const char *flags)
{
    Specimens all = specimens();
    Buffer checks = {.arena = test_arena()};
    for (int i = 0; i < all.count; i++) {
        const Specimen *specimen = &all.items[i];
        unroll(arena_printf(test_arena(), "%s %s", specimen->symbolic, flags), "once.hys");
        const char *twice = unroll(arena_printf(test_arena(), "once.hys %s", flags), "twice.hys");
        assert_lacks(twice, ", line ");
        assert_status(run("mldc %s %s -msource%d && mldc once.hys %s -monce%d && "
                          "mldc twice.hys %s -mtwice%d",
                          specimen->symbolic, flags, i, flags, i, flags, i),
                      0);
        put_format(&checks,
                   "%s S = structure_of('source%d', params);\n"
                   "assert_same_mld(S, structure_of('once%d', params), 1e-13);\n"
                   "assert_same_mld(S, structure_of('twice%d', params), 1e-13);\n",
                   specimen->params, i, i, i);
    }
    octave("%s", buffer_text(&checks));
}

static void the_same_mld_comes_back(void **state)
{
    (void)state;
    check_specimens("-5");
    check_specimens("-a");
}

static void parameters_stay_under_p(void **state)
{
    (void)state;
    check_specimens("-5 -p --discretize=euler");
}

static void added_items_name_their_rule_and_line(void **state)
{
    (void)state;
    write_file("m.hys", "SYSTEM m { INTERFACE { STATE { REAL h [0, 10]; BOOL on; }\n"
                        "INPUT { BOOL a, b; } } IMPLEMENTATION { AUX { REAL z; }\n"
                        "DA { z = { IF a & b THEN h }; }\n"
                        "CONTINUOUS { h = z + 2 + (REAL a | b); }\n"
                        "AUTOMATA { on = a <-> b; } } }");
    const char *text = unroll("m.hys -a", "once.hys");
    static const struct {
        const char *value;
        Rule rule;
        int line;
    } added[] = {{"a & b", RULE_DA_CONDITION, 3},
                 {"2", RULE_CONSTANT_TERM, 4},
                 {"a | b", RULE_CAST, 4},
                 {"a <-> b", RULE_BOOLEAN_EQUATION, 5}};
    for (int i = 0; i < COUNT_OF(added); i++)
        assert_contains(text,
                        arena_printf(test_arena(), " = %s; /* %s, line %d */\n", added[i].value,
                                     rule_name(added[i].rule), added[i].line));
    /* With its constants named it needs no flag. */
    assert_status(run("mldc once.hys -monce"), 0);
}

static void attributes_and_bounds_of_parameters_stay(void **state)
{
    (void)state;
    write_file("m.hys",
               "SYSTEM m { INTERFACE { STATE { TERNARY t;\n"
               "REAL h [0, 10] (start = 2, fixed = FALSE, quantity = \"m\"), x(2) [1, 2]; }\n"
               "PARAMETER { REAL g [0, 1], c(2) [0, 1; 2, inf]; } } IMPLEMENTATION {\n"
               "CONTINUOUS { h = g*h; x = c.*x; } AUTOMATA { t = t; } } }");
    const char *text = unroll("m.hys -5", "once.hys");
    assert_contains(text, "REAL h [0, 10] (start = 2, fixed = FALSE, quantity = \"m\");\n");
    assert_contains(text, "REAL x_2 [1, 2]; /* x(2) */\n");
    assert_contains(text, "BOOL t_possibly (start = TRUE); /* t.possibly */\n");
    assert_contains(text, "BOOL t_certainly; /* t.certainly */\n");
    assert_contains(text, "REAL g [0, 1];\n");
    assert_contains(text, "REAL c(2, 1) [0, 1; 2, inf];\n");
}

static void check_same(const char *model, const char *params)
{
    write_file("m.hys", model);
    unroll("m.hys -5", "once.hys");
    assert_status(run("mldc m.hys -5 -msource_mld && mldc once.hys -5 -monce"), 0);
    octave("params = struct(%s);\n"
           "assert_same_mld(structure_of('source_mld', params), structure_of('once', params), 0);",
           params);
}

static void a_modules_band_is_kept(void **state)
{
    (void)state;
    write_file("part.hys", "SYSTEM part { INTERFACE { STATE { REAL h [0, 1]; BOOL s; }\n"
                           "PARAMETER { REAL MLD_epsilon = 0.01; } } IMPLEMENTATION {\n"
                           "CONTINUOUS { h = h; } AUTOMATA { s = h <= 0.5; } MUST { h < 1; } } }");
    check_same("SYSTEM m { INTERFACE { MODULE { part P; } } IMPLEMENTATION { } }", "");
}

static void names_hide_no_word_that_the_text_needs(void **state)
{
    (void)state;
    check_same("SYSTEM m { INTERFACE { STATE { REAL inf [0, Inf], min [0, 1], formula_1; }\n"
               "PARAMETER { REAL g; } } IMPLEMENTATION {\n"
               "CONTINUOUS { inf = inf; min = g*g*g*g*g*g*g*g*min; formula_1 = min; } } }",
               "'g', 0.5");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_same_mld_comes_back),
        cmocka_unit_test(parameters_stay_under_p),
        cmocka_unit_test(added_items_name_their_rule_and_line),
        cmocka_unit_test(attributes_and_bounds_of_parameters_stay),
        cmocka_unit_test(a_modules_band_is_kept),
        cmocka_unit_test(names_hide_no_word_that_the_text_needs),
    };
    return RUN_TESTS(tests);
}
