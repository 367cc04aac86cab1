/* Holds the source to the layers that docs/architecture.md lists. */
#include <string.h>

#include "core/data.h"

static int layer_of(Strings folders, const char *path)
{
    for (int i = 0; i < folders.count; i++)
        if (after(path, arena_printf(test_arena(), "%s/", folders.items[i])))
            return i;
    fail_msg("%s is in no layer", path);
    return -1;
}

static void includes_point_only_at_earlier_layers(void **state)
{
    (void)state;
    Strings folders = split_lines(
        run("sed -n 's,^| `src/\\([a-z]*\\)`.*,\\1,p' \"$MLDC_SOURCE/docs/architecture.md\"").out);
    Strings includes =
        split_lines(run("cd \"$MLDC_SOURCE/src\" && grep '^#include \".*/' */*.[ch]").out);
    assert_true(includes.count > 100);
    for (int i = 0; i < includes.count; i++) {
        const char *user = includes.items[i];
        const char *used = strchr(user, '"') + 1;
        bool private = after(user, "cli/") && !after(used, "cli/");
        if (layer_of(folders, used) > layer_of(folders, user) || private)
            fail_msg("%s", user);
    }
}

static void one_folder_knows_the_solver(void **state)
{
    (void)state;
    Run result = run("cd \"$MLDC_SOURCE/src\" && grep -l '<glpk.h>' */*.[ch] | cut -d/ -f1 | uniq");
    assert_string_equal(result.out, "lp\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(includes_point_only_at_earlier_layers),
        cmocka_unit_test(one_folder_knows_the_solver),
    };
    return RUN_TESTS(tests);
}
