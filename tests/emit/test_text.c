/* Text from the model or the command line stays text in every output. */
#include "base/json.h"
#include "emit/specimens.h"

#define LABEL "*/ int broken; /* '); error('x %s %n \\n ?\?/ \t \xc2\xb0\xe6\xb8\xa9 // \\"

/* The statements hold quotes, comments of each kind, line ends and the words that a client scans
 * for. The last one is long enough to be cut. */
static const char MODEL[] =
    "/* x=x(:); ~isfield(params, a b c d evil */\n"
    "SYSTEM m { INTERFACE { STATE { REAL x(2) [0, 1] (quantity = \"" LABEL "\"), v [0, 9]; }\n"
    "PARAMETER { REAL MLD_Ts = 1, c = [1; 1]; } } IMPLEMENTATION {\n"
    "CONTINUOUS { x = [x(2), % '); error('comment \n"
    "  x(1)]'; v'dot = 2*/* \" \\ \xe6\xb8\xa9 %s */x(1) // */ /* \n ; }\n"
    "MUST { c'*x /*\n%{\n*/ <= 1.5;\n"
    "v'integ <= 1 + 0*(c'*c + c'*c + c'*c + c'*c + c'*c + c'*c + c'*c + c'*c + c'*c + c'*c + c'*c"
    " + c'*c + c'*c + c'*c + c'*c + c'*c + c'*c + c'*c + c'*c + c'*c + c'*c + c'*c + c'*c + c'*c"
    " + c'*c + c'*c + c'*c + c'*c + c'*c + c'*c + c'*c + c'*c + c'*c + c'*c); } } }";

static void compile(const char *arguments)
{
    write_file("m.hys", MODEL);
    assert_status(run("mldc m.hys -5 %s", arguments), 0);
}

static void matlab_strings_hold_the_source(void **state)
{
    (void)state;
    compile("-mm -sm_sim");
    octave("m;\n"
           "assert(S.rowinfo.state_upd{1}.source, 'x = [x(2), x(1)]'';');\n"
           "assert(S.rowinfo.ineq{1}.source, 'c''*x <= 1.5;');\n"
           "assert(S.rowinfo.ineq{2}.source(end - 2:end), '...');\n"
           "assert(S.rowinfo.state_upd{4}.defines, 'v''integ');\n"
           "assert(symbol_of(S, 'v''integ').index, 4);\n"
           "assert(isempty(scanned_parameters('m_sim.m')));\n"
           "assert(m_sim([1; 0; 0; 0]), [0; 1; 2; 1], 1e-12);\n"
           "refusal(@() m_sim([1; 1; 0; 0]), 'violated: c''*x <= 1.5; (line 7)');");
}

static void json_strings_hold_the_label(void **state)
{
    (void)state;
    compile("-o m.json");
    const json_t *document = document_keep(test_arena(), json_load_file("m.json", 0, NULL));
    const json_t *first = json_array_get(json_object_get(document, "variables"), 0);
    assert_string_equal(json_string_value(json_object_get(first, "quantity")), LABEL);
}

static void c_comments_and_strings_do_not_end_early(void **state)
{
    (void)state;
    compile("-o m.h");
    write_file("main.c", "#include <stdio.h>\n#include \"m.h\"\n"
                         "int main(void) { m_state x = {1, 1, 0, 0}; m_input u = {0};\n"
                         "return sizeof x != 4 * sizeof(double) ||\n"
                         "puts(m_step(&x, &u, 0, 0).message) < 0; }\n");
    Run result = run("${CC:-cc} -std=c99 -pedantic -Wall -Wextra -Werror main.c -o main && ./main");
    assert_status(result, 0);
    assert_string_equal(result.out, "MUST constraint violated: c'*x <= 1.5;\n");
}

static void unrolled_source_holds_the_label(void **state)
{
    (void)state;
    compile("-mm");
    Run result = run("mldc unroll m.hys -5 >once.hys && mldc unroll once.hys -5");
    assert_status(result, 0);
    assert_contains(result.out, "(quantity = \"" LABEL "\")");
}

static void file_names_become_identifiers(void **state)
{
    (void)state;
    compile("-mm -s'x=x(:); %s\nerror' -o '*\"\n#error.h'");
    assert_contains(read_file("x=x(:); %s\nerror.m"), "= x_x_s_error(x, u, params)\n");
    assert_contains(read_file("*\"\n#error.h"), "#ifndef ERROR_MLD_H\n");
    /* A simulator with the name of a function that it calls still calls that function. */
    compile("-mm -sgap");
    octave("assert(gap([1; 0; 0; 0]), [0; 1; 2; 1], 1e-12);");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(matlab_strings_hold_the_source),
        cmocka_unit_test(json_strings_hold_the_label),
        cmocka_unit_test(c_comments_and_strings_do_not_end_early),
        cmocka_unit_test(unrolled_source_holds_the_label),
        cmocka_unit_test(file_names_become_identifiers),
    };
    return RUN_TESTS(tests);
}
