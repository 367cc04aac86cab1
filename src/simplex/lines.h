/* The rows, or the columns, of a sparse matrix that changes. A term's `column` is its other index.
 */
#ifndef MLDC_SIMPLEX_LINES_H
#define MLDC_SIMPLEX_LINES_H

#include <string.h>

#include "lp/lp.h"

/* Gives a vector this count, which is evaluated twice. Items past the old count are undefined. */
#define RESIZE(arena, vector, size)                                                               \
    ((vector).items =                                                                             \
         vector_reserve(arena, (vector).items, &(vector).capacity, size, sizeof *(vector).items), \
     (vector).count = (size))
#define RESIZE_ZEROED(arena, vector, size) \
    (RESIZE(arena, vector, size),          \
     memset((vector).items, 0, (size_t)(vector).count * sizeof *(vector).items))
/* Copies a vector into one that keeps its own memory. */
#define ASSIGN(arena, to, from)       \
    (RESIZE(arena, to, (from).count), \
     (void)((from).count > 0 &&       \
            memcpy((to).items, (from).items, (size_t)(from).count * sizeof *(from).items)))

__attribute__((returns_nonnull)) static inline void *
vector_reserve(Arena *arena, void *items, int *capacity, int count, size_t size)
{
    while (!items || *capacity < count)
        items = vector_grow(arena, items, capacity, size);
    return items;
}

typedef struct {
    int start, count, room;
} Line;

/* A line that outgrows its room moves to the end. Only a reset takes the old place back. */
typedef struct {
    Arena *arena;
    VECTOR(Line) lines;
    LpTerms terms;
} Lines;

/* So many empty lines. */
void lines_reset(Lines *lines, int count);
/* After a reset: gives each line the `room` that the caller has counted for it, and some more. */
void lines_lay_out(Lines *lines, int spare);
void lines_reserve(Lines *lines, int line, int room);
/* Returns the new line. */
int lines_append(Lines *lines, const LpTerm *terms, int count);
void lines_assign(Lines *to, const Lines *from);
void lines_transpose(Lines *to, const Lines *from, int count, int spare);

static inline LpTerm *line_begin(const Lines *lines, int line)
{
    return lines->terms.items + lines->lines.items[line].start;
}

static inline int line_count(const Lines *lines, int line)
{
    return lines->lines.items[line].count;
}

static inline void line_push(Lines *lines, int line, int index, double value)
{
    Line *own = &lines->lines.items[line];
    if (own->count == own->room)
        lines_reserve(lines, line, 2 * own->room + 4);
    lines->terms.items[own->start + own->count++] = (LpTerm){index, value};
}

/* Takes out a term that is there, and returns its value. */
static inline double line_remove(Lines *lines, int line, int index)
{
    LpTerm *term = line_begin(lines, line);
    const LpTerm *last = term + --lines->lines.items[line].count;
    while (term->column != index)
        term++;
    double value = term->value;
    *term = *last;
    return value;
}

/* dense += scale * line */
static inline void line_scatter(const Lines *lines, int line, double scale, double *dense)
{
    const LpTerm *term = line_begin(lines, line);
    for (const LpTerm *end = term + line_count(lines, line); term < end; term++)
        dense[term->column] += scale * term->value;
}

static inline double line_dot(const Lines *lines, int line, const double *dense)
{
    double sum = 0;
    const LpTerm *term = line_begin(lines, line);
    for (const LpTerm *end = term + line_count(lines, line); term < end; term++)
        sum += term->value * dense[term->column];
    return sum;
}

/* fmax and fmin are calls into the C library, which the inner loops cannot afford. */
static inline double larger(double a, double b)
{
    return a > b ? a : b;
}

static inline double smaller(double a, double b)
{
    return a < b ? a : b;
}

#endif
