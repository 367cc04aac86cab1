AC_PREREQ([2.69])
AC_INIT([mldc], [1.0.0])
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

AC_CHECK_PROG([FLEX], [flex], [flex])
AS_IF([test -z "$FLEX"], [AC_MSG_ERROR([flex is needed (Debian: flex)])])
AC_CHECK_PROG([BISON], [bison], [bison])
AS_IF([test -z "$BISON"], [AC_MSG_ERROR([bison 3.6 or later is needed (Debian: bison)])])

AC_SEARCH_LIBS([exp], [m])
AC_SEARCH_LIBS([pthread_sigmask], [pthread])
AC_CHECK_HEADER([glpk.h], [], [AC_MSG_ERROR([GLPK's header is needed (Debian: libglpk-dev)])])
AC_CHECK_LIB([glpk], [glp_intopt], [:], [AC_MSG_ERROR([GLPK is needed (Debian: libglpk-dev)])])
PKG_CHECK_MODULES([JANSSON], [jansson >= 2.11], [],
                  [AC_MSG_ERROR([jansson is needed (Debian: libjansson-dev)])])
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
