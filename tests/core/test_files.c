/* Files as people save them, and output that is whole or absent. */
#include "support.h"

static const char MODEL[] = "SYSTEM m { // a model\n"
                            "INTERFACE { STATE { REAL x [-1, 1]; BOOL s; } % more\n"
                            "PARAMETER { REAL k = 0.5, A = [1, 2; 3, 4]; BOOL on = FALSE; } }\n"
                            "IMPLEMENTATION { CONTINUOUS { x = -k*x + A(1, 2); }\n"
                            "AUTOMATA { s = ~s | on; } MUST { x <= 1; x >= -1; } } }\n";

static int write_model(void **state)
{
    (void)state;
    write_file("clean.hys", MODEL);
    return run("mldc -5 < clean.hys > clean.m").status;
}

static void every_way_of_saving_gives_the_same_result(void **state)
{
    (void)state;
    static const char *const filters[] = {
        "(printf '\\357\\273\\277'; cat)",
        "iconv -t UTF-16",
        "iconv -t UTF-16LE",
        "iconv -t UTF-16BE",
        "iconv -t UTF-32",
        "sed 's/$/\\r/'",
        "tr '\\n' '\\r'",
        "sed 's/$/\\r/' | iconv -t UTF-16",
        "(cat; printf '\\032')",
        "sed 's/a model/caf\\xe9 \\xb0C/'",
        "sed 's/a model/模型 модель 🙂/'",
        "sed 's/ /\\xc2\\xa0/g'",
        "sed 's/ /\\xa0/g'",
        "sed 's/-/−/g; s/~/∼/g; s/<=/≤/g; s/>=/≥/g'",
        "sed 's/~/˜/g; s/-/–/g; s/[*]/∗/g'",
    };
    for (int i = 0; i < COUNT_OF(filters); i++)
        assert_status(run("export LC_ALL=C; cat clean.hys | %s > saved.hys && ! cmp -s saved.hys "
                          "clean.hys && mldc -5 < saved.hys | cmp - clean.m",
                          filters[i]),
                      0);
}

static void paths_may_hold_spaces(void **state)
{
    (void)state;
    assert_status(run("mkdir 'my dir' && cp clean.hys 'my dir/a b.hys' &&"
                      " mldc '-imy dir/a b.hys' '-mmy dir/c d' -5"),
                  0);
    assert_contains(read_file("my dir/c d.m"), "S.A");
}

static void assert_refused(const char *command, const char *message)
{
    Run result = run("%s", command);
    assert_status(result, 1);
    assert_contains(result.err, "Error: ");
    assert_contains(result.err, message);
}

static void what_is_not_text_is_named(void **state)
{
    (void)state;
    assert_refused("echo %PDF-1.4 > m.pdf; mldc m.pdf", "is a PDF document");
    assert_refused("mldc \"$MLDC\"", "is a binary file");
    assert_refused("mldc clean.hys --params m.pdf", "is a PDF document");
    assert_refused("printf 'SYSTEM \\001' | mldc", "control character (code 1)");
    assert_refused("mldc absent.hys", "cannot read 'absent.hys': No such file");
    assert_refused("mldc .", "cannot read '.'");
}

static void parameter_files_are_read_as_people_save_them(void **state)
{
    (void)state;
    write_file("p.json", "{\"k\": -0.25,\r\n \"A\": [[1, 7], [3, \"2*2\"]], \"on\": true}\r\n");
    assert_status(run("mldc -5 clean.hys -Dk=-1/4 -D 'A=[1, 7; 3, 4]' -Don=TRUE > want.m &&"
                      " ! cmp -s want.m clean.m"),
                  0);
    static const char *const filters[] = {"cat", "iconv -t UTF-16", "sed 's/-/−/; s/ /\\xc2\\xa0/'",
                                          "(printf '\\357\\273\\277'; cat; printf '\\032')"};
    for (int i = 0; i < COUNT_OF(filters); i++)
        assert_status(run("export LC_ALL=C; cat p.json | %s > q.json &&"
                          " mldc -5 clean.hys --params q.json | cmp - want.m",
                          filters[i]),
                      0);
}

static void a_bad_parameter_file_is_explained(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"{\"k\": 0,5}", "a decimal comma?"},
        {"{\"k\": .5}", "a digit on both sides"},
        {"{\"k\": 1,}", "no comma after the last"},
        {"{'k': 1}", "double quotes"},
        {"{\"k\": 1, \"k\": 2}", "duplicate"},
        {"[1]", "one JSON object"},
        {"{\"k\": null}", "'k' cannot be read"},
        {"{\"A\": []}", "the list is empty"},
        {"{\"A\": [[1, 2], [3]]}", "rows differ in length"},
        {"{\"k\": \"0,5\"}", "decimal comma"},
        {"{\"on\": 2}", "is REAL, but a BOOL"},
        {"", "not valid JSON"},
    };
    for (int i = 0; i < COUNT_OF(cases); i++) {
        write_file("p.json", cases[i][0]);
        assert_refused("mldc -5 clean.hys --params p.json", cases[i][1]);
    }
    write_file("p.json", "{\"other\": 1}");
    Run stray = run("mldc -5 clean.hys --params p.json");
    assert_status(stray, 0);
    assert_contains(stray.err, "Warning: 'p.json' gives 'other', which is not a parameter");
}

static void output_is_whole_or_absent(void **state)
{
    (void)state;
    write_file("kept.m", "as it was");
    assert_refused("mldc -5 clean.hys -o kept.m -o absent/out.json", "cannot write 'absent/out");
    assert_refused("ulimit -f 1; mldc -5 clean.hys -o kept.m", "cannot write 'kept.m'");
    assert_refused("ln -s /dev/full full.json; mldc -5 clean.hys -o kept.m -o full.json",
                   "No space left");
    assert_refused("mldc -5 clean.hys -mkept -skept", "two outputs");
    assert_string_equal(read_file("kept.m"), "as it was");
    assert_lacks(run("ls -A").out, ".mldc");
}

static void a_failed_standard_output_is_an_error(void **state)
{
    (void)state;
    assert_refused("mldc -5 clean.hys > /dev/full", "standard output");
    assert_refused("mldc --help > /dev/full", "standard output");
    assert_refused("mldc sim clean.hys -DA=[0,0] >&-", "standard output");
    assert_refused("mkfifo pipe; exec 3<>pipe 4>pipe 3<&-; mldc -5 clean.hys >&4", "Broken pipe");
}

static void an_input_is_never_overwritten(void **state)
{
    (void)state;
    assert_refused("cp clean.hys in.m; mldc -5 in.m -min", "would overwrite an input");
    assert_refused("ln -s in.m link.m; mldc -5 in.m -o link.m", "would overwrite an input");
    assert_refused("mldc -5 -o in.m < in.m", "would overwrite an input");
    assert_refused("mldc unroll -5 in.m -o ./in.m", "would overwrite an input");
    assert_string_equal(read_file("in.m"), MODEL);
    write_file("p.json", "{}");
    assert_refused("mldc -5 clean.hys --params p.json -o p.json", "would overwrite an input");
}

static void the_result_is_the_same_on_every_run(void **state)
{
    (void)state;
    assert_status(run("for model in \"$MLDC_SOURCE\"/examples/*.hys; do\n"
                      "  mldc -5 \"$model\" > first.m || exit 9\n"
                      "  MALLOC_PERTURB_=165 TZ=UTC-9 mldc -5 \"$model\" | cmp - first.m || exit\n"
                      "done"),
                  0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(every_way_of_saving_gives_the_same_result, write_model),
        cmocka_unit_test_setup(paths_may_hold_spaces, write_model),
        cmocka_unit_test_setup(what_is_not_text_is_named, write_model),
        cmocka_unit_test_setup(parameter_files_are_read_as_people_save_them, write_model),
        cmocka_unit_test_setup(a_bad_parameter_file_is_explained, write_model),
        cmocka_unit_test_setup(output_is_whole_or_absent, write_model),
        cmocka_unit_test_setup(a_failed_standard_output_is_an_error, write_model),
        cmocka_unit_test_setup(an_input_is_never_overwritten, write_model),
        cmocka_unit_test(the_result_is_the_same_on_every_run),
    };
    return RUN_TESTS(tests);
}
