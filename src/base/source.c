/* Positions in source text. */
#include "base/source.h"

#include <string.h>

#include "base/utf8.h"

enum { EXCERPT_LENGTH = 200, EXCERPT_SCAN = 4000 };

int span_line(Span span)
{
    if (!span.source)
        return 0;
    const Ints *starts = &span.source->line_starts;
    int low = 0;
    for (int high = starts->count; high - low > 1;) {
        int middle = low + (high - low) / 2;
        if (starts->items[middle] <= span.start)
            low = middle;
        else
            high = middle;
    }
    return low + 1;
}

int span_column(Span span)
{
    if (!span.source)
        return 0;
    int column = 1;
    for (int at = source_line(span.source, span_line(span)).start; at < span.start; at++)
        column += !utf8_continues(span.source->text[at]);
    return column;
}

Span span_join(Span first, Span last)
{
    return (Span){first.source, first.start, last.end};
}

Span source_line(const Source *source, int line)
{
    const Ints *starts = &source->line_starts;
    return (Span){source, starts->items[line - 1],
                  line < starts->count ? starts->items[line] - 1 : source->length};
}

/* Past the comment that starts at `at`, if one does. */
static const char *skip_comment(const char *at, const char *end)
{
    bool block = at[0] == '/' && at[1] == '*';
    if (!block && at[0] != '%' && !(at[0] == '/' && at[1] == '/'))
        return at;
    for (at += block ? 2 : 1; at < end; at++)
        if (block ? at[0] == '*' && at[1] == '/' : *at == '\n')
            return at + (block ? 2 : 1);
    return end;
}

const char *span_excerpt(Arena *arena, Span span)
{
    if (!span.source)
        return "";
    char text[EXCERPT_LENGTH + 16];
    size_t length = 0;
    const char *at = span.source->text + span.start;
    const char *stop = span.source->text + span.end;
    const char *end = stop - at > EXCERPT_SCAN ? at + EXCERPT_SCAN : stop;
    bool gap = false;
    while (at < stop && ((at < end && length < EXCERPT_LENGTH) || utf8_continues(*at))) {
        const char *next = skip_comment(at, end);
        if (next != at || (unsigned char)*at <= ' ') {
            gap = length > 0;
            for (at = next != at ? next : at + 1; utf8_continues(*at);)
                at++;
            continue;
        }
        if (gap)
            text[length++] = ' ';
        gap = false;
        text[length++] = *at++;
    }
    for (int dots = at < stop ? 3 : 0; dots; dots--)
        text[length++] = '.';
    return arena_string(arena, text, length);
}
