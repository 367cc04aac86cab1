/* Modules: finding them, their parameters, their connections, and errors inside them. */
#include <string.h>

#include "support.h"

static const char TANK[] =
    "SYSTEM tank { INTERFACE { STATE { REAL level [0, 10]; } INPUT { REAL inflow [0, 9]; }\n"
    "  OUTPUT { REAL outflow; } PARAMETER { REAL k = 0.5, keep = 1 - k; } }\n"
    "  IMPLEMENTATION { CONTINUOUS { level = keep*level + inflow; }\n"
    "  OUTPUT { outflow = k*level; } } }\n";

static void write_plant(const char *face, const char *body)
{
    write_file("tank.hys", TANK);
    write_file("plant.hys", arena_printf(test_arena(),
                                         "SYSTEM plant { INTERFACE { INPUT { REAL u [0, 2]; }\n"
                                         "MODULE { tank A, B; }\n%s }\nIMPLEMENTATION {\n%s } }\n",
                                         face, body));
}

/* The states after one step from levels 4 and 2, with u = 1. */
static void assert_next(const char *flags, const char *levels)
{
    for (int rows = 0; rows < 2; rows++) {
        Run result = run("mldc sim plant.hys --x0 A.level=4,B.level=2 --u 1 --steps 1 --csv"
                         " --show A.level,B.level %s %s | tail -n 1",
                         flags, rows ? "--mld" : "");
        assert_string_equal(result.out, arena_printf(test_arena(), "1,%s\n", levels));
    }
}

static void connections_run_either_way_round(void **state)
{
    (void)state;
    write_plant("", "LINEAR { A.inflow = u; B.inflow = A.outflow; }");
    assert_next("", "3,3");
    write_plant("", "LINEAR { A.outflow = B.inflow; u = A.inflow; }");
    assert_next("", "3,3");
    write_plant("", "AUX { REAL w; } LINEAR { B.inflow = w; A.outflow = w; 2*u = A.inflow; }");
    assert_next("", "4,3");
}

static void a_parameter_comes_from_the_outermost_setting(void **state)
{
    (void)state;
    write_plant("PARAMETER { A.k = quarter; REAL quarter = 0.25; }",
                "LINEAR { A.inflow = u; B.inflow = A.outflow; }");
    assert_next("", "4,2");
    write_file("p.json", "{\"A\": {\"k\": 1}, \"B.k\": 0}");
    assert_next("--params p.json", "1,6");
    assert_next("-DA.k=0.75 --params p.json", "2,5");
}

static void the_parents_update_replaces_the_instances(void **state)
{
    (void)state;
    write_plant("", "LINEAR { A.inflow = u; B.inflow = u; } CONTINUOUS { B.level = A.k + 7; }");
    assert_next("", "3,7.5");
    write_plant("", "LINEAR { A.inflow = u; B.inflow = A.outflow; } CONTINUOUS { A.level = 7; }");
    write_file("tank.hys",
               "SYSTEM tank { INTERFACE { STATE { REAL level [0, 10]; }\n"
               "INPUT { REAL inflow; } OUTPUT { REAL outflow; }\n"
               "PARAMETER { REAL MLD_Ts = 1; } } IMPLEMENTATION {\n"
               "OUTPUT { outflow = 3*level'dot; } CONTINUOUS { level'dot = inflow; } } }");
    assert_next("", "1,7,5"); /* after the time */
    assert_status(run("mldc verify plant.hys && mldc unroll -5 plant.hys | mldc -5"), 0);
}

static void own_variables_come_first_then_instances_depth_first(void **state)
{
    (void)state;
    write_plant("STATE { REAL own; }", "");
    write_file("site.hys", "SYSTEM site { INTERFACE { MODULE { plant P; tank T; }"
                           " STATE { REAL last; } PARAMETER { P.B.k = 0.1; } } }");
    const Mld *mld = must_compile(read_file("site.hys")).mld;
    static const char *const names[] = {"last", "P.own", "P.A.level", "P.B.level", "T.level"};
    assert_int_equal(mld->blocks[BLOCK_X].count, COUNT_OF(names));
    for (int i = 0; i < COUNT_OF(names); i++)
        assert_string_equal(mld->model->variables.items[mld->variable[i]].name, names[i]);
    assert_near(mld->updates[3].entries[0].value.value, 0.9, 1e-15);
}

static void a_module_is_found_beside_its_user_before_the_path(void **state)
{
    (void)state;
    write_plant("", "LINEAR { A.inflow = u; B.inflow = u; }");
    assert_status(run("mkdir one two && mv tank.hys two"), 0);
    Run missing = run("mldc plant.hys");
    assert_contains(missing.err, "plant.hys:2:10: Error: there is no file 'tank.hys'");
    assert_next("-I one -Itwo", "3,2");
    assert_status(run("sed s/0.5/1/ two/tank.hys > tank.hys"), 0);
    assert_next("-Itwo", "1,1");
}

static void assert_refused(const char *face, const char *body, const char *message)
{
    write_plant(face, body);
    Run result = run("mldc plant.hys -5");
    assert_status(result, 1);
    assert_contains(result.err, message);
}

static void misuse_of_an_instance_is_named(void **state)
{
    (void)state;
    assert_refused("", "MUST { A.levl <= 1; }", "the instance 'A' declares no 'levl'");
    assert_refused("", "MUST { A <= 1; }", "'A' is an instance of a module");
    assert_refused("PARAMETER { A.level = 1; }", "", "'A.level' is not a parameter");
    assert_refused("PARAMETER { A.k = 1; A.k = 2; }", "", "'A.k' is set twice");
    assert_refused("PARAMETER { A.k(1) = 1; }", "", "is set as a whole");
    assert_lacks(run("mldc plant.hys -5").err, "starts with its type");
    assert_refused("OUTPUT { REAL y; }", "LINEAR { y = A.outflow; }", "it is defined in OUTPUT");
    assert_refused("", "LINEAR { A.outflow = B.outflow; }", "each have a value already");
    assert_refused("", "LINEAR { A.inflow = u; A.inflow = 2*u; }", "defined twice");
}

static void an_error_inside_shows_the_instances_that_lead_to_it(void **state)
{
    (void)state;
    write_file("leaf.hys", "SYSTEM leaf { INTERFACE { PARAMETER { REAL k = 1,\n r = 1/k; } } }");
    write_file("twig.hys", "SYSTEM twig { INTERFACE {\n\n MODULE { leaf L; } } }");
    write_file("tree.hys",
               "SYSTEM tree { INTERFACE { MODULE { twig S, T; } PARAMETER { T.L.k = 0; } } }");
    Run result = run("mldc tree.hys");
    assert_contains(result.err, "leaf.hys:2:6: Error: '1/k' divides by zero");
    assert_contains(result.err, "in the instance T.L, declared at twig.hys:3\n"
                                "  note: in the instance T, declared at tree.hys:1");
}

static void a_cycle_is_refused(void **state)
{
    (void)state;
    write_file("hen.hys", "SYSTEM hen { INTERFACE { MODULE { egg E; } } }");
    write_file("egg.hys", "SYSTEM egg { INTERFACE { MODULE { hen H; } } }");
    assert_contains(run("mldc hen.hys").err, "the modules form a cycle: hen -> egg -> hen");
}

static void instances_share_one_sample_time(void **state)
{
    (void)state;
    static const char clock[] =
        "SYSTEM c { INTERFACE { STATE { REAL t; } PARAMETER {"
        " %s MLD_Ts = %s; } } IMPLEMENTATION { CONTINUOUS { t'dot = 1; } } }";
    write_file("fast.hys", arena_printf(test_arena(), clock, "REAL", "1"));
    write_file("slow.hys", arena_printf(test_arena(), clock, "REAL", "2"));
    write_file("both.hys", "SYSTEM both { INTERFACE { MODULE { fast F; slow S; } } }");
    assert_contains(run("mldc -5 both.hys").err, "'S.MLD_Ts' differs from 'F.MLD_Ts'");
    const Mld *mld = must_compile("SYSTEM both { INTERFACE { MODULE { fast F; slow S; }"
                                  " PARAMETER { REAL MLD_Ts = 3; } } }")
                         .mld;
    assert_near(mld->updates[0].constant.value, 3, 0);
    assert_near(mld->updates[1].constant.value, 3, 0);
    write_file("odd.hys", arena_printf(test_arena(), clock, "BOOL", "TRUE"));
    write_file("top.hys", "SYSTEM top { INTERFACE { MODULE { odd O; } } }");
    assert_contains(run("mldc -5 top.hys -DMLD_Ts=1").err, "'O.MLD_Ts' cannot take the value");
}

static void an_instance_moves_as_its_model_does(void **state)
{
    (void)state;
    write_plant("", "LINEAR { A.inflow = 0; B.inflow = A.outflow; }");
    write_file("tank.hys",
               "SYSTEM tank { INTERFACE { STATE { REAL level [0, 10]; } INPUT { REAL inflow; }\n"
               "OUTPUT { REAL outflow, half; } PARAMETER { REAL MLD_Ts = 0.5; } }\n"
               "IMPLEMENTATION { CONTINUOUS { level'dot = inflow - outflow; }\n"
               "OUTPUT { outflow = 2*half; half = level/2; } } }\n");
    const Mld *mld = must_compile(read_file("plant.hys")).mld;
    /* Each decays exactly, and B gets what A gave at the sample. */
    for (int i = 0; i < 2; i++) {
        assert_int_equal(mld->updates[i].count, 2);
        assert_int_equal(mld->updates[i].entries[0].column, i);
        assert_near(mld->updates[i].entries[0].value.value, exp(-0.5), 1e-15);
        assert_near(mld->updates[i].entries[1].value.value, 1 - exp(-0.5), 1e-15);
    }
    assert_status(run("mldc verify plant.hys --default-bound=100"), 0);
}

static void write_row(const char *face, const char *body)
{
    write_file("tank.hys", TANK);
    write_file("row.hys", arena_printf(test_arena(),
                                       "SYSTEM row { INTERFACE { INPUT { REAL u [0, 2]; } %s }\n"
                                       "IMPLEMENTATION { AUX { INDEX i; } %s } }\n",
                                       face, body));
}

/* The states after one step from 4 everywhere, with u = 1. */
static void assert_row(const char *model, const char *flags, const char *levels)
{
    Buffer start = {.arena = test_arena()};
    for (const char *rest = levels; rest; rest = strchr(rest + 1, ','))
        put_text(&start, rest == levels ? "4" : ",4");
    Run result =
        run("mldc sim %s --x0 %s --u 1 --steps 1 --json %s", model, buffer_text(&start), flags);
    assert_status(result, 0);
    assert_contains(result.out, arena_printf(test_arena(), "], [%s]]", levels));
}

static void arrays_of_instances(void **state)
{
    (void)state;
    write_row("MODULE { tank T(N); } PARAMETER { REAL N = 3; T(2).k = 0.25; }",
              "LINEAR { T(1).inflow = u; FOR (i = 2:N) { T(i).inflow = T(i - 1).outflow; } }");
    assert_row("row.hys", "", "3, 5, 3");
    assert_row("row.hys", "-DN=2", "3, 5");
    assert_row("row.hys", "'-DT(1).k=1'", "1, 7, 3");
    assert_row("row.hys", "-DT.k=0", "5, 4, 4");
    write_row("MODULE { tank T(length(ks)); } PARAMETER { REAL ks = [0, 0.5, 1]; T.k = ks; }",
              "LINEAR { T.inflow = [u; T(1:end - 1).outflow]; } MUST { sum(T.level) <= 20; }");
    assert_row("row.hys", "", "5, 2, 2");
    write_file("farm.hys", "SYSTEM farm { INTERFACE { INPUT { REAL u [0, 2]; }\n"
                           "MODULE { row R(n); } PARAMETER { REAL n = 2; R(2).ks = [1, 1]; } }\n"
                           "IMPLEMENTATION { LINEAR { R.u = [u; R(1).T(end).k + u]; } } }\n");
    assert_row("farm.hys", "", "5, 2, 2, 2, 4");
    assert_status(run("mldc verify farm.hys"), 0);
}

static void misuse_of_an_array_of_instances_is_named(void **state)
{
    (void)state;
    static const char *const faults[][3] = {
        {"MODULE { tank T(2); }", "MUST { T(3).level <= 1; }", "whose instances run from 1 to 2"},
        {"MODULE { tank T; }", "MUST { T(1).level <= 1; }", "'T' is one instance"},
        {"MODULE { tank T(0); }", "", "a size"},
        {"MODULE { tank T(2, 2); }", "", "with one size"},
        {"MODULE { tank T(N); } PARAMETER { REAL N; }", "", "'N' sets a shape"},
        {"MODULE { tank T(2*T(1).k); }", "", "depends on the instances themselves"},
        {"MODULE { tank T(2); } PARAMETER { T.k = [1, 2, 3]; }", "", "3 values for 2 instances"},
        {"MODULE { tank T(2); } PARAMETER { REAL n = 1; T(n).k = 1; }", "", "a plain number"},
        {"MODULE { tank T(2); } INPUT { INT n [1, 2]; }", "MUST { T(n).level <= 1; }",
         "picked by a constant"},
    };
    for (int i = 0; i < COUNT_OF(faults); i++) {
        write_row(faults[i][0], faults[i][1]);
        Run result = run("mldc row.hys -5 -o row.json");
        assert_status(result, 1);
        assert_contains(result.err, faults[i][2]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(connections_run_either_way_round),
        cmocka_unit_test(a_parameter_comes_from_the_outermost_setting),
        cmocka_unit_test(the_parents_update_replaces_the_instances),
        cmocka_unit_test(own_variables_come_first_then_instances_depth_first),
        cmocka_unit_test(a_module_is_found_beside_its_user_before_the_path),
        cmocka_unit_test(misuse_of_an_instance_is_named),
        cmocka_unit_test(an_error_inside_shows_the_instances_that_lead_to_it),
        cmocka_unit_test(arrays_of_instances),
        cmocka_unit_test(misuse_of_an_array_of_instances_is_named),
        cmocka_unit_test(a_cycle_is_refused),
        cmocka_unit_test(instances_share_one_sample_time),
        cmocka_unit_test(an_instance_moves_as_its_model_does),
    };
    return RUN_TESTS(tests);
}
