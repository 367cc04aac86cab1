/* All lines of a matrix share one array of terms. */
#include "simplex/lines.h"

void lines_reset(Lines *lines, int count)
{
    RESIZE_ZEROED(lines->arena, lines->lines, count);
    RESIZE(lines->arena, lines->terms, 0);
}

void lines_lay_out(Lines *lines, int spare)
{
    int start = 0;
    for (int i = 0; i < lines->lines.count; i++) {
        Line *line = &lines->lines.items[i];
        *line = (Line){start, 0, line->room + spare};
        start += line->room;
    }
    RESIZE(lines->arena, lines->terms, start);
}

void lines_reserve(Lines *lines, int line, int room)
{
    Line *own = &lines->lines.items[line];
    if (room <= own->room)
        return;
    int start = lines->terms.count;
    RESIZE(lines->arena, lines->terms, start + room);
    memcpy(lines->terms.items + start, line_begin(lines, line),
           (size_t)own->count * sizeof(LpTerm));
    *own = (Line){start, own->count, room};
}

int lines_append(Lines *lines, const LpTerm *terms, int count)
{
    int start = lines->terms.count;
    RESIZE(lines->arena, lines->terms, start + count);
    if (count > 0)
        memcpy(lines->terms.items + start, terms, (size_t)count * sizeof *terms);
    PUSH(lines->arena, lines->lines, ((Line){start, count, count}));
    return lines->lines.count - 1;
}

void lines_assign(Lines *to, const Lines *from)
{
    ASSIGN(to->arena, to->lines, from->lines);
    ASSIGN(to->arena, to->terms, from->terms);
}

void lines_transpose(Lines *to, const Lines *from, int count, int spare)
{
    lines_reset(to, count);
    for (int i = 0; i < from->lines.count; i++)
        for (int k = 0; k < line_count(from, i); k++)
            to->lines.items[line_begin(from, i)[k].column].room++;
    lines_lay_out(to, spare);
    for (int i = 0; i < from->lines.count; i++) {
        const LpTerm *terms = line_begin(from, i);
        for (int k = 0, length = line_count(from, i); k < length; k++)
            line_push(to, terms[k].column, i, terms[k].value);
    }
}
