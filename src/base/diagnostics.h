/* Errors and warnings, collected for the caller. Nothing here prints. */
#ifndef MLDC_BASE_DIAGNOSTICS_H
#define MLDC_BASE_DIAGNOSTICS_H

#include "base/source.h"
#include "base/table.h"

typedef enum { SEVERITY_ERROR, SEVERITY_WARNING } Severity;

typedef struct {
    Severity severity;
    Span span;
    const char *message;
    const char *hint; /* or NULL */
    Strings notes;    /* the loop values and instances that lead here */
} Diagnostic;

struct Diagnostics {
    Arena *arena;
    VECTOR(Diagnostic) list;
    int errors;   /* also counts those dropped as repeats */
    int kept[2];  /* by severity */
    bool dropped; /* the latest report was not kept, so its hint and notes are not either */
    Table seen;
    Strings inputs;        /* the paths read so far, which no output may replace */
    FileContents supplied; /* these are read in place of the files */
    FileContents read;     /* each text that a path has given, decoded */
};

/* A message starts in lower case, has no full stop and quotes names: "'x' is not declared".
 * A second report of one kind at one place, as from each turn of a loop, is dropped. */
void report_error(Diagnostics *diagnostics, Span span, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
void report_warning(Diagnostics *diagnostics, Span span, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
void report_v(Diagnostics *diagnostics, Severity severity, Span span, const char *format,
              va_list arguments) __attribute__((format(printf, 4, 0)));
/* Reports an error and abandons the work. */
_Noreturn void report_fatal(Diagnostics *diagnostics, Span span, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* These add to the latest report. */
void report_hint(Diagnostics *diagnostics, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
void report_note(Diagnostics *diagnostics, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Takes back the warnings from this place in the list on. */
void forget_warnings(Diagnostics *diagnostics, int first);

/* `file:line:col: Error: ...`, the line, a caret and the hint. Clients search the messages for
 * "Error", so away from a terminal a warning shows no source and never holds that word. */
void put_diagnostic(Buffer *out, const Diagnostic *diagnostic, bool terminal);

#endif
