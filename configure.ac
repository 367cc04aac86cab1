AC_PREREQ([2.69])
AC_INIT([mldc], [1.1.0])
AC_CONFIG_SRCDIR([src/mldc.h])
AC_CONFIG_AUX_DIR([aux-build])
AC_CONFIG_MACRO_DIR([m4])
AM_INIT_AUTOMAKE([1.14 foreign subdir-objects tar-ustar -Wall])
AM_SILENT_RULES([yes])

AC_PROG_CC
AM_PROG_AR
LT_INIT([disable-static])
PKG_PROG_PKG_CONFIG
PKG_INSTALLDIR

# Homebrew is outside the compiler's own paths, and keeps its bison and flex off the PATH.
AC_PATH_PROG([BREW], [brew])
tool_path=$PATH
AS_IF([test -n "$BREW" && test "$cross_compiling" = no && brew_prefix=$("$BREW" --prefix)],
      [CPPFLAGS="$CPPFLAGS -isystem $brew_prefix/include"
       LDFLAGS="$LDFLAGS -L$brew_prefix/lib"
       tool_path=$brew_prefix/opt/bison/bin:$brew_prefix/opt/flex/bin:$PATH])

AC_ARG_VAR([FLEX], [the flex program])
AC_ARG_VAR([BISON], [the bison program, 3.6 or later])
AC_PATH_PROG([FLEX], [flex], [], [$tool_path])
AS_IF([test -z "$FLEX"], [AC_MSG_ERROR([flex is needed (Debian and Homebrew: flex)])])
AC_PATH_PROG([BISON], [bison], [false], [$tool_path])
AC_MSG_CHECKING([bison's version])
bison_version=$("$BISON" --version | sed -n '1s/.* //p')
AC_MSG_RESULT([${bison_version:-none}])
AS_VERSION_COMPARE([${bison_version:-0}], [3.6],
                   [AC_MSG_ERROR([bison 3.6 or later is needed (Debian and Homebrew: bison)])])

# macOS declares uselocale in a header of its own, and hides it under _XOPEN_SOURCE alone.
AC_CHECK_HEADERS([xlocale.h])
AS_CASE([$host_os], [darwin*], [AC_DEFINE([_DARWIN_C_SOURCE])])
AC_CHECK_FUNC([uselocale], [], [AC_MSG_ERROR([a POSIX.1-2008 system is needed])])

AC_SEARCH_LIBS([exp], [m])
AC_SEARCH_LIBS([pthread_create], [pthread])
AC_CHECK_HEADER([glpk.h], [], [AC_MSG_ERROR([GLPK's header is needed (Debian: libglpk-dev; Homebrew: glpk)])])
AC_CHECK_LIB([glpk], [glp_intopt], [:], [AC_MSG_ERROR([GLPK is needed (Debian: libglpk-dev; Homebrew: glpk)])])

# Proofs rest on GLPK's rational arithmetic. Built without GMP, GLPK 5.0 has its own, which can
# take a number between 2^31 and 2^32 for a negative one.
AC_MSG_CHECKING([whether GLPK's rational arithmetic is right])
other_libs=$LIBS
LIBS="-lglpk $LIBS"
AC_RUN_IFELSE([AC_LANG_PROGRAM([[#include <glpk.h>]],
                               [[glp_prob *problem = glp_create_prob();
                                 glp_term_out(GLP_OFF);
                                 glp_add_rows(problem, 1);
                                 glp_add_cols(problem, 1);
                                 glp_set_mat_row(problem, 1, 1, (int[]){0, 1}, (double[]){0, 7});
                                 glp_set_row_bnds(problem, 1, GLP_FX, 3e9, 3e9);
                                 glp_set_col_bnds(problem, 1, GLP_FR, 0, 0);
                                 glp_exact(problem, 0);
                                 return glp_get_col_prim(problem, 1) > 4e8 ? 0 : 42;]])],
              [rationals=yes],
              [AS_IF([test $? = 42], [rationals=no], [rationals=unknown])], [rationals=unknown])
LIBS=$other_libs
AC_MSG_RESULT([$rationals])
AS_CASE([$rationals],
        [no], [AC_MSG_ERROR([this GLPK would give false proofs; build it with --with-gmp])],
        [unknown], [AC_MSG_WARN([make sure that GLPK was built with --with-gmp])])

PKG_CHECK_MODULES([JANSSON], [jansson >= 2.11], [],
                  [AC_MSG_ERROR([jansson is needed (Debian: libjansson-dev; Homebrew: jansson)])])
PKG_CHECK_MODULES([CMOCKA], [cmocka], [],
                  [AC_MSG_WARN([make check needs cmocka (Debian: libcmocka-dev)])])

# Loading GLPK and what it needs takes longer than compiling a usual model. The linker may warn of
# dlopen, which only the parts of GLPK that read databases call.
AC_ARG_ENABLE([static-program],
              [AS_HELP_STRING([--disable-static-program], [link the program to shared libraries])])
AC_MSG_CHECKING([whether to link the program statically])
static_program=no
other_libs=$LIBS
AS_IF([test "$enable_static_program" != no],
      [for needs in "" "-lgmp" "-lcolamd -lamd -lsuitesparseconfig -lz -lltdl -lgmp"; do
         LIBS="-static $JANSSON_LIBS -lglpk $needs $other_libs"
         AC_LINK_IFELSE([AC_LANG_PROGRAM([[#include <glpk.h>
                                           void *json_object(void);]],
                                         [[return glp_intopt(json_object(), 0) + glp_exact(0, 0);]])],
                        [static_program=yes PROGRAM_LDFLAGS=-all-static PROGRAM_LIBS=$needs; break])
       done])
LIBS=$other_libs
AC_MSG_RESULT([$static_program])
AC_SUBST([PROGRAM_LDFLAGS])
AC_SUBST([PROGRAM_LIBS])

AC_ARG_ENABLE([werror], [AS_HELP_STRING([--enable-werror], [make each compiler warning an error])])
WARNINGS="-Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes -Wmissing-prototypes"
AS_IF([test "$enable_werror" = yes], [WARNINGS="$WARNINGS -Werror"])
AC_SUBST([WARNINGS])

AC_CONFIG_FILES([Makefile mldc.pc])
AC_OUTPUT
