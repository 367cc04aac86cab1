ACLOCAL_AMFLAGS = -I m4

AM_CPPFLAGS = -I$(srcdir)/src -Igrammar -D_XOPEN_SOURCE=700 $(JANSSON_CFLAGS)
# No fused multiply-add, so that every machine computes the same coefficients.
AM_CFLAGS = -std=c11 -ffp-contract=off -fvisibility=hidden $(WARNINGS)

# All the code, once. The program and the tests link it in; libmldc exports its mldc_ names.
noinst_LTLIBRARIES = libcore.la
libcore_la_SOURCES =
libcore_la_LIBADD = $(JANSSON_LIBS) -lglpk

lib_LTLIBRARIES = libmldc.la
libmldc_la_SOURCES =
libmldc_la_LIBADD = libcore.la
# A release that only adds functions raises the first and the last number, which keeps the soname.
libmldc_la_LDFLAGS = -version-info 1:0:1 -no-undefined -export-symbols-regex '^mldc_'
include_HEADERS = src/mldc.h
pkgconfig_DATA = mldc.pc

bin_PROGRAMS = mldc
mldc_SOURCES =
mldc_LDFLAGS = $(PROGRAM_LDFLAGS)
mldc_LDADD = libcore.la $(PROGRAM_LIBS)

man_MANS = mldc.1
dist_doc_DATA = README.md CONTRIBUTING.md COPYING

BUILT_SOURCES =
CLEANFILES = mldc.1
EXTRA_DIST = build.sh docs examples bench man/make-page.sh

mldc.1: mldc$(EXEEXT) $(srcdir)/man/make-page.sh Makefile
	$(AM_V_GEN)$(SHELL) $(srcdir)/man/make-page.sh ./mldc$(EXEEXT) '$(docdir)' >$@.new && mv $@.new $@

dist-hook:
	find $(distdir) -name __pycache__ -prune -exec rm -rf {} +

# The manual and the examples are installed as they lie, under $(docdir).
MANUAL_FILES = cd $(srcdir) && find docs examples -type f ! -name '*.pyc'

install-data-local:
	($(MANUAL_FILES)) | while read -r file; do \
	  $(MKDIR_P) "$(DESTDIR)$(docdir)/$${file%/*}" && \
	  $(INSTALL_DATA) "$(srcdir)/$$file" "$(DESTDIR)$(docdir)/$$file" || exit; \
	done

uninstall-local:
	($(MANUAL_FILES)) | while read -r file; do rm -f "$(DESTDIR)$(docdir)/$$file"; done

# In the order of the layers: a folder includes only from those before it.
include src/base/local.am
include src/lp/local.am
include src/simplex/local.am
include src/syntax/local.am
include grammar/local.am
include src/model/local.am
include src/elaborate/local.am
include src/eval/local.am
include src/unroll/local.am
include src/mld/local.am
include src/system/local.am
include src/tight/local.am
include src/search/local.am
include src/emit/local.am
include src/law/local.am
include src/query/local.am
include src/prove/local.am
include src/sim/local.am
include src/control/local.am
include src/explicit/local.am
include src/command/local.am
include src/api/local.am
include src/cli/local.am

include python/local.am
include tests/local.am
