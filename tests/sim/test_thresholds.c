/* `sim --mld` on a threshold, on the far edge of its band, inside the band and just outside it.
 * What each point must give is worked out here, from the table of bands in the manual. */
#include "answer.h"

#include <string.h>

#include "mldc.h"

typedef struct {
    const char *sign;
    bool below, on, above;       /* the truth value */
    bool band_below, band_above; /* where the rows admit no step */
} Comparison;

static const Comparison COMPARISONS[] = {
    {"<", true, false, false, true, false}, {"<=", true, true, false, false, true},
    {">", false, false, true, false, true}, {">=", false, true, true, true, false},
    {"==", false, true, false, true, true}, {"~=", true, false, true, true, true},
};

/* Ways for the sum w to equal x, with u = 3. The last three are not settled row by row. */
static const char *const ROUTES[] = {
    "LINEAR { w = x; q = u; }",
    "DA { w = { IF u >= 1 THEN x ELSE x + u }; } LINEAR { q = u; }",
    "LINEAR { w = x + abs(u - 3) + max(u, 3) - 3; q = u; }",
    "LINEAR { w = 2*x - q + 3 - x; q = 3 + 0.5*(w - x); }",
    "MUST { w + q == x + u; w - q == x - u; }",
};

static const struct {
    double threshold, below, above, eps;
} SCALES[] = {
    {0, 0, 10, 1e-6},      {0, 10, 0, 1e-6},     {1000.1, 10, 10, 1e-6},
    {0.3, 1e6, 1e6, 1e-6}, {-7.7, 10, 10, 1e-9}, {4, 1e9, 1e9, 1e-3},
};

/* In bands. */
static const double OFFSETS[] = {0, 0.5, -0.5, 1, -1, 2, -2};

static void try_point(mldc_query *query, const Comparison *comparison, double x, double offset,
                      const char *text)
{
    mldc_query_set_values(query, "x0", (double[]){x, 0}, 2);
    mldc_status status = mldc_query_run(query);
    bool banded =
        fabs(offset) == 0.5 && (offset < 0 ? comparison->band_below : comparison->band_above);
    bool truth = offset < 0 ? comparison->below : offset > 0 ? comparison->above : comparison->on;
    if (status != (banded ? MLDC_REFUTED : MLDC_OK) ||
        (!banded && fabs(mldc_query_series(query, 'x').values[3] - (truth ? 9 : 6)) > 1e-6))
        fail_msg("status %d at %g bands from the threshold of\n%s\n%s", status, offset, text,
                 mldc_query_text(query));
}

static void try_model(const Comparison *comparison, const char *route, int scale, const char *form)
{
    double threshold = SCALES[scale].threshold;
    double min = threshold - SCALES[scale].below;
    double max = threshold + SCALES[scale].above;
    const char *text = arena_printf(
        test_arena(),
        "SYSTEM m { INTERFACE { STATE { REAL x [%.17g, %.17g], s; } INPUT { REAL u [0, 5]; }\n"
        "PARAMETER { REAL MLD_epsilon = %g; } } IMPLEMENTATION {\n"
        "AUX { BOOL d; REAL z, w [%.17g, %.17g], q [0, 5]; } %s LOGIC { d = w %s %.17g; }\n"
        "DA { z = { IF d THEN 3*u ELSE 2*u }; } CONTINUOUS { x = x; s = z; } } }",
        min, max, SCALES[scale].eps, min, max, route, comparison->sign, threshold);
    mldc_model *model = mldc_model_new();
    mldc_query *query = NULL;
    mldc_set_option(model, "allow-B5-D5", NULL);
    mldc_set_option(model, "form", form);
    assert_int_equal(mldc_compile_text(model, "m.hys", text, strlen(text)), MLDC_OK);
    mldc_query_new(model, "sim", &query);
    mldc_query_set(query, "mld", NULL);
    mldc_query_set(query, "u", "3");
    mldc_query_set(query, "steps", "1");
    for (int i = 0; i < COUNT_OF(OFFSETS); i++) {
        double x = threshold + OFFSETS[i] * SCALES[scale].eps;
        if (x < min || x > max)
            continue;
        try_point(query, comparison, x, OFFSETS[i], text);
        assert_lacks(mldc_messages(model, MLDC_WITH_WARNINGS), "several results");
    }
    mldc_model_free(model);
}

static void the_rows_decide_as_the_statements_do(void **state)
{
    (void)state;
    for (int c = 0; c < COUNT_OF(COMPARISONS); c++)
        for (int r = 0; r < COUNT_OF(ROUTES); r++)
            for (int s = 0; s < 2 * COUNT_OF(SCALES); s++)
                try_model(&COMPARISONS[c], ROUTES[r], s / 2, s % 2 ? "tight" : "classic");
}

static void a_strict_constraint_keeps_its_band(void **state)
{
    (void)state;
    write_model("STATE { REAL x [0, 99]; } PARAMETER { REAL MLD_epsilon = 1e-9; }",
                "MUST { x < 50; }");
    assert_status(run("mldc sim m.hys --mld --x0 50"), 2);
    assert_status(run("mldc sim m.hys --mld --x0 50-1e-9"), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_rows_decide_as_the_statements_do),
        cmocka_unit_test(a_strict_constraint_keeps_its_band),
    };
    return RUN_TESTS(tests);
}
