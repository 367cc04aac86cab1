/* Each limit's refusal, and large models below the limits, under caps on memory, stack and
 * processor time. The caps are far above what is needed: they catch a runaway, and time nothing. */
#include <string.h>

#include "support.h"

/* AddressSanitizer reserves terabytes of addresses, so there the cap is on resident memory. */
#ifdef __SANITIZE_ADDRESS__
#define CAPS "ulimit -t 300; export ASAN_OPTIONS=exitcode=99:hard_rss_limit_mb=8000; "
#else
#define CAPS "ulimit -t 60; ulimit -v 2500000; ulimit -s 2048; "
#endif

static Buffer text;

static void start(const char *head)
{
    text = (Buffer){.arena = test_arena()};
    put_text(&text, head);
}

/* In `piece`, @ stands for the turn, from 1, and $ for the one after it. */
static void repeat(int count, const char *piece, const char *tail)
{
    for (int turn = 1; turn <= count; turn++) {
        for (const char *c = piece; *c; c++) {
            if (*c == '@' || *c == '$')
                put_int(&text, turn + (*c == '$'));
            else
                put_char(&text, *c);
        }
    }
    put_text(&text, tail);
}

static Run compile(const char *flags)
{
    write_file("model.hys", buffer_text(&text));
    return run(CAPS "mldc model.hys -5 -v3 -mout %s", flags);
}

static void assert_refused(const char *message)
{
    Run result = compile("");
    assert_status(result, 1);
    assert_contains(result.err, message);
}

static void assert_compiles(const char *flags, const char *sizes)
{
    Run result = compile(flags);
    assert_status(result, 0);
    assert_contains(result.err, sizes);
}

#define FACE "SYSTEM m { INTERFACE { "
#define BODY FACE "INPUT { REAL x [0, 1]; BOOL a; } } IMPLEMENTATION { AUX { INDEX i, j; } "

static void a_file_may_not_be_too_large(void **state)
{
    (void)state;
    assert_contains(run(CAPS "truncate -s 65M big.hys; mldc big.hys").err, "limit of 64 MB");
    assert_contains(run(CAPS "yes | mldc").err, "limit of 64 MB");
    start(FACE "INPUT { REAL ");
    repeat(1001, "x", "; } } }");
    assert_refused("limit of 1000 characters");
}

static void nesting_is_limited(void **state)
{
    (void)state;
    static const char *const nests[][3] = {
        {"(", "a", ")"}, {"~", "a", ""},     {"[", "a", "]"},        {"all(", "a", ")"},
        {"", "a", "'"},  {"a -> ", "a", ""}, {"a & (a | ", "a", ")"}};
    for (int i = 0; i < COUNT_OF(nests); i++) {
        for (int deep = 0; deep < 2; deep++) {
            start(BODY "MUST { ");
            repeat(deep ? 200000 : 450, nests[i][0], nests[i][1]);
            repeat(deep ? 200000 : 450, nests[i][2], "; } } }");
            if (deep)
                assert_refused("nested deeper than the limit of 1000");
            else
                assert_compiles("-ssim -o out.h", "nu = 2");
        }
    }
}

static void expansion_is_limited(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {FACE "STATE { REAL x(1e12); } } }", "past the limit of 4000000 entries"},
        {FACE "STATE { REAL x(1e6, 1e6); } } }", "larger than the limit of 4000000 entries"},
        {FACE "STATE { REAL x(3e6); } } }", "more than the limit of 2000000 scalars"},
        {BODY "MUST { x <= (1:1e15); } } }", "longer than the limit of 4000000 entries"},
        {BODY "MUST { x <= (1:1e5)'*(1:1e5); } } }", "larger than the limit of 4000000 entries"},
        {BODY "MUST { FOR (i = 1:1e5) { FOR (j = 1:1e5) { a; } } } } }", "limit of 4000000 turns"},
        {BODY "MUST { FOR (i = 1:3e6) { a; a; } } } }", "limit of 4000000 scalar items"},
        {BODY "MUST { FOR (i = 1:1e5) { x <= sum(1:1e5); } } } }", "limit of 30000000 terms"},
        {BODY "MUST { x <= ((1:2000)'*(1:2000))^2; } } }", "limit of 30000000 terms"},
        {FACE "PARAMETER { REAL A(170, 170), B = A*A; } } }", "limit of 4000000 operations"},
        {FACE "STATE { REAL x(1001); } PARAMETER { REAL MLD_Ts = 1; } } IMPLEMENTATION {"
              " CONTINUOUS { x'dot = x([2:1001, 1]); } } }",
         "1001 coupled states pass the limit of 1000"},
    };
    for (int i = 0; i < COUNT_OF(cases); i++) {
        start(cases[i][0]);
        assert_refused(cases[i][1]);
    }
}

static void write_tower(int height, const char *instances)
{
    for (int i = 0; i < height; i++)
        write_file(arena_printf(test_arena(), "m%d.hys", i),
                   arena_printf(test_arena(), FACE "MODULE { m%d %s; } } }", i + 1, instances));
    write_file(arena_printf(test_arena(), "m%d.hys", height), "SYSTEM m { }");
    start(FACE "MODULE { m0 M; } } }");
}

static void modules_are_limited(void **state)
{
    (void)state;
    write_tower(63, "A");
    assert_compiles("", "nx = 0");
    write_tower(64, "A");
    assert_refused("nested deeper than the limit of 64");
    write_tower(40, "A, B");
    assert_refused("limit of 100000 instances");
    start("");
    repeat(600, "A", "");
    write_tower(2, buffer_text(&text));
    assert_refused("path is longer than the limit of 1000");
}

#define EVERY_OUTPUT "-ssim -o out.json -o out.h"

static void a_sum_may_have_100000_terms(void **state)
{
    (void)state;
    start(FACE "INPUT { REAL x0 [0, 1]");
    repeat(100000, ", x@ [0, 1]", "; } } IMPLEMENTATION { AUX { BOOL d; } AD { d = x0");
    repeat(100000, " + x@", " <= 1; } } }");
    assert_compiles(EVERY_OUTPUT, "nu = 100001, ny = 0, nd = 1, nz = 0, ne = 2");
}

static void a_chain_may_have_100000_definitions_in_reverse(void **state)
{
    (void)state;
    start(FACE "INPUT { REAL z100001 [0, 1]; } } IMPLEMENTATION { AUX { BOOL d; ");
    repeat(100000, "REAL z@;", "} AD { d = z1 <= 5; } LINEAR { ");
    repeat(100000, "z@ = z$ + 1;\n", "} } }");
    assert_compiles(EVERY_OUTPUT " --no-row-info", "nz = 100000, ne = 200002");
    start(FACE "PARAMETER { REAL p100001 = 0");
    repeat(100000, ", p@ = p$ + 1", "; } } }");
    assert_compiles("-p", "nx = 0");
}

static void a_symbolic_chain_gives_output_of_linear_size(void **state)
{
    (void)state;
    start(FACE "INPUT { REAL z1 [0, 1]; BOOL a; } PARAMETER { REAL k; } } IMPLEMENTATION { AUX {");
    repeat(2000, "REAL z$;", "} DA { ");
    repeat(2000, "z$ = { IF a THEN k*z@ + 1 ELSE z@/k };\n", "} } }");
    assert_compiles("-ssim", "nz = 2000, ne = 8000");
    assert_in_range(strlen(read_file("out.m")), 2000, 2000 * 6000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_file_may_not_be_too_large),
        cmocka_unit_test(nesting_is_limited),
        cmocka_unit_test(expansion_is_limited),
        cmocka_unit_test(modules_are_limited),
        cmocka_unit_test(a_sum_may_have_100000_terms),
        cmocka_unit_test(a_chain_may_have_100000_definitions_in_reverse),
        cmocka_unit_test(a_symbolic_chain_gives_output_of_linear_size),
    };
    return RUN_TESTS(tests);
}
