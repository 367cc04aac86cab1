/* The JSON file, read back by jansson. */
#include "base/json.h"
#include "emit/specimens.h"

static json_t *compile_to_json(const char *arguments)
{
    assert_status(run("mldc %s -o out.json", arguments), 0);
    json_error_t error;
    json_t *document = json_load_file("out.json", JSON_REJECT_DUPLICATES, &error);
    if (!document)
        fail_msg("line %d: %s", error.line, error.text);
    return document_keep(test_arena(), document);
}

static double number_at(const json_t *object, const char *key, int index)
{
    const json_t *number = json_array_get(json_object_get(object, key), (size_t)index);
    assert_true(json_is_number(number));
    return json_number_value(number);
}

static void check_matrix(const json_t *written, Matrix matrix)
{
    assert_near(number_at(written, "shape", 0), matrix.rows, 0);
    assert_near(number_at(written, "shape", 1), matrix.columns, 0);
    assert_int_equal(json_array_size(json_object_get(written, "value")), matrix.triplets.count);
    for (int i = 0; i < matrix.triplets.count; i++) {
        assert_near(number_at(written, "row", i), matrix.triplets.items[i].row, 0);
        assert_near(number_at(written, "col", i), matrix.triplets.items[i].column, 0);
        assert_near(number_at(written, "value", i), matrix.triplets.items[i].value.value, 0);
    }
}

static void every_number_reads_back_exactly(void **state)
{
    (void)state;
    Specimens all = specimens();
    for (int i = 0; i < all.count; i++) {
        const Mld *mld = all.items[i].compiled.mld;
        const json_t *document =
            compile_to_json(arena_printf(test_arena(), "%s -5", all.items[i].valued));
        for (const MatrixKind *kind = MATRIX_KINDS; kind < MATRIX_KINDS + MATRIX_COUNT; kind++)
            check_matrix(json_object_get(json_object_get(document, "matrices"), kind->name),
                         mld_matrix(test_arena(), mld, kind));
        assert_int_equal(json_array_size(json_object_get(document, "rows")),
                         mld->constraints.count);
        assert_int_equal(json_array_size(json_object_get(document, "variables")),
                         mld->column_count + mld->blocks[BLOCK_Y].count);
    }
}

/* `expected` is written with single quotes, and may leave members out. */
static void check_members(const json_t *object, const char *expected)
{
    char *text = arena_printf(test_arena(), "%s", expected);
    for (char *c = text; *c; c++) {
        if (*c == '\'')
            *c = '"';
    }
    json_t *wanted = document_keep(test_arena(), json_loads(text, 0, NULL));
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach(wanted, key, value)
    {
        if (!json_equal(json_object_get(object, key), value))
            fail_msg("'%s' is not as in %s", key, expected);
    }
}

static void check_element(const json_t *document, const char *key, int index, const char *expected)
{
    check_members(json_array_get(json_object_get(document, key), (size_t)index), expected);
}

static void variables_and_rows_are_described(void **state)
{
    (void)state;
    write_file("part.hys", "SYSTEM part { INTERFACE { STATE { REAL v [0, 1]; } }\n"
                           "IMPLEMENTATION { CONTINUOUS { v = v; } MUST { v <= 0.5; } } }");
    write_file(
        "m.hys",
        "SYSTEM m { INTERFACE { MODULE { part P; }\n"
        "STATE { TERNARY t; REAL h [0, inf] (start = 2, fixed = FALSE, quantity = \"m\"); }\n"
        "INPUT { REAL q [-1, 2]; BOOL b; } OUTPUT { REAL y; }\n"
        "PARAMETER { REAL M = [1, 2; 3, 4]; } } IMPLEMENTATION {\n"
        "CONTINUOUS { h = h + M(1, 2); } AUTOMATA { t = t; }\n"
        "OUTPUT { y = 2*q; } } }");
    const json_t *document = compile_to_json("m.hys -a");
    check_members(document, "{'format': 'mldc-mld', 'version': 1, 'name': 'm', 'sample_time': null,"
                            "'epsilon': 1e-6, 'sizes': {'nxr': 2, 'nxb': 2, 'nur': 1, 'nub': 1,"
                            "'nyr': 1, 'nyb': 0, 'nd': 0, 'nz': 1, 'ne': 4},"
                            "'options': {'mode': '-a', 'form': 'classic', 'discretize': 'exact',"
                            "'default_bound': null}}");
    check_element(document, "variables", 0,
                  "{'name': 'h', 'kind': 'x', 'type': 'r', 'index': 1, 'position': 0, 'min': 0,"
                  "'max': null, 'line': 2, 'start': 2, 'fixed': false, 'quantity': 'm'}");
    check_element(document, "variables", 3,
                  "{'name': 't.certainly', 'type': 'b', 'index': 2, 'position': 3, 'ternary': 't',"
                  "'half': 'certainly', 'start': 0}");
    check_element(document, "variables", 2, "{'name': 't.possibly', 'start': 1}");
    check_element(document, "variables", 6, "{'name': '__additional_1', 'kind': 'z'}");
    check_element(document, "variables", 7, "{'name': 'y', 'max': 4, 'max_computed': true}");
    check_element(document, "ternaries", 0,
                  "{'name': 't', 'kind': 'x', 'possibly': 2, 'certainly': 3, 'start': 'unknown'}");
    check_element(document, "parameters", 0,
                  "{'name': 'M', 'shape': [2, 2], 'value': [1, 3, 2, 4]}");
    check_element(document, "outputs", 0, "{'line': 6, 'source': 'y = 2*q;', 'defines': 'y'}");
    check_element(document, "rows", 0,
                  "{'line': 2, 'source': 'v <= 0.5;', 'item_type': 'Cont_must', 'defines': null,"
                  "'instance': 'P', 'file': 'part.hys'}");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_number_reads_back_exactly),
        cmocka_unit_test(variables_and_rows_are_described),
    };
    return RUN_TESTS(tests);
}
