/* The C header: it builds without a warning, and its step, its matrices and `mldc sim` agree. */
#include <string.h>

#include "base/json.h"
#include "emit/specimens.h"

#define STRICT "-pedantic -Wall -Wextra -Wconversion -Wshadow -Werror"

/* Reads steps as write_steps writes them, and fails at the first that the header gets wrong. With
 * an argument they are one run, for which the header keeps its own state from the start values. */
static const char DRIVER[] =
    "#include <stdio.h>\n#include \"plant.h\"\n#include \"plant.h\"\n"
    "#define CHECK(holds) if (!(holds)) return printf(\"step %d: %s\", steps, #holds), 1\n"
    "static double x[PLANT_NX + 1], u[PLANT_NU + 1], d[PLANT_ND + 1], z[PLANT_NZ + 1];\n"
    "static int read_numbers(double *to, int count) {\n"
    "  for (int i = 0; i < count; i++) if (scanf(\"%lf\", to + i) != 1) return 0;\n"
    "  return 1; }\n"
    "static int near(const double *a, const double *b, int count) {\n"
    "  for (int i = 0; i < count; i++)\n"
    "    if (!(plant_size(a[i] - b[i]) <= 1e-9 * (1 + plant_size(b[i])))) return 0;\n"
    "  return 1; }\n"
    "static int inside(const plant_range *bounds, const double *a, int count) {\n"
    "  for (int i = 0; i < count; i++)\n"
    "    if (a[i] < bounds[i].lower - 1e-8 || a[i] > bounds[i].upper + 1e-8) return 0;\n"
    "  return 1; }\n"
    "static void add(double *sum, plant_matrix by_x, plant_matrix by_u, plant_matrix constant) {\n"
    "  const double one = 1;\n"
    "  plant_multiply_add(by_x, x, sum); plant_multiply_add(by_u, u, sum);\n"
    "  plant_multiply_add(constant, &one, sum); }\n"
    "static void add_aux(double *sum, plant_matrix by_d, plant_matrix by_z) {\n"
    "  plant_multiply_add(by_d, d, sum); plant_multiply_add(by_z, z, sum); }\n"
    "int main(int run, char **words) {\n"
    "  double admitted, next[PLANT_NX + 1], y[PLANT_NY + 1];\n"
    "  plant_state state; plant_input input; plant_output output;\n"
    "  int steps = 0; (void)words;\n"
    "  plant_start(&state);\n"
    "  for (; read_numbers(x, PLANT_NX) && read_numbers(u, PLANT_NU) && read_numbers(&admitted, 1)"
    " && read_numbers(next, PLANT_NX) && read_numbers(y, PLANT_NY); steps++) {\n"
    "    double got_x[PLANT_NX + 1] = {0}, got_y[PLANT_NY + 1] = {0};\n"
    "    double by_x[PLANT_NX + 1] = {0}, by_y[PLANT_NY + 1] = {0};\n"
    "    double left[PLANT_NE + 1] = {0}, right[PLANT_NE + 1] = {0};\n"
    "    if (run == 1) plant_state_from_vector(x, &state);\n"
    "    plant_input_from_vector(u, &input);\n"
    "    CHECK((plant_step(&state, &input, &state, &output).fault == PLANT_OK) == (admitted > "
    "0));\n"
    "    if (admitted == 0) continue;\n"
    "    plant_state_to_vector(&state, got_x); plant_output_to_vector(&output, got_y);\n"
    "    CHECK(near(got_x, next, PLANT_NX) && near(got_y, y, PLANT_NY));\n"
    "    CHECK(plant_step_vectors(x, u, got_x, d, z, got_y).fault == PLANT_OK);\n"
    "    add(by_x, plant_A(), plant_B1(), plant_B5()); add_aux(by_x, plant_B2(), plant_B3());\n"
    "    add(by_y, plant_C(), plant_D1(), plant_D5()); add_aux(by_y, plant_D2(), plant_D3());\n"
    "    CHECK(near(by_x, next, PLANT_NX) && near(by_y, y, PLANT_NY));\n"
    "    add(right, plant_E4(), plant_E1(), plant_E5()); add_aux(left, plant_E2(), plant_E3());\n"
    "    for (int i = 0; i < PLANT_NE; i++) CHECK(left[i] <= right[i] + 1e-8);\n"
    "    CHECK(inside(plant_x_bounds(), x, PLANT_NX) && inside(plant_u_bounds(), u, PLANT_NU));\n"
    "    CHECK(inside(plant_d_bounds(), d, PLANT_ND) && inside(plant_z_bounds(), z, PLANT_NZ));\n"
    "    CHECK(inside(plant_y_bounds(), y, PLANT_NY));\n"
    "  }\n"
    "  return printf(\"%d steps\", steps) < 0; }\n";

static void build(const char *program)
{
    write_file("main.c", program);
    assert_status(run("${CC:-cc} -std=c99 " STRICT " main.c -o main"), 0);
}

/* Writes inputs under which the model lasts, and returns for how many steps. */
static int write_inputs(const Specimen *specimen)
{
    const Model *model = specimen->compiled.model;
    Ints inputs = model_vector(test_arena(), model, KIND_INPUT);
    const double *state = start_values(model);
    Buffer text = {.arena = test_arena()};
    for (int i = 0; i < inputs.count; i++)
        put_format(&text, "%s\"%s\"", i ? "," : "", model->variables.items[inputs.items[i]].name);
    unsigned short seed[3] = {4, 5, 6};
    int steps = 0;
    for (int tries = 0; tries < 400 && steps < 60; tries++) {
        Step step =
            (tries > 100 && tries % 10 == 0 ? mended_step : random_step)(specimen, state, seed);
        if (!step_is_admitted(step))
            continue;
        for (int i = 0; i < inputs.count; i++) {
            double value = step.values[inputs.items[i]];
            put_char(&text, i ? ',' : '\n');
            if (model->variables.items[inputs.items[i]].type == TYPE_REAL)
                put_number(&text, value);
            else
                put_text(&text, truth_name(value));
        }
        state = step.next;
        steps++;
    }
    write_file("inputs.csv", buffer_text(&text));
    return steps;
}

/* A TERNARY is a word in the answer, and two binaries in a vector. */
static void put_vector(Buffer *out, const json_t *answer, const char *key, int step)
{
    const json_t *values = json_array_get(json_object_get(answer, key), (size_t)step);
    for (size_t i = 0; i < json_array_size(values); i++) {
        const json_t *value = json_array_get(values, i);
        const char *word = json_string_value(value);
        if (word)
            put_format(out, "%d %d ", strcmp(word, "false") != 0, strcmp(word, "true") == 0);
        else
            put_format(out, "%.17g ", json_number_value(value) + json_is_true(value));
    }
}

static void check_run(const Specimen *specimen)
{
    int steps = write_inputs(specimen);
    if (steps == 0)
        fail_msg("%s takes no step from its start", specimen->path);
    Run result = run("mldc sim %s --steps %d %s --json", specimen->valued, steps,
                     specimen->compiled.mld->blocks[BLOCK_U].count ? "--inputs inputs.csv" : "");
    assert_status(result, 0);
    const json_t *answer = document_keep(test_arena(), json_loads(result.out, 0, NULL));
    Buffer text = {.arena = test_arena()};
    for (int k = 0; k < steps; k++) {
        put_vector(&text, answer, "x", k);
        put_vector(&text, answer, "u", k);
        put_text(&text, "1 ");
        put_vector(&text, answer, "x", k + 1);
        put_vector(&text, answer, "y", k);
    }
    write_file("run.txt", buffer_text(&text));
    assert_string_equal(run("./main run <run.txt").out,
                        arena_printf(test_arena(), "%d steps", steps));
}

static void every_specimen_agrees_with_sim(void **state)
{
    (void)state;
    Specimens all = specimens();
    for (int i = 0; i < all.count; i++) {
        assert_status(run("mldc %s %s -o plant.h", all.items[i].valued,
                          i % 2 ? "-5" : "-a --ternary-values=signed"),
                      0);
        build(DRIVER);
        write_steps(&all.items[i], "steps.txt", 300);
        assert_string_equal(run("./main <steps.txt").out, "300 steps");
        check_run(&all.items[i]);
    }
}

static const char SENSOR[] = "SYSTEM sensor { INTERFACE {\n"
                             "STATE { REAL h [0, 10] (start = 2); TERNARY seen; }\n"
                             "INPUT { TERNARY t; BOOL b; } OUTPUT { TERNARY opposite; } }\n"
                             "IMPLEMENTATION { CONTINUOUS { h = h + 5*(REAL b); }\n"
                             "AUTOMATA { seen = t; } OUTPUT { opposite = ~t; }\n"
                             "MUST { h <= 9; } } }";

static const char *try_sensor(const char *flags, const char *body)
{
    write_file("sensor.hys", SENSOR);
    assert_status(run("mldc sensor.hys -5 %s -o s.h", flags), 0);
    build(arena_printf(test_arena(),
                       "#include <math.h>\n#include <stdio.h>\n#include \"s.h\"\n"
                       "int main(void) { s_state x; s_input u = {S_TRUE, 0}; s_output y = {9};\n"
                       "s_start(&x);\n%s\nreturn 0; }\n",
                       body));
    return run("./main").out;
}

static void ternary_values_follow_the_mapping(void **state)
{
    (void)state;
    static const char SWEEP[] =
        "for (u.t = -2; u.t <= 4; u.t++) { s_start(&x); y.opposite = 9;\n"
        "s_result r = s_step(&x, &u, &x, &y);\n"
        "printf(\"%c%d,%d \", r.fault == S_ILLEGAL_VALUE ? '!' : '=', x.seen, y.opposite); }";
    assert_string_equal(try_sensor("", SWEEP), "!2,9 !2,9 !2,9 =1,3 =2,2 =3,1 !2,9 ");
    assert_string_equal(try_sensor("--ternary-values=signed", SWEEP),
                        "!0,9 =-1,1 =0,0 =1,-1 !0,9 !0,9 !0,9 ");
}

static void faults_have_a_line_and_a_message(void **state)
{
    (void)state;
    assert_string_equal(
        try_sensor("", "const double h[] = {2, 2, 9.5, 11, NAN}; const int b[] = {1, 2, 0, 0, 0};\n"
                       "for (int i = 0; i < 5; i++) { x.h = h[i]; u.b = b[i];\n"
                       "s_result r = s_step(&x, &u, NULL, i ? NULL : &y);\n"
                       "printf(\"%d %d %s\\n\", r.fault, r.line, r.message); }"),
        "0 0 \n"
        "1 3 variable b is neither 0 nor 1\n"
        "3 6 MUST constraint violated: h <= 9;\n"
        "2 2 variable h is out of bounds\n"
        "1 2 variable h is not a finite number\n");
}

static void headers_stand_side_by_side_and_need_no_library(void **state)
{
    (void)state;
    write_file("sensor.hys", SENSOR);
    assert_status(run("mldc sensor.hys -5 -o one.h -o '2nd plant.h'"), 0);
    write_file("both.c", "#include \"one.h\"\n#include \"2nd plant.h\"\n"
                         "int both(one_state *a, m2nd_plant_state *b) { one_input u = {1, 0};\n"
                         "m2nd_plant_start(b); return (int)one_step(a, &u, a, 0).fault; }\n");
    Run result =
        run("${CC:-cc} -std=c99 -O2 -ffreestanding -fno-stack-protector " STRICT
            " -c both.c && nm -u both.o | grep -v -e memset -e memcpy -e _GLOBAL_ -e san_");
    assert_string_equal(result.err, "");
    assert_string_equal(result.out, "");
    assert_non_null(read_file("both.o"));
}

/* The compiler is told that double is float, as it is on AVR. */
static void a_narrow_double_takes_valid_steps_and_no_others(void **state)
{
    (void)state;
    write_file("m.hys",
               "SYSTEM m { INTERFACE { INPUT { REAL a, b, total, rest; }\n"
               "OUTPUT { REAL y [0, 1]; } } IMPLEMENTATION { AUX { REAL z; }\n"
               "DA { z = { IF a >= -1 THEN 0.3*a + 0.3*b }; } OUTPUT { y = 0.3*total - z; }\n"
               "MUST { a + b == total; z == rest; } } }");
    assert_status(run("mldc m.hys -5 --default-bound 1e9 -o m.h && mkdir -p narrow"), 0);
    write_file("narrow/float.h",
               "#define double float\n#define DBL_MANT_DIG 24\n"
               "#define DBL_MAX __FLT_MAX__\n#define DBL_EPSILON __FLT_EPSILON__\n");
    write_file(
        "main.c",
        "#include <stdio.h>\ntypedef long double wide;\n#include \"m.h\"\nint main(void) { int "
        "valid = 0, invalid = 0;\n"
        "for (int i = 0; i <= 40; i++) for (int k = -20; k <= 20; k++) for (int far = 0; far < 2; "
        "far++) {\n"
        "  wide a = 0.1L*i + 1000*far, b = 0.7L*k - 1000*far; m_state x = {0};\n"
        "  m_input u = {a, b, a + b, 0.3L*(a + b)};\n"
        "  valid += m_step(&x, &u, 0, 0).fault == M_OK;\n"
        "  u.rest += far ? 0.01f : 0.0001f;\n"
        "  invalid += m_step(&x, &u, 0, 0).fault == M_MUST_VIOLATED; }\n"
        "return printf(\"%d %d %d\", (int)sizeof(double), valid, invalid) < 0; }\n");
    assert_string_equal(run("${CC:-cc} -std=c99 -Inarrow main.c -o main && ./main").out,
                        "4 3362 3362");
}

static void names_give_way_to_macros_and_keywords(void **state)
{
    (void)state;
    write_file(
        "m.hys",
        "SYSTEM m { INTERFACE { STATE { REAL I (start = 3), I_, co_await, EINTR, char8_t; } }\n"
        "IMPLEMENTATION { CONTINUOUS { I = 2*I; } } }");
    Run result = run("mldc m.hys -o x.h -o sir.h");
    assert_status(result, 0);
    assert_contains(result.err, "<unistd.h> gives X_OK another meaning");
    build("#include <complex.h>\n#include <errno.h>\n#include <unistd.h>\n#include \"x.h\"\n"
          "int main(void) { x_state s; x_input u = {0}; x_start(&s);\n"
          "return x_step(&s, &u, &s, 0).fault != X_NO_FAULT || s.I__ != 6 || s.EINTR_ != 0 || I*I "
          "!= -1; }\n");
    assert_status(run("./main"), 0);
    build("#include \"sir.h\"\nint main(void) { sir_state s; sir_start(&s); return s.I != 3 + "
          "SIR_OK; }\n");
    assert_status(run("./main"), 0);
    assert_status(run("c++ -std=c++20 " STRICT " -fsyntax-only -x c++ main.c"), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_specimen_agrees_with_sim),
        cmocka_unit_test(ternary_values_follow_the_mapping),
        cmocka_unit_test(faults_have_a_line_and_a_message),
        cmocka_unit_test(headers_stand_side_by_side_and_need_no_library),
        cmocka_unit_test(a_narrow_double_takes_valid_steps_and_no_others),
        cmocka_unit_test(names_give_way_to_macros_and_keywords),
    };
    return RUN_TESTS(tests);
}
