/* The calls that MPT3 and the Hybrid Toolbox make of a program named hysdel, and what they read
 * from its files. */
#include <string.h>

#include "emit/specimens.h"

static const char TANK[] = "SYSTEM tank {\n"
                           "  INTERFACE {\n"
                           "    STATE { BOOL on; REAL h [0, 10]; }\n"
                           "    INPUT { REAL q [-1, 2]; BOOL a, b; }\n"
                           "    OUTPUT { REAL y; BOOL w; }\n"
                           "    PARAMETER { REAL k = 2, g, top; }\n"
                           "  }\n"
                           "  IMPLEMENTATION {\n"
                           "    AUX { REAL z, l; BOOL d, e; }\n"
                           "    AD { d = h >= 2*k; }\n"
                           "    LOGIC { e = d & a; }\n"
                           "    LINEAR { l = z + q; }\n"
                           "    DA { z = { IF d | b THEN g*h + 1 ELSE k*q }; }\n"
                           "    CONTINUOUS { h = z; }\n"
                           "    AUTOMATA { on = e; }\n"
                           "    OUTPUT { y = h + l; w = on; }\n"
                           "    MUST { h <= top; a -> b; }\n"
                           "  }\n"
                           "}\n";

static const char PARAMS[] = "params = struct('g', 0.5, 'top', 9);";

static const char FIELDS[] =
    "name MLDisvalid MLDstructver MLDsymtable MLDrowinfo Arr Arb Abr Abb B1rr B1rb B1br B1bb "
    "B2rb B2bb B3rr B3br Crr Crb Cbr Cbb D1rr D1rb D1br D1bb D2rb D2bb D3rr D3br "
    "E1 E2 E3 E4 E5 A B1 B2 B3 C D1 D2 D3 rowinfo ne symtable "
    "nxr nxb nx nur nub nu nyr nyb ny nd nz ul uu xl xu yl yu dl du zl zu";
static const char FIELDS_WITH_CONSTANTS[] =
    "name MLDisvalid MLDstructver MLDsymtable MLDrowinfo Arr Arb Abr Abb B1rr B1rb B1br B1bb "
    "B2rb B2bb B3rr B3br B5r B5b Crr Crb Cbr Cbb D1rr D1rb D1br D1bb D2rb D2bb D3rr D3br D5r D5b "
    "E1 E2 E3 E4 E5 A B1 B2 B3 B5 C D1 D2 D3 D5 rowinfo ne symtable "
    "nxr nxb nx nur nub nu nyr nyb ny nd nz ul uu xl xu yl yu dl du zl zu";

/* Both toolboxes take any "Error" or "Warning" in the program's messages for one. */
static void hysdel(const char *model, const char *arguments)
{
    write_file("tank.hys", model);
    Run result = run("ln -sf \"$MLDC\" hysdel && ./hysdel %s 2>&1", arguments);
    assert_status(result, 0);
    assert_lacks(result.out, "Error");
    if (model == TANK)
        assert_lacks(result.out, "Warning");
}

static void mpt3_gets_its_structure(void **state)
{
    (void)state;
    hysdel(TANK, "-itank.hys -mtank -5");
    octave("%s run('tank');\n"
           "assert(setdiff(who(), {'ans'})(:), {'S'; 'params'});\n"
           "assert(params, struct('g', 0.5, 'top', 9));\n"
           "assert(strjoin(fieldnames(S)', ' '), '%s');\n"
           "assert({S.name, S.MLDisvalid, S.MLDstructver}, {'tank', 1, 2});\n"
           "assert([S.MLDsymtable, S.MLDrowinfo], [1, 1]);\n"
           "assert([S.nxr, S.nxb, S.nur, S.nub, S.nyr, S.nyb, S.nd, S.nz], [1 1 1 2 1 1 3 2]);\n"
           "assert([S.xl, S.xu; S.ul, S.uu], [0, 10; 0, 1; -1, 2; 0, 1; 0, 1]);\n"
           "assert([S.A, S.B2, S.B3, S.B5], [0 0, 0 0 0, 1 0, 0; 0 0, 0 1 0, 0 0, 0]);\n"
           "assert([S.C, S.D3], [1 0, 0 1; 0 1, 0 0]);\n"
           "assert({S.B2rb, S.B2bb, S.Crr, S.Cbb}, {[0 0 0], [0 1 0], 1, 1});",
           PARAMS, FIELDS_WITH_CONSTANTS);
}

/* mpt_sys passes each value as a word of its own, and reads the parameters' names from the lines of
 * the script that test for them. */
static void mpt_sys_gets_its_files(void **state)
{
    (void)state;
    hysdel(TANK, "-i tank.hys -m \"$PWD/oct-tp1\" -5 -s \"$PWD/oct-tp1_sim\"");
    octave("lines = regexp(fileread('oct-tp1.m'), 'if ~isfield\\(params, [^\\n]*', 'match');\n"
           "assert(lines, {'if ~isfield(params, ''g'')', 'if ~isfield(params, ''top'')'});\n"
           "%s source('oct-tp1.m'); assert(S.nx, 2);",
           PARAMS);
    assert_contains(read_file("oct-tp1_sim.m"),
                    "function [xn, d, z, y] = oct_tp1_sim(x, u, params)");
}

static void the_hybrid_toolbox_gets_its_class_and_simulator(void **state)
{
    (void)state;
    hysdel(TANK, "-itank.hys -mtank -stemp_tank_sim");
    octave("names = scanned_parameters('temp_tank_sim.m');\n"
           "assert(names, {'g', 'top'});\n"
           "g = 0.5; top = 9; params = [];\n"
           "for name = names, eval(sprintf('params.%%s=%%s;', name{1}, name{1})); end\n"
           "S = 'an older S'; tank;\n"
           "assert(strjoin(fieldnames(S)', ' '), '%s');\n"
           "[xn, d, z, y] = temp_tank_sim([6; 0], [1; 1; 1], params);\n"
           "assert({xn, d, z, y}, {[4; 1], [1; 1; 1], [4; 5], [11; 0]});",
           FIELDS);
}

static void a_modules_parameters_are_scanned_by_their_paths(void **state)
{
    (void)state;
    write_file("part.hys", "SYSTEM part { INTERFACE { STATE { REAL h; } PARAMETER { REAL k; } }\n"
                           "IMPLEMENTATION { CONTINUOUS { h = k*h; } } }");
    hysdel("SYSTEM tank { INTERFACE { MODULE { part P; } } IMPLEMENTATION { } }",
           "-itank.hys -mtank -stank_sim");
    octave("assert(scanned_parameters('tank_sim.m'), {'P.k'});\n"
           "params.P.k = 3; tank; assert(S.A, 3); assert(tank_sim(2, [], params), 6);\n"
           "refusal(@() structure_of('tank', struct('P', struct())), 'P.k not defined');");
    hysdel("SYSTEM tank { INTERFACE { MODULE { part P(2); } } IMPLEMENTATION { } }",
           "-itank.hys -mtank -stank_sim");
    octave("assert(scanned_parameters('tank_sim.m'), {'P(1).k', 'P(2).k'});");
}

static void empty_matrices_keep_their_shapes(void **state)
{
    (void)state;
    hysdel("SYSTEM tank { INTERFACE { STATE { REAL a, b; } }\n"
           "IMPLEMENTATION { CONTINUOUS { a = b; b = a; } } }",
           "-itank.hys -mtank -stank_sim");
    octave("params = []; tank;\n"
           "assert(strjoin(fieldnames(S)', ' '), '%s');\n"
           "shapes = cellfun(@(name) size(S.(name)), {'B1'; 'Arb'; 'Abr'; 'C'; 'D2'; 'E4'; 'E5';"
           " 'ul'}, 'UniformOutput', false);\n"
           "assert(cell2mat(shapes), [2 0; 2 0; 0 2; 0 2; 0 0; 0 2; 0 1; 0 1]);\n"
           "assert([S.xl, S.xu], [-Inf, Inf; -Inf, Inf]);\n"
           "assert(isempty(S.rowinfo.ineq) && isempty(S.rowinfo.output));\n"
           "assert(isempty(scanned_parameters('tank_sim.m')));\n"
           "[xn, d] = tank_sim([1; 2], [], params); assert({xn, d}, {[2; 1], zeros(0, 1)});",
           FIELDS);
}

static void the_symbol_table_places_each_name(void **state)
{
    (void)state;
    hysdel(TANK, "-itank.hys -mtank");
    octave("%s tank;\n"
           "names = cellfun(@(entry) entry.name, S.symtable, 'UniformOutput', false);\n"
           "assert(strjoin(names, ' '), "
           "'MLD_epsilon __additional_1 a b d e g h k l on pi q top w y z');\n"
           "assert(symbol_of(S, 'h'), struct('name', 'h', 'type', 'r', 'line_of_declaration', 3,"
           " 'line_of_first_use', 10, 'computable_order', 4, 'kind', 'x', 'index', 1,"
           " 'defined', 5, 'min', 0, 'min_computed', 0, 'max', 10, 'max_computed', 0));\n"
           "assert(symbol_of(S, 'g'), struct('name', 'g', 'type', 'r', 'line_of_declaration', 6,"
           " 'line_of_first_use', 13, 'computable_order', -1, 'kind', 'p', 'value', 0.5));\n"
           "b = symbol_of(S, 'b'); assert({b.kind, b.type, b.index, b.defined}, "
           "{'u', 'b', 2, NaN});\n"
           "z = symbol_of(S, 'z'); assert([z.min, z.max, z.min_computed], [-2, 6, 1]);\n"
           "added = symbol_of(S, '__additional_1');\n"
           "assert({added.kind, added.index, added.line_of_first_use}, {'d', 3, -1});\n"
           "assert(symbol_of(S, 'k').value, 2);",
           PARAMS);
}

static void rowinfo_traces_each_row(void **state)
{
    (void)state;
    hysdel(TANK, "-itank.hys -mtank");
    octave(
        "%s tank;\n"
        "field = @(rows, key) strjoin(cellfun(@(row) num2str(row.(key)), rows, "
        "'UniformOutput', false), ' ');\n"
        "rows = S.rowinfo.ineq;\n"
        "assert(field(rows, 'item_type'), ['AD AD Logic Logic Logic Linear Linear DA DA DA DA '"
        " 'Cont_must Logic_must Logic Logic Logic']);\n"
        "assert(field(rows(11:14), 'section'), 'DA Must Must DA');\n"
        "assert(field(rows(11:14), 'defines'), 'z NONE NONE __additional_1');\n"
        "assert(field(rows, 'group'), '1 1 2 2 2 3 3 4 4 4 4 9 10 4 4 4');\n"
        "assert(field(rows, 'subgroup'), '1 1 1 1 1 1 1 1 1 1 1 1 1 2 2 2');\n"
        "assert(field(S.rowinfo.state_upd, 'item_type'), 'Continuous Automata');\n"
        "assert(field(S.rowinfo.output, 'item_type'), 'Cont_output Logic_output');\n"
        "assert(rows{2}, struct('section', 'AD', 'item_type', 'AD', 'defines', 'd',"
        " 'depends', {{'h'}}, 'group', 1, 'subgroup', 1, 'subindex', 2, 'source', 'd = h >= 2*k;',"
        " 'sourceline', 10, 'aff_min', -6, 'aff_min_computed', 1, 'aff_max', 4,"
        " 'aff_max_computed', 1, 'aff_eps', 1e-6, 'aff_eps_computed', 1,"
        " 'human', '-h + 4*d <= 0'));\n"
        "assert([rows{8}.then_min, rows{8}.then_max, rows{8}.else_min, rows{8}.else_max],"
        " [1, 6, -2, 4]);\n"
        "assert(rows{8}.depends, {'h', 'q', '__additional_1'});\n"
        "assert(S.rowinfo.output{1}.human, 'y = h + l');",
        PARAMS);
}

static void flags_leave_parts_out(void **state)
{
    (void)state;
    hysdel(TANK, "-itank.hys -mwhole");
    hysdel(TANK, "--input=tank.hys --MLDoutput=no_table --no-symbol-table");
    hysdel(TANK, "-itank.hys -mno_rows --no-row-info");
    hysdel(TANK, "-itank.hys -mno_checks --SIMoutput=no_checks_sim --no-params-checks");
    assert_lacks(read_file("no_checks.m"), "error");
    assert_lacks(read_file("no_checks_sim.m"), "isfield");
    octave("%s whole; W = S;\n"
           "no_table; assert(S, setfield(rmfield(W, 'symtable'), 'MLDsymtable', 0));\n"
           "no_rows; assert(S, setfield(rmfield(W, 'rowinfo'), 'MLDrowinfo', 0));\n"
           "no_checks; assert(S, W);",
           PARAMS);
}

static void a_large_model_gives_full_matrices_from_a_small_file(void **state)
{
    (void)state;
    static const char RING[] =
        "SYSTEM tank { INTERFACE { STATE { REAL x(N) [0, 1]; } PARAMETER { REAL N = 100; } }\n"
        "IMPLEMENTATION { AUX { BOOL d(N); } AD { d = x >= 0.5; }\n"
        "CONTINUOUS { x = [x(2:N); x(1)]/3 + (REAL d); } } }";
    hysdel(RING, "-itank.hys -msmall -ssmall_sim -o small.json -o small.h");
    hysdel(RING, "-itank.hys -mlarge -slarge_sim -o large.json -o large.h -DN=1000");
    static const char *const endings[] = {".m", "_sim.m", ".json", ".h"};
    for (int i = 0; i < COUNT_OF(endings); i++)
        assert_true(strlen(read_file(arena_printf(test_arena(), "large%s", endings[i]))) <
                    12 * strlen(read_file(arena_printf(test_arena(), "small%s", endings[i]))));
    octave("small; assert(~any(structfun(@issparse, S)));\n"
           "assert(S.A, circshift(eye(100), 1, 2)/3); assert(S.B2, full(eye(100)));");
}

/* hys2pwa's first test of a structure is that its version is at least 2. */
static void the_tight_form_is_not_offered_for_conversion(void **state)
{
    (void)state;
    hysdel(TANK, "-itank.hys -mtank --form=tight -Dg=0.5 -Dtop=9");
    octave("tank; assert(S.MLDstructver < 2); assert(strjoin(fieldnames(S)', ' '), '%s');", FIELDS);
}

static void the_levels_are_those_that_a_conversion_needs(void **state)
{
    (void)state;
    hysdel("SYSTEM tank { INTERFACE { STATE { REAL x [0, 9]; } INPUT { BOOL b; } }\n"
           "IMPLEMENTATION { CONTINUOUS { x = 0.5*x; } MUST { b -> x <= 2; } } }",
           "-itank.hys -mguarded");
    hysdel("SYSTEM tank { INTERFACE { INPUT { REAL u(2) [-3, 3]; } OUTPUT { REAL y(2); } }\n"
           "IMPLEMENTATION { OUTPUT { y = max(min(u, 1), -1); } } }",
           "-itank.hys -mclipped -5");
    octave("levels = @(S, kind) sort(cellfun(@(e) e.computable_order, "
           "S.symtable(cellfun(@(e) e.kind == kind, S.symtable))));\n"
           "guarded; assert({levels(S, 'd'), levels(S, 'x')}, {1, 2});\n"
           "clipped; assert(levels(S, 'd'), [1 1 3 4]); assert(max(levels(S, 'y')), 6);");
}

static void the_callers_variables_hide_no_function(void **state)
{
    (void)state;
    hysdel(
        "SYSTEM tank { INTERFACE { STATE { REAL x(30) [0, cell]; } PARAMETER { REAL cell [1, 9], "
        "K(2,2); } }\n"
        "IMPLEMENTATION { AUX { BOOL d; } AD { d = K(1,1)*x(1) >= exp(floor(sqrt(abs(cell)))); }\n"
        "CONTINUOUS { x = cell*x; } } }",
        "-itank.hys -mtank -5");
    octave("params = struct('cell', 4, 'K', [1 2; 3 4]); tank; plain = S;\n"
           "[cell, full, sparse, struct, zeros, all, size, numel, error, min, max, exp, floor, "
           "sqrt, abs]"
           " = deal(ones(200, 1));\n"
           "tank; same = isequaln(S, plain); params.cell = 10;\n"
           "try, tank; said = ''; catch failure, said = failure.message; end\n"
           "clear -x same said; assert(same); assert(strfind(said, 'outside its bounds') > 0);");
}

static void a_parameter_that_is_no_field_is_refused(void **state)
{
    (void)state;
    const char *const names[] = {"_k", arena_printf(test_arena(), "k%063d", 0)};
    for (int i = 0; i < COUNT_OF(names); i++) {
        const char *model = arena_printf(
            test_arena(),
            "SYSTEM tank { INTERFACE { STATE { REAL x; } PARAMETER { REAL %s, _idle; } }\n"
            "IMPLEMENTATION { CONTINUOUS { x = %s*x; } } }",
            names[i], names[i]);
        hysdel(model, arena_printf(test_arena(), "-itank.hys -mtank -D%s=2", names[i]));
        assert_lacks(read_file("tank.m"), "params._idle");
        assert_status(run("mldc unroll tank.hys"), 0);
        Run result = run("mldc tank.hys -mother");
        assert_status(result, 1);
        assert_contains(result.err, "MATLAB cannot hold the symbolic parameter");
        assert_status(run("mldc tank.hys -sother_sim -o other.h"), 1);
        assert_status(run("mldc tank.hys -mother -p -D%s=2", names[i]), 1);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(mpt3_gets_its_structure),
        cmocka_unit_test(mpt_sys_gets_its_files),
        cmocka_unit_test(the_hybrid_toolbox_gets_its_class_and_simulator),
        cmocka_unit_test(a_modules_parameters_are_scanned_by_their_paths),
        cmocka_unit_test(empty_matrices_keep_their_shapes),
        cmocka_unit_test(the_symbol_table_places_each_name),
        cmocka_unit_test(rowinfo_traces_each_row),
        cmocka_unit_test(flags_leave_parts_out),
        cmocka_unit_test(a_large_model_gives_full_matrices_from_a_small_file),
        cmocka_unit_test(the_tight_form_is_not_offered_for_conversion),
        cmocka_unit_test(the_levels_are_those_that_a_conversion_needs),
        cmocka_unit_test(the_callers_variables_hide_no_function),
        cmocka_unit_test(a_parameter_that_is_no_field_is_refused),
    };
    return RUN_TESTS(tests);
}
