/* Runs rules.txt, and checks that wide logic stays small and right. */
#include <string.h>

#include "core/data.h"
#include "eval/evaluator.h"

#define MODEL                                                                          \
    "SYSTEM test { INTERFACE { STATE { REAL x [-4, 6]; BOOL s; } OUTPUT { REAL y; }\n" \
    "INPUT { REAL u [0, 1]; BOOL a, b; } PARAMETER { REAL MLD_Ts = 0.5; } }\n"         \
    "IMPLEMENTATION { %s } }\n"

static const char *short_name(const Mld *mld, int id)
{
    const char *name = mld->model->variables.items[id].name;
    return after(name, "__additional") ? after(name, "__additional") : name;
}

static void put_terms(Buffer *out, const Mld *mld, const Row *row)
{
    for (int i = 0; i < row->count; i++)
        put_format(out, "%.12g %s ", row->entries[i].value.value,
                   short_name(mld, mld->variable[row->entries[i].column]));
}

static void put_equations(Buffer *out, const Mld *mld, const Row *rows, BlockName block)
{
    for (int i = 0; i < mld->blocks[block].count; i++) {
        if (rows[i].item < 0)
            continue;
        put_format(out, "%s := ", short_name(mld, mld->variable[mld->blocks[block].first + i]));
        put_terms(out, mld, &rows[i]);
        if (rows[i].constant.value != 0)
            put_format(out, "%.12g ", rows[i].constant.value);
        out->data[out->length - 1] = '\n';
    }
}

static const char *outcome_of(const char *line)
{
    Options options = {line[1] == 'a' ? CONSTANTS_NAMED : CONSTANTS_DIRECT,
                       .euler = line[1] == 'e'};
    Compiled compiled =
        compile_text(test_arena(), arena_printf(test_arena(), MODEL, line + 3), options);
    const Mld *mld = compiled.mld;
    if (!mld)
        return compiled.messages;
    Buffer out = {.arena = test_arena()};
    for (int id = compiled.model->variables.count; id < mld->model->variables.count; id++)
        put_format(&out, "+ %s: %s\n", rule_name(mld->model->variables.items[id].rule),
                   short_name(mld, id));
    put_equations(&out, mld, mld->updates, BLOCK_X);
    put_equations(&out, mld, mld->outputs, BLOCK_Y);
    for (int i = 0; i < mld->constraints.count; i++) {
        put_terms(&out, mld, &mld->constraints.items[i]);
        put_format(&out, "<= %.12g\n", 0 - mld->constraints.items[i].constant.value);
    }
    return buffer_text(&out);
}

static void each_case_gives_its_rows(void **state)
{
    (void)state;
    Strings lines = project_lines("tests/core/rules.txt");
    int cases = 0;
    int failures = 0;
    for (int i = 0; i < lines.count; i++) {
        const char *line = lines.items[i];
        if (!*line || *line == '#')
            continue;
        Buffer expected = {.arena = test_arena()};
        while (++i < lines.count && *lines.items[i])
            put_format(&expected, "%s\n", lines.items[i]);
        const char *outcome = outcome_of(line);
        cases++;
        if (strcmp(outcome, buffer_text(&expected)) != 0) {
            print_error("%s gives\n%s", line, outcome);
            failures++;
        }
    }
    assert_true(cases > 20);
    assert_int_equal(failures, 0);
}

/* A # in `term` stands for its index. */
static Compiled compile_chain(const char *head, const char *term, const char *sign, int count)
{
    Buffer text = {.arena = test_arena()};
    put_format(&text,
               "SYSTEM m { INTERFACE { INPUT { BOOL a(%d), b(%d); } } IMPLEMENTATION {"
               " AUX { BOOL d; } %s ",
               count, count, head);
    for (int i = 1; i <= count; i++) {
        put_text(&text, i > 1 ? sign : "");
        for (const char *c = term; *c; c++)
            put_text(&text, *c == '#' ? arena_printf(test_arena(), "(%d)", i) : (char[]){*c, 0});
    }
    put_text(&text, "; } } }");
    return must_compile(buffer_text(&text));
}

static long entries_of(const Mld *mld)
{
    long count = 0;
    for (int i = 0; i < mld->constraints.count; i++)
        count += mld->constraints.items[i].count;
    return count;
}

static const char *const CHAINS[][2] = {
    {"(a# & b#)", " | "}, {"(a# | b#)", " & "},   {"a#", " <-> "}, {"(a# <-> b#)", " | "},
    {"a#", " -> "},       {"(a# & b#)", " <-> "}, {"a#", " & "},
};

static void wide_logic_has_rows_of_linear_size(void **state)
{
    (void)state;
    for (int i = 0; i < COUNT_OF(CHAINS); i++) {
        for (int must = 0; must < 2; must++) {
            const Mld *mld =
                compile_chain(must ? "MUST {" : "LOGIC { d =", CHAINS[i][0], CHAINS[i][1], 1000)
                    .mld;
            assert_in_range(entries_of(mld), 1000, 60 * 1000);
        }
    }
}

static void logic_with_a_small_cnf_gets_no_names(void **state)
{
    (void)state;
    assert_int_equal(compile_chain("MUST {", "(a# & b#)", " | ", 6).mld->constraints.count, 64);
    assert_int_equal(compile_chain("MUST {", "(a# & b#)", " | ", 7).mld->blocks[BLOCK_D].count, 8);
    assert_int_equal(compile_chain("LOGIC { d =", "a#", " & ", 500).mld->blocks[BLOCK_D].count, 1);
    /* 2^20 clauses before reduction, and two after it. */
    assert_int_equal(compile_chain("MUST {", "(a(1) & b#)", " | ", 20).mld->constraints.count, 2);
}

static bool rows_hold(const Mld *mld, const double *point)
{
    for (int i = 0; i < mld->constraints.count; i++)
        if (row_value(&mld->constraints.items[i], point) > 0)
            return false;
    return true;
}

/* The source's value of d must be in the one solution, from which no binary can be flipped. */
static void check_all_inputs(Compiled compiled)
{
    Arena *arena = test_arena();
    const Mld *mld = compiled.mld;
    Evaluator *source = evaluator_new(arena, compiled.model);
    Evaluator *unrolled = evaluator_new(arena, compiled.unrolled);
    double *values = NEW_ARRAY(arena, double, mld->column_count);
    double *next = NEW_ARRAY(arena, double, mld->column_count);
    int inputs = mld->blocks[BLOCK_U].count;
    for (int bits = 0; bits < 1 << inputs; bits++) {
        for (int i = 0; i < inputs; i++)
            values[i] = bits >> i & 1;
        evaluator_step(source, values, next);
        double expected = values[inputs];
        evaluator_step(unrolled, values, next);
        assert_near(values[inputs], expected, 0);
        assert_true(rows_hold(mld, values));
        for (int i = inputs; i < mld->column_count; i++) {
            values[i] = 1 - values[i];
            assert_false(rows_hold(mld, values));
            values[i] = 1 - values[i];
        }
    }
}

static void wide_logic_keeps_its_truth_table(void **state)
{
    (void)state;
    for (int i = 0; i < COUNT_OF(CHAINS); i++)
        check_all_inputs(compile_chain("LOGIC { d =", CHAINS[i][0], CHAINS[i][1], 7));
}

static void a_default_bound_stands_in_for_a_missing_one(void **state)
{
    (void)state;
    Compiled compiled = compile_text(test_arena(),
                                     "SYSTEM m { INTERFACE { INPUT { REAL u, v [0, inf]; } }"
                                     " IMPLEMENTATION { AUX { BOOL d; } AD { d = u + v <= 0; } } }",
                                     (Options){.default_bound = 100});
    assert_non_null(compiled.mld);
    assert_near(compiled.mld->big_m[0][0].min.value, -100, 0);
    assert_near(compiled.mld->big_m[0][0].max.value, 200, 0);
}

static void vectors_list_reals_first_and_introduced_variables_last(void **state)
{
    (void)state;
    const Mld *mld =
        must_compile("SYSTEM m { INTERFACE { STATE { BOOL s; TERNARY t; REAL X(2, 2); BOOL r; }"
                     " INPUT { REAL u; } PARAMETER { REAL MLD_Ts = 1; } } IMPLEMENTATION {"
                     " AUTOMATA { s = s & r; } AUX { REAL z; BOOL d; } LINEAR { z = u'integ; } } }")
            .mld;
    Buffer names = {.arena = test_arena()};
    for (int column = 0; column < mld->column_count; column++)
        put_format(&names, "%s ", short_name(mld, mld->variable[column]));
    assert_string_equal(buffer_text(&names), "X(1,1) X(2,1) X(1,2) X(2,2) u'integ s t.possibly "
                                             "t.certainly r u d _1 z ");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_case_gives_its_rows),
        cmocka_unit_test(wide_logic_has_rows_of_linear_size),
        cmocka_unit_test(logic_with_a_small_cnf_gets_no_names),
        cmocka_unit_test(wide_logic_keeps_its_truth_table),
        cmocka_unit_test(a_default_bound_stands_in_for_a_missing_one),
        cmocka_unit_test(vectors_list_reals_first_and_introduced_variables_last),
    };
    return RUN_TESTS(tests);
}
