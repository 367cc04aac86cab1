/* Installs this build into the test's folder, and uses it from there as a stranger would. */
#include "support.h"

/* A staged install keeps the configured prefix, which the wildcard finds. */
#define STAGED(path) "$(find \"$PWD/stage\" -path '*/" path "')"
#define MAKE_IN_BUILD "MAKEFLAGS= make -s -C \"$(dirname \"$MLDC\")\" DESTDIR=\"$PWD/stage\" "

static int install(void **state)
{
    (void)state;
    Run result = run(MAKE_IN_BUILD "install");
    assert_status(result, 0);
    return 0;
}

static void the_installed_program_verifies_an_installed_example(void **state)
{
    (void)state;
    Run result = run(STAGED("bin/mldc") " verify " STAGED("examples/cascade.hys"));
    assert_status(result, 0);
    assert_contains(result.out, "proved");
    assert_contains(run("cat " STAGED("man1/mldc.1")).out, ".TH MLDC 1");
    assert_contains(run("cat " STAGED("docs/language.md")).out, "# The language");
}

static void a_client_builds_with_pkg_config_alone(void **state)
{
    (void)state;
    Run result = run("set -e; lib=$(dirname \"$(dirname " STAGED(
        "mldc.pc") ")\")\n"
                   "export PKG_CONFIG_PATH=$lib/pkgconfig PKG_CONFIG_SYSROOT_DIR=$PWD/stage\n"
                   "export PKG_CONFIG_ALLOW_SYSTEM_CFLAGS=1 PKG_CONFIG_ALLOW_SYSTEM_LIBS=1\n"
                   "$CC $CFLAGS -std=c99 -Wall -Wextra -pedantic -Werror " STAGED(
                       "clients/library.c") " $(pkg-config --cflags --libs mldc) -o client\n"
                                            "LD_LIBRARY_PATH=$lib ./client " STAGED("cart.hys"));
    assert_status(result, 0);
    assert_contains(result.out, "A(1, 2) = 0.5\n");
    assert_contains(result.out, "proved");
    assert_contains(result.out, "step 16: position = 8.000\n");
}

static void only_the_headers_functions_are_exported(void **state)
{
    (void)state;
    Run exported = run("nm -D --defined-only " STAGED("libmldc.so") " | sed 's/.* //' | sort");
    Run declared = run("grep -v '^typedef' " STAGED("mldc.h") " | grep -o 'mldc_[a-z_]*(' |"
                                                              " tr -d '(' | sort -u");
    assert_contains(declared.out, "mldc_compile_file\n");
    assert_string_equal(exported.out, declared.out);
}

static void uninstalling_leaves_no_file(void **state)
{
    (void)state;
    assert_status(run(MAKE_IN_BUILD "uninstall"), 0);
    assert_string_equal(run("find stage ! -type d").out, "");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(the_installed_program_verifies_an_installed_example, install),
        cmocka_unit_test(a_client_builds_with_pkg_config_alone),
        cmocka_unit_test(only_the_headers_functions_are_exported),
        cmocka_unit_test(uninstalling_leaves_no_file),
    };
    return RUN_TESTS(tests);
}
