ACLOCAL_AMFLAGS = -I m4

AM_CPPFLAGS = -I$(srcdir)/src -Igrammar -D_XOPEN_SOURCE=700 $(JANSSON_CFLAGS)
# No fused multiply-add, so that every machine computes the same coefficients.
AM_CFLAGS = -std=c11 -ffp-contract=off -fvisibility=hidden $(WARNINGS)

# All the code, once. The program and the tests link it in; libmldc exports its mldc_ names.
noinst_LTLIBRARIES = libcore.la
libcore_la_SOURCES =
libcore_la_LIBADD = $(JANSSON_LIBS)

lib_LTLIBRARIES = libmldc.la
libmldc_la_SOURCES =
libmldc_la_LIBADD = libcore.la
libmldc_la_LDFLAGS = -version-info 0:0:0 -no-undefined -export-symbols-regex '^mldc_'
include_HEADERS = src/mldc.h
pkgconfig_DATA = mldc.pc

bin_PROGRAMS = mldc
mldc_SOURCES =
mldc_LDADD = libcore.la

BUILT_SOURCES =
CLEANFILES =
EXTRA_DIST =

# In the order of the layers: a folder includes only from those before it.
include src/base/local.am
include src/lp/local.am
include src/syntax/local.am
include grammar/local.am
include src/model/local.am
include src/elaborate/local.am
include src/eval/local.am
include src/unroll/local.am
include src/mld/local.am
include src/tight/local.am
include src/emit/local.am
include src/query/local.am
include src/sim/local.am
include src/prove/local.am
include src/control/local.am
include src/api/local.am
include src/cli/local.am

include tests/local.am
