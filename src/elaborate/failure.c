/* Errors during elaboration: where they arose, and how work goes on after them. */
#include "elaborate/elaborator.h"

typedef struct {
    Elaborator *elaborator;
    Step *step;
    void *subject;
} Attempt;

static void run_step(void *data)
{
    const Attempt *work = data;
    work->step(work->elaborator, work->subject);
}

bool attempt(Elaborator *elaborator, Step *step, void *subject)
{
    Arena *outer = elaborator->scratch;
    Scope *scope = elaborator->scope;
    elaborator->scratch = arena_child(elaborator->arena);
    Attempt work = {elaborator, step, subject};
    Escape escape = arena_guard(elaborator->arena, run_step, &work);
    if (escape != ESCAPE_NONE && !elaborator->failed)
        arena_escape(elaborator->arena, escape);
    arena_free(elaborator->scratch);
    elaborator->scratch = outer;
    elaborator->scope = scope;
    elaborator->constant = elaborator->shaping = NULL;
    elaborator->end = -1;
    elaborator->verbatim = elaborator->infinite = elaborator->failed = false;
    return escape == ESCAPE_NONE;
}

void hint(Elaborator *elaborator, const char *format, ...)
{
    Buffer text = {.arena = elaborator->scratch ? elaborator->scratch : elaborator->arena};
    va_list arguments;
    va_start(arguments, format);
    put_vformat(&text, format, arguments);
    va_end(arguments);
    elaborator->hint = buffer_text(&text);
}

static void add_context(Elaborator *elaborator)
{
    Diagnostics *diagnostics = elaborator->diagnostics;
    if (elaborator->hint)
        report_hint(diagnostics, "%s", elaborator->hint);
    elaborator->hint = NULL;
    if (elaborator->scope)
        report_instances(diagnostics, elaborator->scope->instance);
}

/* The loops' values go into the message itself, which is all that some clients show. */
static void add_loop_values(Elaborator *elaborator)
{
    Diagnostics *diagnostics = elaborator->diagnostics;
    if (diagnostics->dropped || !elaborator->loops.count)
        return;
    Diagnostic *latest = &diagnostics->list.items[diagnostics->list.count - 1];
    Buffer text = {.arena = diagnostics->arena};
    put_text(&text, latest->message);
    for (int i = 0; i < elaborator->loops.count; i++) {
        const Binding *index = elaborator->loops.items[i];
        Cell cell = index->value.cells[0];
        put_format(&text, "%s%s = ", i ? ", " : " (with ", index->declared->text);
        if (index->value.type == TYPE_REAL)
            put_number(&text, cell.coef.value);
        else
            put_text(&text, truth_name(cell.expr->constant.value));
    }
    put_char(&text, ')');
    latest->message = buffer_text(&text);
}

void complain(Elaborator *elaborator, Span span, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    report_v(elaborator->diagnostics, SEVERITY_ERROR, span, format, arguments);
    va_end(arguments);
    add_context(elaborator);
}

_Noreturn void fail(Elaborator *elaborator, const Node *node, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    report_v(elaborator->diagnostics, SEVERITY_ERROR, node->span, format, arguments);
    va_end(arguments);
    add_loop_values(elaborator);
    add_context(elaborator);
    give_up(elaborator);
}

_Noreturn void give_up(Elaborator *elaborator)
{
    elaborator->failed = true;
    elaborator->give_ups++;
    arena_escape(elaborator->arena, ESCAPE_ERROR);
}

const char *quote(Elaborator *elaborator, const Node *node)
{
    return span_excerpt(elaborator->scratch ? elaborator->scratch : elaborator->arena, node->span);
}
