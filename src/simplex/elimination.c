/* Gaussian elimination. Along a horizon most of a basis is triangular, so columns and rows with a
 * single entry go first, at no arithmetic. The rest is pivoted by Markowitz's rule. */
#include <math.h>

#include "simplex/factor.h"

#define SINGULAR 1e-11
/* A pivot is at least this share of its column's largest entry. */
#define STABLE 0.1

enum { MOST_LINES_SEARCHED = 4 };

/* Lists of the open rows, or columns, by their number of entries. -1 ends a list. */
typedef struct {
    Ints first; /* by number */
    Ints next, previous;
    Ints counts; /* -1 once the line has its pivot, or has been given up */
} Buckets;

typedef struct {
    int row, column;
    double value;
} Cell;

struct Elimination {
    Arena *arena;
    Factor *factor;
    int *places;
    Lines columns, rows; /* what is left. Past the single entries, the rows have no values */
    Buckets column_buckets, row_buckets;
    VECTOR(Cell) upper;
    Ints stack;
    LpTerms multipliers;
    Ints marks; /* by row: 1 + its place among the multipliers, or 0 */
};

Elimination *elimination_new(Arena *arena)
{
    Elimination *work = NEW(arena, Elimination);
    *work = (Elimination){.arena = arena, .columns.arena = arena, .rows.arena = arena};
    return work;
}

static void take_pivot(Elimination *work, Cell pivot)
{
    Factor *factor = work->factor;
    work->places[pivot.column] = pivot.row;
    work->row_buckets.counts.items[pivot.row] = -1;
    work->column_buckets.counts.items[pivot.column] = -1;
    factor->inverse_diagonal.items[pivot.row] = 1 / pivot.value;
    factor->rank.items[pivot.row] = factor->order.count;
    PUSH(factor->arena, factor->order, pivot.row);
    if (work->multipliers.count == 0)
        return;
    PUSH(factor->arena, factor->lower.pivots, pivot.row);
    lines_append(&factor->lower.multipliers, work->multipliers.items, work->multipliers.count);
}

/* Of columns, or else of rows. */
static void take_singletons(Elimination *work, bool by_column)
{
    const Lines *own = by_column ? &work->columns : &work->rows;
    const Lines *crossing = by_column ? &work->rows : &work->columns;
    int *counts = (by_column ? &work->column_buckets : &work->row_buckets)->counts.items;
    const int *crossing_counts =
        (by_column ? &work->row_buckets : &work->column_buckets)->counts.items;
    work->stack.count = 0;
    for (int line = 0; line < own->lines.count; line++)
        if (counts[line] == 1)
            PUSH(work->arena, work->stack, line);
    for (int next = 0; next < work->stack.count; next++) {
        int line = work->stack.items[next];
        if (counts[line] != 1)
            continue;
        const LpTerm *pivot = line_begin(own, line);
        while (crossing_counts[pivot->column] < 0)
            pivot++;
        if (fabs(pivot->value) < SINGULAR)
            continue;
        work->multipliers.count = 0;
        const LpTerm *term = line_begin(crossing, pivot->column);
        for (const LpTerm *end = term + line_count(crossing, pivot->column); term < end; term++) {
            if (term->column == line || counts[term->column] < 0)
                continue;
            if (--counts[term->column] == 1)
                PUSH(work->arena, work->stack, term->column);
            if (by_column)
                PUSH(work->arena, work->upper, ((Cell){pivot->column, term->column, term->value}));
            else
                PUSH(work->arena, work->multipliers,
                     ((LpTerm){term->column, term->value / pivot->value}));
        }
        take_pivot(work, by_column ? (Cell){pivot->column, line, pivot->value}
                                   : (Cell){line, pivot->column, pivot->value});
    }
}

static void enlist(Buckets *buckets, int line, int count)
{
    int first = buckets->first.items[count];
    buckets->counts.items[line] = count;
    buckets->next.items[line] = first;
    buckets->previous.items[line] = -1;
    if (first >= 0)
        buckets->previous.items[first] = line;
    buckets->first.items[count] = line;
}

static void delist(Buckets *buckets, int line)
{
    int next = buckets->next.items[line];
    int previous = buckets->previous.items[line];
    if (next >= 0)
        buckets->previous.items[next] = previous;
    if (previous >= 0)
        buckets->next.items[previous] = next;
    else
        buckets->first.items[buckets->counts.items[line]] = next;
}

static void relist(Buckets *buckets, int line, int count)
{
    if (count == buckets->counts.items[line])
        return;
    delist(buckets, line);
    enlist(buckets, line, count);
}

/* Drops the entries that the single ones have settled. Returns how many lines are open. */
static int fill_buckets(Arena *arena, Buckets *buckets, Lines *lines, const Buckets *crossing)
{
    RESIZE(arena, buckets->first, crossing->counts.count + 1);
    memset(buckets->first.items, -1, (size_t)buckets->first.count * sizeof(int));
    RESIZE(arena, buckets->next, lines->lines.count);
    RESIZE(arena, buckets->previous, lines->lines.count);
    int open = 0;
    for (int line = 0; line < lines->lines.count; line++) {
        if (buckets->counts.items[line] < 0)
            continue;
        LpTerm *terms = line_begin(lines, line);
        int kept = 0;
        for (int k = 0; k < line_count(lines, line); k++)
            if (crossing->counts.items[terms[k].column] >= 0)
                terms[kept++] = terms[k];
        lines->lines.items[line].count = kept;
        enlist(buckets, line, kept);
        open++;
    }
    return open;
}

typedef struct {
    Cell cell;
    long fill;
    int searched;
} Choice;

/* Looks at one column's entries: all of them, or that in `only_row`. */
static void consider_column(const Elimination *work, int column, int only_row, Choice *best)
{
    const LpTerm *terms = line_begin(&work->columns, column);
    int count = line_count(&work->columns, column);
    double least = SINGULAR;
    for (int k = 0; k < count; k++)
        least = larger(least, STABLE * fabs(terms[k].value));
    for (int k = 0; k < count; k++) {
        int row = terms[k].column;
        if ((only_row >= 0 && row != only_row) || fabs(terms[k].value) < least)
            continue;
        long fill = (long)(count - 1) * (work->row_buckets.counts.items[row] - 1);
        if (best->cell.row < 0 || fill < best->fill ||
            (fill == best->fill && fabs(terms[k].value) > fabs(best->cell.value)))
            *best = (Choice){{row, column, terms[k].value}, fill, best->searched};
    }
}

static bool is_good_enough(Choice *best, long count)
{
    return best->cell.row >= 0 &&
           (++best->searched >= MOST_LINES_SEARCHED || best->fill <= (count - 1) * (count - 1));
}

/* Its row is -1 when only negligible entries are left. */
static Cell choose_pivot(const Elimination *work, int most)
{
    const Buckets *columns = &work->column_buckets;
    const Buckets *rows = &work->row_buckets;
    Choice best = {.cell.row = -1};
    for (int count = 1; count <= most; count++) {
        int column = count < columns->first.count ? columns->first.items[count] : -1;
        for (; column >= 0; column = columns->next.items[column]) {
            consider_column(work, column, -1, &best);
            if (is_good_enough(&best, count))
                return best.cell;
        }
        int row = count < rows->first.count ? rows->first.items[count] : -1;
        for (; row >= 0; row = rows->next.items[row]) {
            for (int k = 0; k < count; k++)
                consider_column(work, line_begin(&work->rows, row)[k].column, row, &best);
            if (is_good_enough(&best, count))
                return best.cell;
        }
    }
    return best.cell;
}

/* Subtracts `value` times the multipliers from a column. A mark's sign notes an entry that is
 * there. */
static void update_column(Elimination *work, int column, double value)
{
    const LpTerm *multipliers = work->multipliers.items;
    int *marks = work->marks.items;
    LpTerm *term = line_begin(&work->columns, column);
    for (const LpTerm *end = term + line_count(&work->columns, column); term < end; term++) {
        int mark = marks[term->column];
        if (mark > 0) {
            term->value -= value * multipliers[mark - 1].value;
            marks[term->column] = -mark;
        }
    }
    for (int k = 0; k < work->multipliers.count; k++) {
        int row = multipliers[k].column;
        if (marks[row] > 0) {
            line_push(&work->columns, column, row, -value * multipliers[k].value);
            line_push(&work->rows, row, column, 0);
        }
        marks[row] = k + 1;
    }
}

static void eliminate(Elimination *work, Cell pivot)
{
    delist(&work->column_buckets, pivot.column);
    delist(&work->row_buckets, pivot.row);
    work->multipliers.count = 0;
    for (int k = 0; k < line_count(&work->columns, pivot.column); k++) {
        LpTerm term = line_begin(&work->columns, pivot.column)[k];
        line_remove(&work->rows, term.column, pivot.column);
        if (term.column == pivot.row)
            continue;
        PUSH(work->arena, work->multipliers, ((LpTerm){term.column, term.value / pivot.value}));
        work->marks.items[term.column] = work->multipliers.count;
    }
    for (int k = 0; k < line_count(&work->rows, pivot.row); k++) {
        int column = line_begin(&work->rows, pivot.row)[k].column;
        double value = line_remove(&work->columns, column, pivot.row);
        if (value != 0) {
            PUSH(work->arena, work->upper, ((Cell){pivot.row, column, value}));
            update_column(work, column, value);
        }
        relist(&work->column_buckets, column, line_count(&work->columns, column));
    }
    for (int k = 0; k < work->multipliers.count; k++) {
        int row = work->multipliers.items[k].column;
        work->marks.items[row] = 0;
        relist(&work->row_buckets, row, line_count(&work->rows, row));
    }
    take_pivot(work, pivot);
}

static void take_nucleus(Elimination *work)
{
    int columns =
        fill_buckets(work->arena, &work->column_buckets, &work->columns, &work->row_buckets);
    int rows = fill_buckets(work->arena, &work->row_buckets, &work->rows, &work->column_buckets);
    RESIZE_ZEROED(work->arena, work->marks, work->factor->size);
    for (; columns > 0 && rows > 0; columns--, rows--) {
        Cell pivot = choose_pivot(work, columns > rows ? columns : rows);
        if (pivot.row < 0)
            break;
        eliminate(work, pivot);
    }
}

static void begin(Elimination *work, const Lines *columns, Ints chosen, const bool *is_unit)
{
    int size = work->factor->size;
    work->upper.count = 0;
    lines_reset(&work->columns, chosen.count);
    for (int k = 0; k < chosen.count; k++)
        work->columns.lines.items[k].room = line_count(columns, chosen.items[k]);
    lines_lay_out(&work->columns, 0);
    RESIZE(work->arena, work->column_buckets.counts, chosen.count);
    for (int k = 0; k < chosen.count; k++) {
        const LpTerm *term = line_begin(columns, chosen.items[k]);
        for (const LpTerm *end = term + line_count(columns, chosen.items[k]); term < end; term++) {
            if (is_unit[term->column])
                PUSH(work->arena, work->upper, ((Cell){term->column, k, term->value}));
            else
                line_push(&work->columns, k, term->column, term->value);
        }
        work->column_buckets.counts.items[k] = line_count(&work->columns, k);
        work->places[k] = -1;
    }
    lines_transpose(&work->rows, &work->columns, size, 0);
    RESIZE(work->arena, work->row_buckets.counts, size);
    for (int i = 0; i < size; i++)
        work->row_buckets.counts.items[i] = is_unit[i] ? -1 : line_count(&work->rows, i);
}

static void store_upper(const Elimination *work)
{
    Factor *factor = work->factor;
    lines_reset(&factor->upper_columns, factor->size);
    lines_reset(&factor->upper_rows, factor->size);
    for (int pass = 0; pass < 2; pass++) {
        for (int k = 0; k < work->upper.count; k++) {
            Cell cell = work->upper.items[k];
            int place = work->places[cell.column];
            if (place >= 0 && pass == 0) {
                factor->upper_columns.lines.items[place].room++;
                factor->upper_rows.lines.items[cell.row].room++;
            } else if (place >= 0) {
                line_push(&factor->upper_columns, place, cell.row, cell.value);
                line_push(&factor->upper_rows, cell.row, place, cell.value);
            }
        }
        if (pass == 0) {
            lines_lay_out(&factor->upper_columns, 0);
            lines_lay_out(&factor->upper_rows, 1);
        }
    }
    factor->built_terms = factor->terms = work->upper.count + factor->lower.multipliers.terms.count;
}

void factor_build(Factor *factor, Elimination *elimination, const Lines *columns, Ints chosen,
                  const bool *is_unit, int size, int *places)
{
    factor->size = size;
    factor->lower.pivots.count = factor->updates.pivots.count = factor->order.count = 0;
    lines_reset(&factor->lower.multipliers, 0);
    lines_reset(&factor->updates.multipliers, 0);
    RESIZE(factor->arena, factor->inverse_diagonal, size);
    RESIZE(factor->arena, factor->rank, size);
    for (int i = 0; i < size; i++) {
        factor->inverse_diagonal.items[i] = 1;
        factor->rank.items[i] = -1;
    }
    elimination->factor = factor;
    elimination->places = places;
    begin(elimination, columns, chosen, is_unit);
    take_singletons(elimination, true);
    take_singletons(elimination, false);
    if (factor->order.count < chosen.count)
        take_nucleus(elimination);
    store_upper(elimination);
}
