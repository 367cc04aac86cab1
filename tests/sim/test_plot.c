/* Plots, drawn by the real gnuplot; a stand-in shows the script and plays the failures. */
#include "answer.h"

#include <string.h>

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

static Run plot_by(const char *stand_in, const char *options)
{
    assert_status(run("mkdir -p bin"), 0);
    write_file("bin/gnuplot", arena_printf(test_arena(), "#!/bin/sh\n%s\n", stand_in));
    return run("chmod +x bin/gnuplot; PATH=$PWD/bin:$PATH mldc sim m.hys --u 1 --plot out.svg %s",
               options);
}

static Run plot_with(const char *stand_in)
{
    return plot_by(stand_in, "--steps 2");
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
    assert_contains(script, "$v1 << END\n0 0.2\n1 0.2\n1 0.8\n2 0.8\n2 0.2\nEND\n");
    assert_contains(script, "$v1 with filledcurves");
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
        "it's `echo hello` @home",   "'quoted'; print 1 #",   "''`echo hello`''' @home \\",
        "a<b & c>d </text>",         "x^2_i {/Bold y} 100%s", "\u00B0C \u6E29\u5EA6",
        "&#xZZ; &#x41; &#65; &amp;", "a]]>b \\U+0001",
    };
    for (int i = 0; i < COUNT_OF(labels); i++) {
        write_plant(labels[i]);
        assert_status(plot_to("out.svg"), 0);
        assert_contains(texts_of("out.svg"), labels[i]);
    }
    write_model("STATE { BOOL on (quantity = \"&#xZZ; ]]> \xEF\xBF\xBF\"); TERNARY t (quantity = "
                "\"&#x ]]> <\"); }",
                "");
    assert_status(run("mldc sim m.hys --plot out.svg"), 0);
    assert_contains(texts_of("out.svg"), "on: &#xZZ; ]]>");
}

static void odd_runs_still_plot(void **state)
{
    (void)state;
    write_plant("level");
    assert_status(run("mldc sim m.hys --u 1 --steps 0 --plot none.svg"), 0);
    assert_contains(texts_of("none.svg"), "level");
    assert_status(run("mldc sim m.hys --u 1 --steps 20 --plot cut.svg"), 2);
    assert_contains(texts_of("cut.svg"), "level");
    write_model("STATE { BOOL b(50); }", "AUTOMATA { b = ~b; }");
    Run result = run("mldc sim m.hys --plot many.svg");
    assert_status(result, 0);
    assert_contains(result.err,
                    "the plot has room for 48 of the 50 variables, and leaves out b(49), b(50)");
}

static int occurrences(const char *text, const char *part)
{
    int count = 0;
    for (; (text = strstr(text, part)); text++)
        count++;
    return count;
}

static void bools_share_one_panel(void **state)
{
    (void)state;
    write_model("STATE { BOOL a, b; REAL x; } INPUT { BOOL q; }", "AUTOMATA { a = ~a; b = a; }");
    assert_status(plot_with("cat"), 0);
    const char *script = read_file("out.svg");
    assert_int_equal(occurrences(script, "\nplot "), 2);
    assert_contains(script, "set y2tics ('a' 2.5, 'b' 1.5, 'q' 0.5)");
    assert_contains(script, "$v3 << END\n0 0.8\n2 0.8\n");
}

static void one_variable_against_another(void **state)
{
    (void)state;
    write_model("STATE { REAL x (start = 1), v; BOOL on; } INPUT { REAL q; }",
                "CONTINUOUS { x = v; v = -x; }");
    assert_status(run("mldc sim m.hys --u 1 --plot out.svg --plot-against x"), 0);
    assert_lacks(texts_of("out.svg"), "step");
    assert_status(plot_by("cat", "--steps 400 --plot-against x --show v"), 0);
    const char *script = read_file("out.svg");
    assert_contains(script,
                    "$v1 << END\n1 0\n1 0\n0 -1\n-1 0\n0 1\n1 0\nEND\n"); /* one lap of 100 */
    assert_contains(script, "set xlabel 'x'");
    assert_refused(plot_by("cat", "--plot-against X"), "did you mean 'x'?");
    assert_refused(run("mldc sim m.hys --u 1 --plot-against x"), "--plot-against needs --plot");
    assert_contains(plot_by("cat", "--plot-against x --show x").err, "nothing is shown but");
}

static void a_long_run_is_thinned_and_keeps_its_peaks(void **state)
{
    (void)state;
    write_model(
        "STATE { REAL n; } INPUT { REAL q; } OUTPUT { REAL y; }",
        "CONTINUOUS { n = n + q; } OUTPUT { y = 7*(REAL (n == 31234)) - 3*(REAL (n == 31235)); }");
    assert_status(plot_by("cat", "--steps 60000 >/dev/null"), 0);
    const char *script = read_file("out.svg");
    assert_contains(script, "\n31234 7\n31235 -3\n");
    assert_contains(script, "\n60000 60000\nEND\n");
    assert_true(occurrences(script, "\n") < 6000);
}

static void the_time_limit_and_ctrl_c_end_a_plot(void **state)
{
    (void)state;
    write_plant("level");
    write_file("out.svg", "old");
    Run result = plot_by("grep -q plot || exit 0; exec sleep 600", "--steps 2 --time-limit 0.3");
    assert_status(result, 3);
    assert_contains(result.err, "the plot is not drawn, as the time is up");
    result = plot_by("grep -q plot || exit 0; kill -INT $PPID; exec sleep 600", "--steps 2");
    assert_status(result, 3);
    assert_contains(result.err, "the plot is not drawn, as it was cancelled");
    assert_contains(result.out, "step");
    assert_string_equal(read_file("out.svg"), "old");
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
        cmocka_unit_test(bools_share_one_panel),
        cmocka_unit_test(one_variable_against_another),
        cmocka_unit_test(a_long_run_is_thinned_and_keeps_its_peaks),
        cmocka_unit_test(the_time_limit_and_ctrl_c_end_a_plot),
        cmocka_unit_test(failures_leave_the_old_file),
    };
    return RUN_TESTS(tests);
}
