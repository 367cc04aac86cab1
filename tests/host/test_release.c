/* What version 1.0.0 wrote, and what was written for it, still works. The folder `release` holds
 * its examples, the JSON that it made of each with -5 in both forms, its header and its library
 * client. */
#include <glob.h>
#include <string.h>

#include "support.h"

static void its_matrices_verify(void **state)
{
    (void)state;
    glob_t found;
    assert_int_equal(glob(project_path("tests/host/release/*.hys"), 0, NULL, &found), 0);
    assert_int_equal(found.gl_pathc, 11);
    for (size_t i = 0; i < 2 * found.gl_pathc; i++) {
        const char *model = found.gl_pathv[i / 2];
        const char *stem = arena_string(test_arena(), model, strlen(model) - strlen(".hys"));
        const char *values = arena_printf(test_arena(), "%s.json", stem);
        Run result =
            run("mldc verify '%s' --mld '%s.%s.json' %s", model, stem, i % 2 ? "tight" : "classic",
                read_file(values) ? arena_printf(test_arena(), "--params '%s'", values) : "");
        assert_status(result, 0);
        assert_contains(result.out, "proved");
    }
    globfree(&found);
}

static void its_client_runs_on_this_library(void **state)
{
    (void)state;
    Run result = run("set -e; lib=$(dirname \"$MLDC\")/.libs; old=$MLDC_SOURCE/tests/host/release\n"
                     "$CC $CFLAGS -I\"$old\" \"$old/client.c\" \"$lib/libmldc.so.0\" -o client\n"
                     "LD_LIBRARY_PATH=$lib ./client \"$old/cart.hys\"");
    assert_status(result, 0);
    assert_contains(result.out, "A(1, 2) = 0.5\n");
    assert_contains(result.out, "proved");
    assert_contains(result.out, "step 16: position = 8.000\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(its_matrices_verify),
        cmocka_unit_test(its_client_runs_on_this_library),
    };
    return RUN_TESTS(tests);
}
