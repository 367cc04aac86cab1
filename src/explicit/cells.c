/* A depth-first search that does the duties in order. Working one out stops at the first binary
 * that is open and that matters; the search then tries its values, and takes the duty up again. A
 * branch ends when propagation or a linear program finds no point in it. */
#include "explicit/cells.h"

#include <string.h>

#include "explicit/duties.h"

enum { MOST_WHOLE_VALUES = 100000 };

typedef struct {
    const CellSearch *search;
    Arena *arena;
    Duties duties;
    Domain *domain;
    Cell cell;
    Space space;     /* its arena is the current branch's */
    bool *given;     /* by column */
    Faces strict;    /* the cell's faces, kept clear of their thresholds */
    double *witness; /* the last point that was found in them */
    Ints trail;      /* the columns that have got a form */
    int open;        /* the column that the last duty stopped at */
    Halt halt;
} Walk;

typedef enum { DUTY_DONE, DUTY_FAILED, DUTY_WAITS } Progress;

static double *new_form(const Walk *walk, double constant)
{
    double *form = NEW_ARRAY(walk->space.arena, double, walk->cell.size + 1);
    form[walk->cell.size] = constant;
    return form;
}

static const double *assign(Walk *walk, int column, const double *form)
{
    PUSH(walk->arena, walk->trail, column);
    return walk->cell.forms[column] = form;
}

static bool is_constant(const Walk *walk, const double *form)
{
    return largest_entry(form, walk->cell.size) == 0;
}

static const double *resolve(Walk *walk, int column);

/* The sum of a side's terms, but for one column. NULL while it waits for a binary. */
static double *sum_of(Walk *walk, const LpRow *side, int except)
{
    for (int i = 0; i < side->count; i++)
        if (side->terms[i].column != except && !resolve(walk, side->terms[i].column))
            return NULL;
    double *sum = new_form(walk, 0);
    for (int i = 0; i < side->count; i++)
        if (side->terms[i].column != except)
            add_multiple(sum, side->terms[i].value, walk->cell.forms[side->terms[i].column],
                         walk->cell.size + 1);
    return sum;
}

/* The values of a side over what is known so far, but for one column. *open is a term that is not
 * known yet, or -1. */
static Interval span_of(const Walk *walk, const LpRow *side, int except, int *open)
{
    Interval span = {0, 0};
    *open = -1;
    for (int i = side->count - 1; i >= 0; i--) {
        int column = side->terms[i].column;
        if (column == except)
            continue;
        const double *form = walk->cell.forms[column];
        Interval term =
            form ? (Interval){form[walk->cell.size], form[walk->cell.size]} : (Interval){0, 1};
        term = interval_scale(term, side->terms[i].value);
        span = (Interval){span.min + term.min, span.max + term.max};
        *open = form ? *open : column;
    }
    return span;
}

static bool always_holds(const LpRow *side, Interval span, double shift)
{
    return span.min + shift >= side->min - FEASIBILITY &&
           span.max + shift <= side->max + FEASIBILITY;
}

static bool never_holds(const LpRow *side, Interval span, double shift)
{
    return span.max + shift < side->min - FEASIBILITY || span.min + shift > side->max + FEASIBILITY;
}

/* Reads operands only until one of the target's clauses forces it. If none does, it is a choice. */
static const double *resolve_logic(Walk *walk, int target)
{
    const System *system = walk->cell.system;
    for (;;) {
        int needed = -1;
        for (int i = walk->duties.definitions[target];
             i < system->links.count && system->links.items[i].target == target; i++) {
            const LpRow *side = &system->links.items[i].sides[0];
            int open = -1;
            Interval span = span_of(walk, side, target, &open);
            double weight = side_coefficient(side, target);
            for (int truth = 0; truth < 2; truth++) {
                if (never_holds(side, span, truth * weight))
                    return assign(walk, target, new_form(walk, !truth));
                if (!always_holds(side, span, truth * weight) && open >= 0 &&
                    (needed < 0 || open < needed))
                    needed = open;
            }
        }
        if (needed < 0)
            walk->open = target;
        if (needed < 0 || !resolve(walk, needed))
            return NULL;
    }
}

static double edge_of(const Link *threshold)
{
    return threshold->strict ? threshold->sides[0].min : threshold->sides[1].max;
}

static double band_of(const Link *threshold)
{
    return threshold->sides[0].min - threshold->sides[1].max;
}

/* As in the evaluator, a sum within rounding error of the threshold counts as on it. */
static bool truth_at(const Link *threshold, double sum)
{
    double edge = edge_of(threshold);
    double band = band_of(threshold);
    double rounding = fmin(band / 10, band / 1000 + 1e-9 * (fabs(sum) + fabs(edge)));
    return fabs(sum - edge) <= rounding + 1e-14 * fabs(edge) ? !threshold->strict : sum < edge;
}

/* The side that holds. NULL while it waits. */
static const LpRow *side_of_link(Walk *walk, const Link *link)
{
    if (link->condition < 0)
        return &link->sides[0];
    const double *truth = resolve(walk, link->condition);
    return truth ? &link->sides[truth[walk->cell.size] > 0.5] : NULL;
}

/* A column's form, or NULL while it waits for walk->open. */
static const double *resolve(Walk *walk, int column)
{
    if (walk->cell.forms[column])
        return walk->cell.forms[column];
    if (walk->duties.definitions[column] < 0) {
        walk->open = column;
        return NULL;
    }
    const Link *link = &walk->cell.system->links.items[walk->duties.definitions[column]];
    if (link->kind == LINK_ROW)
        return resolve_logic(walk, column);
    const LpRow *side = link->kind == LINK_THRESHOLD ? &link->sides[0] : side_of_link(walk, link);
    double *sum = side ? sum_of(walk, side, column) : NULL;
    if (!sum)
        return NULL;
    if (link->kind != LINK_THRESHOLD) {
        sum[walk->cell.size] -= side->min;
        return assign(walk, column, sum);
    }
    if (is_constant(walk, sum))
        return assign(walk, column, new_form(walk, truth_at(link, sum[walk->cell.size])));
    walk->open = column;
    return NULL;
}

/* sign * (sum - limit) <= 0, or NULL for a constant. */
static Face *face_of_limit(const Walk *walk, const double *sum, int sign, double limit, Lean lean)
{
    double *form = new_form(walk, -sign * limit);
    add_multiple(form, sign, sum, walk->cell.size + 1);
    return face_of_form(walk->space, form, lean);
}

static void push_face(Walk *walk, const Face *face)
{
    PUSH(walk->arena, walk->cell.faces, face);
    PUSH(walk->arena, walk->strict, face_kept_clear(walk->space, face));
}

static Progress keep_within(Walk *walk, const double *sum, double min, double max)
{
    int size = walk->cell.size;
    if (!sum)
        return DUTY_WAITS;
    if (is_constant(walk, sum)) {
        double tolerance = FEASIBILITY + 1e-13 * fabs(sum[size]);
        return sum[size] >= min - tolerance && sum[size] <= max + tolerance ? DUTY_DONE
                                                                            : DUTY_FAILED;
    }
    for (int sign = -1; sign <= 1; sign += 2) {
        double limit = sign > 0 ? max : min;
        const Face *face = isinf(limit) ? NULL : face_of_limit(walk, sum, sign, limit, LEAN_HOLDS);
        if (face && box_reach(walk->cell.box, face->normal, size) > face->bound + NOISE)
            push_face(walk, face);
    }
    return DUTY_DONE;
}

static bool has_point(Walk *walk)
{
    if (faces_excess(walk->space, walk->strict, walk->witness, 0) <= 0)
        return true;
    Polyhedron cell = {.centre = walk->witness};
    cell.radius = tableau_deepest(walk->space.tableau, walk->strict, 0, walk->witness);
    return !is_empty(walk->space, &cell);
}

/* Whether the cell's points on the other side of an open face are all on its plane. */
static bool only_plane_is_left(Walk *walk, const Face *open)
{
    Face *closed = face_opposite(walk->space, open);
    PUSH(walk->arena, walk->strict, closed);
    bool touches = has_point(walk);
    closed->bound -= SLAB / 2;
    bool flat = touches && !has_point(walk);
    walk->strict.count--;
    return flat;
}

static Progress take_side(Walk *walk, const Link *link, bool truth)
{
    const double *sum = sum_of(walk, &link->sides[0], -1);
    if (!sum)
        return DUTY_WAITS;
    int size = walk->cell.size;
    if (is_constant(walk, sum))
        return truth_at(link, sum[size]) == truth ? DUTY_DONE : DUTY_FAILED;
    int givens = walk->search->givens.count;
    int sign = truth ? 1 : -1;
    bool open = truth == link->strict;
    Face *face = face_of_limit(walk, sum, sign, edge_of(link), open ? LEAN_OPEN : LEAN_CLOSED);
    if (open && walk->search->exact_thresholds && largest_entry(sum + givens, size - givens) == 0) {
        /* As in `level <= 0` for a level that cannot be less. The plane is then made a slab. */
        face->bound -= only_plane_is_left(walk, face) ? SLAB : 0;
    } else if (open) {
        double limit = truth ? link->sides[1].max : link->sides[0].min;
        double bound = face_of_limit(walk, sum, sign, limit, LEAN_OPEN)->bound;
        /* Between whole numbers there is no band, but a gap. */
        face->band = band_of(link) == 1 ? 0 : face->bound - bound;
        face->lean = band_of(link) == 1 ? LEAN_HOLDS : LEAN_OPEN;
        face->bound = bound;
    }
    push_face(walk, face);
    return DUTY_DONE;
}

static Progress keep_logic(Walk *walk, const LpRow *side)
{
    for (;;) {
        int open = -1;
        Interval span = span_of(walk, side, -1, &open);
        if (always_holds(side, span, 0))
            return DUTY_DONE;
        if (never_holds(side, span, 0) || open < 0)
            return DUTY_FAILED;
        if (!resolve(walk, open))
            return DUTY_WAITS;
    }
}

static Progress keep_range(Walk *walk, const Link *link)
{
    return keep_within(walk, sum_of(walk, &link->sides[0], -1), link->sides[1].min,
                       link->sides[0].max);
}

static Progress keep_link(Walk *walk, const Link *link)
{
    const LpRow *side = side_of_link(walk, link);
    if (!side)
        return DUTY_WAITS;
    if (link->kind != LINK_THRESHOLD)
        return keep_within(walk, sum_of(walk, side, -1), side->min, side->max);
    Progress progress = keep_range(walk, link);
    return progress == DUTY_DONE ? take_side(walk, link, side == &link->sides[1]) : progress;
}

static Progress do_duty(Walk *walk, Duty duty)
{
    const System *system = walk->cell.system;
    if (duty.kind == DUTY_LOGIC)
        return keep_logic(walk, &system->links.items[duty.index].sides[0]);
    if (duty.kind == DUTY_LINK)
        return keep_link(walk, &system->links.items[duty.index]);
    if (duty.kind == DUTY_RANGE)
        return keep_range(walk, &system->links.items[duty.index]);
    Interval bounds =
        duty.kind == DUTY_BOUNDS ? system->columns.items[duty.index].bounds : EVERYWHERE;
    return keep_within(walk, resolve(walk, duty.index), bounds.min, bounds.max);
}

static void descend(Walk *walk, int next, int level);

static void try_value(Walk *walk, int column, double value, int next, int level)
{
    Walk before = *walk;
    int mark = walk->domain->trail.count;
    if (domain_narrow(walk->domain, column, (Interval){value, value}) &&
        domain_settle(walk->domain)) {
        walk->space = space_scratch(walk->space);
        int definition = walk->duties.definitions[column];
        const Link *link = definition >= 0 ? &walk->cell.system->links.items[definition] : NULL;
        if (link && link->kind == LINK_THRESHOLD)
            take_side(walk, link, value > 0);
        else if (!walk->given[column])
            walk->cell.chosen = true;
        assign(walk, column, new_form(walk, value));
        descend(walk, next, level);
        arena_free(walk->space.arena);
    }
    domain_undo(walk->domain, mark);
    while (walk->trail.count > before.trail.count)
        walk->cell.forms[walk->trail.items[--walk->trail.count]] = NULL;
    walk->cell.faces.count = walk->strict.count = before.strict.count;
    walk->cell.chosen = before.cell.chosen;
    walk->space = before.space;
}

/* Goes on from duty `next`. The branch before this one was for a duty of that level. */
static void descend(Walk *walk, int next, int level)
{
    const CellSearch *search = walk->search;
    Progress progress = DUTY_DONE;
    while (next < walk->duties.list.count &&
           (progress = do_duty(walk, walk->duties.list.items[next])) == DUTY_DONE)
        next++;
    if (watch_expired(search->watch))
        walk->halt = HALT_WATCH;
    if (walk->halt != HALT_NONE || progress == DUTY_FAILED || !has_point(walk))
        return;
    if (progress == DUTY_DONE) {
        walk->halt = search->visit(search->data, &walk->cell);
        return;
    }
    int now = walk->duties.list.items[next].level;
    if (now > level && search->promising && !search->promising(search->data, &walk->cell))
        return;
    int column = walk->open;
    Interval box = walk->domain->box[column];
    double first = ceil(box.min - 1e-6);
    double count = floor(box.max + 1e-6) - first + 1;
    if (!(count <= MOST_WHOLE_VALUES))
        walk->halt = HALT_TOO_MANY;
    for (int i = 0; i < count && walk->halt == HALT_NONE; i++)
        try_value(walk, column, first + i, next, now);
}

Domain *domain_without_bands(Arena *arena, const System *system)
{
    System *closed = COPY_ARRAY(arena, system, 1);
    COPY_VECTOR(arena, closed->links);
    for (int i = 0; i < closed->links.count; i++) {
        Link *link = &closed->links.items[i];
        if (link->kind == LINK_THRESHOLD)
            link->sides[0].min = link->sides[1].max = edge_of(link);
    }
    Domain *domain = domain_new(arena, closed);
    return domain_settle(domain) ? domain : NULL;
}

static double unit_of(Interval box)
{
    double size = interval_size(box);
    return isfinite(size) && size > 0 ? exp2(round(log2(size > 128 ? sqrt(128 * size) : size))) : 1;
}

static void choose_coordinates(Walk *walk)
{
    const CellSearch *search = walk->search;
    Ints columns = {0};
    Doubles units = {0};
    for (int i = 0; i < search->givens.count; i++) {
        walk->given[search->givens.items[i].column] = true;
        PUSH(walk->arena, columns, search->givens.items[i].column);
        PUSH(walk->arena, units, search->givens.items[i].unit);
    }
    for (int j = 0; j < search->system->columns.count; j++) {
        const Quantity *column = &search->system->columns.items[j];
        if (walk->duties.read[j] && walk->duties.definitions[j] < 0 && !walk->given[j] &&
            !column->binary && column->bounds.min != column->bounds.max) {
            PUSH(walk->arena, columns, j);
            PUSH(walk->arena, units, unit_of(walk->domain->box[j]));
        }
    }
    walk->cell.size = columns.count;
    walk->cell.columns = columns.items;
    walk->cell.units = units.items;
}

static void set_first_forms(Walk *walk)
{
    Cell *cell = &walk->cell;
    const Quantity *columns = cell->system->columns.items;
    for (int j = 0; j < cell->system->columns.count; j++)
        if (walk->duties.definitions[j] < 0 && columns[j].bounds.min == columns[j].bounds.max)
            cell->forms[j] = new_form(walk, columns[j].bounds.min);
    Interval *box = NEW_ARRAY(walk->arena, Interval, cell->size);
    cell->box = box;
    for (int i = 0; i < cell->size; i++) {
        int column = cell->columns[i];
        box[i] = interval_scale(columns[column].bounds, 1 / cell->units[i]);
        if (i < walk->search->givens.count && walk->search->givens.items[i].whole)
            continue;
        double *form = new_form(walk, 0);
        form[i] = cell->units[i];
        cell->forms[column] = form;
        if (isfinite(box[i].min))
            push_face(walk, face_of_bound(walk->space, i, -1, box[i].min));
        if (isfinite(box[i].max))
            push_face(walk, face_of_bound(walk->space, i, 1, box[i].max));
    }
}

Halt cells_visit(Arena *arena, const CellSearch *search)
{
    const System *system = search->system;
    if (system->columns.count > MOST_CELL_COLUMNS)
        return HALT_TOO_WIDE;
    Walk walk = {search, arena, duties_of(arena, system, search->wanted),
                 .domain = domain_without_bands(arena, system)};
    if (!walk.domain)
        return HALT_NONE;
    walk.given = NEW_ARRAY(arena, bool, system->columns.count);
    walk.cell = (Cell){system, .domain = walk.domain,
                       .forms = NEW_ARRAY(arena, const double *, system->columns.count)};
    choose_coordinates(&walk);
    if (walk.cell.size > MOST_CELL_COORDINATES)
        return HALT_TOO_WIDE;
    walk.space = space_new(arena, walk.cell.size);
    walk.witness = NEW_ARRAY(arena, double, walk.cell.size);
    set_first_forms(&walk);
    descend(&walk, 0, 0);
    return walk.halt;
}
