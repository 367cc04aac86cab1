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
AC_SEARCH_LIBS([glp_intopt], [glpk], [], [AC_MSG_ERROR([GLPK is needed (Debian: libglpk-dev)])])
PKG_CHECK_MODULES([JANSSON], [jansson >= 2.11], [],
                  [AC_MSG_ERROR([jansson is needed (Debian: libjansson-dev)])])
PKG_CHECK_MODULES([CMOCKA], [cmocka], [],
                  [AC_MSG_WARN([make check needs cmocka (Debian: libcmocka-dev)])])

AC_ARG_ENABLE([werror], [AS_HELP_STRING([--enable-werror], [make each compiler warning an error])])
WARNINGS="-Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes -Wmissing-prototypes"
AS_IF([test "$enable_werror" = yes], [WARNINGS="$WARNINGS -Werror"])
AC_SUBST([WARNINGS])

AC_CONFIG_FILES([Makefile mldc.pc])
AC_OUTPUT
