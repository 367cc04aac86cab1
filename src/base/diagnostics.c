/* Collects diagnostics and lays them out. */
#include "base/diagnostics.h"

#include <stdint.h>
#include <string.h>

#include "base/limits.h"
#include "base/utf8.h"

/* How much of a long line is shown before and after the start of the place. */
enum { SHOWN_BEFORE = 80, SHOWN_AFTER = 100 };

static const char *format_text(Arena *arena, const char *format, va_list arguments)
    __attribute__((format(printf, 2, 0)));

static const char *format_text(Arena *arena, const char *format, va_list arguments)
{
    Buffer out = {.arena = arena};
    put_vformat(&out, format, arguments);
    return buffer_text(&out);
}

/* The format string tells the kind of report. */
static bool is_repeat(Diagnostics *diagnostics, Span span, const char *format)
{
    const uintptr_t key[] = {(uintptr_t)span.source, (uintptr_t)span.start, (uintptr_t)span.end,
                             (uintptr_t)format};
    if (!span.source)
        return false;
    if (table_find(&diagnostics->seen, key, sizeof key) >= 0)
        return true;
    diagnostics->seen.arena = diagnostics->arena;
    table_put(&diagnostics->seen, COPY_ARRAY(diagnostics->arena, key, COUNT_OF(key)), sizeof key,
              0);
    return false;
}

void report_v(Diagnostics *diagnostics, Severity severity, Span span, const char *format,
              va_list arguments)
{
    Arena *arena = diagnostics->arena;
    diagnostics->errors += severity == SEVERITY_ERROR;
    diagnostics->dropped = true;
    if (diagnostics->kept[severity] > LIMIT_REPORTS || is_repeat(diagnostics, span, format))
        return;
    Diagnostic diagnostic = {.severity = severity, .span = span};
    if (diagnostics->kept[severity]++ == LIMIT_REPORTS) {
        diagnostic.span = NO_SPAN;
        diagnostic.message = severity == SEVERITY_ERROR ? "there are more errors than are shown"
                                                        : "there are more warnings than are shown";
    } else {
        diagnostic.message = format_text(arena, format, arguments);
        diagnostics->dropped = false;
    }
    PUSH(arena, diagnostics->list, diagnostic);
}

void report_error(Diagnostics *diagnostics, Span span, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    report_v(diagnostics, SEVERITY_ERROR, span, format, arguments);
    va_end(arguments);
}

void report_warning(Diagnostics *diagnostics, Span span, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    report_v(diagnostics, SEVERITY_WARNING, span, format, arguments);
    va_end(arguments);
}

_Noreturn void report_fatal(Diagnostics *diagnostics, Span span, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    report_v(diagnostics, SEVERITY_ERROR, span, format, arguments);
    va_end(arguments);
    arena_escape(diagnostics->arena, ESCAPE_ERROR);
}

void forget_warnings(Diagnostics *diagnostics, int first)
{
    int kept = first;
    for (int i = first; i < diagnostics->list.count; i++)
        if (diagnostics->list.items[i].severity == SEVERITY_ERROR)
            diagnostics->list.items[kept++] = diagnostics->list.items[i];
    diagnostics->kept[SEVERITY_WARNING] -= diagnostics->list.count - kept;
    diagnostics->list.count = kept;
}

void report_hint(Diagnostics *diagnostics, const char *format, ...)
{
    if (diagnostics->dropped || !diagnostics->list.count)
        return;
    va_list arguments;
    va_start(arguments, format);
    const char *hint = format_text(diagnostics->arena, format, arguments);
    va_end(arguments);
    diagnostics->list.items[diagnostics->list.count - 1].hint = hint;
}

void report_note(Diagnostics *diagnostics, const char *format, ...)
{
    if (diagnostics->dropped || !diagnostics->list.count)
        return;
    va_list arguments;
    va_start(arguments, format);
    const char *note = format_text(diagnostics->arena, format, arguments);
    va_end(arguments);
    PUSH(diagnostics->arena, diagnostics->list.items[diagnostics->list.count - 1].notes, note);
}

/* Control characters would steer the terminal. */
static void put_printable(Buffer *out, const char *text, size_t length)
{
    for (size_t i = 0; i < length; i++) {
        unsigned char c = (unsigned char)text[i];
        put_char(out, (char)((c < ' ' && c != '\t') || c == 0x7F ? '?' : c));
    }
}

static void put_source_line(Buffer *out, Span span)
{
    const char *text = span.source->text;
    int number = span_line(span);
    Span line = source_line(span.source, number);
    int first = span.start - line.start > SHOWN_BEFORE ? span.start - SHOWN_BEFORE : line.start;
    int last = line.end - span.start > SHOWN_AFTER ? span.start + SHOWN_AFTER : line.end;
    while (utf8_continues(text[first]))
        first++;
    while (utf8_continues(text[last]))
        last++;
    put_format(out, "%5d | %s", number, first > line.start ? "..." : "");
    put_printable(out, text + first, (size_t)(last - first));
    put_format(out, "%s\n      | %s", last < line.end ? "..." : "",
               first > line.start ? "   " : "");
    for (int at = first; at < span.start; at++)
        if (!utf8_continues(text[at]))
            put_char(out, text[at] == '\t' ? '\t' : ' ');
    put_char(out, '^');
    for (int at = span.start + 1; at < span.end && at < last; at++)
        if (!utf8_continues(text[at]))
            put_char(out, '~');
    put_char(out, '\n');
}

static void put_remark(Buffer *out, const char *label, const char *text)
{
    put_text(out, label);
    put_printable(out, text, strlen(text));
    put_char(out, '\n');
}

void put_diagnostic(Buffer *out, const Diagnostic *diagnostic, bool terminal)
{
    size_t start = out->length;
    Span span = diagnostic->span;
    bool error = diagnostic->severity == SEVERITY_ERROR;
    if (span.source) {
        put_printable(out, span.source->name, strlen(span.source->name));
        put_format(out, ":%d:%d", span_line(span), span_column(span));
    } else {
        put_text(out, "mldc");
    }
    put_remark(out, error ? ": Error: " : ": Warning: ", diagnostic->message);
    if (span.source && (error || terminal))
        put_source_line(out, span);
    for (int i = 0; i < diagnostic->notes.count; i++)
        put_remark(out, "  note: ", diagnostic->notes.items[i]);
    if (diagnostic->hint)
        put_remark(out, "  hint: ", diagnostic->hint);
    buffer_text(out);
    for (char *word = out->data + start; !error && !terminal && (word = strstr(word, "Error"));)
        *word = 'e';
}
