/* Plots, drawn by the real gnuplot; a stand-in shows the script and plays the failures. */
#include "answer.h"

static void write_plant(const char *quantity)
{
    write_model(arena_printf(test_arena(),
                             "STATE { REAL x_1 [0, 9] (quantity = \"%s\"); BOOL on; TERNARY seen; }"
                             "INPUT { REAL q [0, 1]; }",
                             quantity),
                "CONTINUOUS { x_1 = x_1 + q; } AUTOMATA { on = ~on; seen = on; }");
}

static Run plot_to(const char *path)
{
    return run("mldc sim m.hys --u 1 --steps 4 --plot '%s'", path);
}

static Run plot_with(const char *stand_in)
{
    assert_status(run("mkdir -p bin"), 0);
    write_file("bin/gnuplot", arena_printf(test_arena(), "#!/bin/sh\n%s\n", stand_in));
    return run(
        "chmod +x bin/gnuplot; PATH=$PWD/bin:$PATH mldc sim m.hys --u 1 --steps 2 --plot out.svg");
}

/* Each on a line of its own, as an XML parser reads them. */
static const char *texts_of(const char *path)
{
    Run result = run("/usr/bin/python3 -X utf8 -c 'import sys, xml.etree.ElementTree as T\n"
                     "for e in T.parse(sys.argv[1]).iterfind(\".//{*}text\"):\n"
                     "    print(\"\".join(e.itertext()).strip())' '%s'",
                     path);
    assert_status(result, 0);
    return result.out;
}

static void svg_and_png(void **state)
{
    (void)state;
    write_plant("level (m)");
    Run result = plot_to("a plot.svg");
    assert_status(result, 0);
    assert_string_equal(result.err, "");
    const char *texts = texts_of("a plot.svg");
    static const char *const labels[] = {"\nlevel (m)\n", "\nx_1\n", "\non\n", "\nunknown\n",
                                         "\nstep\n"};
    for (int i = 0; i < COUNT_OF(labels); i++)
        assert_contains(texts, labels[i]);
    assert_status(plot_to("out.PNG"), 0);
    assert_memory_equal(read_file("out.PNG"), "\x89PNG", 4);
}

static void what_is_held_is_drawn_as_steps(void **state)
{
    (void)state;
    write_plant("level");
    assert_status(plot_with("cat"), 0);
    const char *script = read_file("out.svg");
    assert_contains(script, "$v0 << END\n0 0\n1 1\n2 2\nEND\n");
    assert_contains(script, "$v0 with lines");
    assert_contains(script, "$v1 << END\n0 0\n1 1\n2 0\nEND\n");
    assert_contains(script, "$v1 with steps");
    assert_contains(script, "$v2 << END\n0 0.5\n1 0\n2 1\nEND\n");
    assert_contains(script, "$v2 with steps");
    assert_contains(script, "$v3 << END\n0 1\n2 1\nEND\n"); /* to the end of the last step */
    assert_contains(script, "$v3 with steps");

    write_model("STATE { REAL x; } INPUT { REAL q; } OUTPUT { REAL level, cost; }",
                "AUX { REAL z; } LINEAR { z = x + q; } CONTINUOUS { x = z; }"
                "OUTPUT { level = z; cost = 2*q; }");
    assert_status(plot_with("cat"), 0);
    assert_contains(read_file("out.svg"), "$v2 with lines");
    assert_contains(read_file("out.svg"), "$v3 with steps");
}

static void any_label_stays_text(void **state)
{
    (void)state;
    static const char *const labels[] = {
        "it's `echo hello` @home", "'quoted'; print 1 #",   "''`echo hello`''' @home \\",
        "a<b & c>d </text>",       "x^2_i {/Bold y} 100%s", "\u00B0C \u6E29\u5EA6",
    };
    for (int i = 0; i < COUNT_OF(labels); i++) {
        write_plant(labels[i]);
        assert_status(plot_to("out.svg"), 0);
        assert_contains(texts_of("out.svg"), labels[i]);
    }
}

static void odd_runs_still_plot(void **state)
{
    (void)state;
    write_plant("level");
    assert_status(run("mldc sim m.hys --u 1 --steps 0 --plot none.svg"), 0);
    assert_contains(texts_of("none.svg"), "level");
    assert_status(run("mldc sim m.hys --u 1 --steps 20 --plot cut.svg"), 2);
    assert_contains(texts_of("cut.svg"), "level");
    write_model("STATE { BOOL b(30); }", "AUTOMATA { b = ~b; }");
    Run result = run("mldc sim m.hys --plot many.svg");
    assert_status(result, 0);
    assert_contains(result.err, "the plot has room for 20 of the 30 variables");
}

static void failures_leave_the_old_file(void **state)
{
    (void)state;
    write_plant("level");
    write_file("out.svg", "old");
    assert_refused(run("PATH=$PWD/nowhere \"$MLDC\" sim m.hys --u 1 --plot out.svg"),
                   "apt install gnuplot-nox");
    Run result = plot_with("grep -q plot || exit 0; echo '<svg'; echo 'out of ink' >&2; exit 1");
    assert_status(result, 1);
    assert_contains(result.err, "gnuplot failed: out of ink");
    assert_contains(plot_with("exit 0").err, "gnuplot drew nothing");
    assert_string_equal(read_file("out.svg"), "old");
    assert_refused(plot_to("out.pdf"), "--plot needs a file that ends in .svg or .png");
    result = plot_to("absent/out.svg");
    assert_status(result, 1);
    assert_contains(result.err, "absent/out.svg");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(svg_and_png),
        cmocka_unit_test(what_is_held_is_drawn_as_steps),
        cmocka_unit_test(any_label_stays_text),
        cmocka_unit_test(odd_runs_still_plot),
        cmocka_unit_test(failures_leave_the_old_file),
    };
    return RUN_TESTS(tests);
}
