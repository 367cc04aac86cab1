/* A binary that no held row reads costs nothing to move, so it is given the value of its
 * definition before the waiting rows are checked. The rows of an obstacle that is far away, or of a
 * maximum that the cost keeps tight anyway, are then never needed. */
#include "search/relaxation.h"

#include "system/rollout.h"

/* A bound that moves by less than this share of its interval is not worth the pivots it costs. */
#define SIGNIFICANT 0.05
#define BROKEN 2e-9

enum { MOST_TANGENT_ROUNDS = 60 };

static void note_new_rows(Relaxation *relaxation)
{
    while (relaxation->places.count < relaxation->formulation->lp.rows.count)
        PUSH(relaxation->arena, relaxation->places, -1);
}

static int *head_of(const Relaxation *relaxation, RowKey key)
{
    return key.row >= 0 ? &relaxation->places.items[key.row]
                        : &relaxation->first_tangent[-1 - key.row];
}

static bool is_lasting(const Relaxation *relaxation, int row)
{
    const Formulation *formulation = relaxation->formulation;
    return row >= 0 && formulation->guards.items[row] < 0 &&
           formulation->lp.rows.items[row].min == formulation->lp.rows.items[row].max;
}

static bool reads_open_binary(const Domain *domain, const Link *link)
{
    const LpRow *side = domain_side(domain, link);
    for (int k = 0; side && k < side->count; k++) {
        int column = side->terms[k].column;
        if (domain->system->columns.items[column].binary && domain_truth(domain, column) < 0)
            return true;
    }
    return !side;
}

Relaxation *relaxation_new(Arena *arena, const Formulation *formulation, const Domain *domain)
{
    const Lp *lp = &formulation->lp;
    const System *system = domain->system;
    Relaxation *relaxation = NEW(arena, Relaxation);
    *relaxation = (Relaxation){.arena = arena, .formulation = formulation, .domain = domain};
    relaxation->simplex = simplex_new(arena, lp->columns.items, lp->columns.count, domain->watch);
    relaxation->values = NEW_ARRAY(arena, double, lp->columns.count);
    relaxation->point = NEW_ARRAY(arena, double, system->columns.count);
    relaxation->first_tangent = NEW_ARRAY(arena, int, formulation->squares.count);
    relaxation->reach = NEW_ARRAY(arena, double, formulation->squares.count);
    for (int i = 0; i < formulation->squares.count; i++)
        relaxation->first_tangent[i] = -1;
    relaxation->own = NEW_ARRAY(arena, int, system->columns.count);
    memset(relaxation->own, -1, (size_t)system->columns.count * sizeof(int));
    for (int j = 0; j < lp->columns.count; j++)
        if (lp->columns.items[j].integer)
            relaxation->own[formulation->origins.items[j].column] = j;
    for (int i = 0; i < system->links.count; i++) {
        int target = system->links.items[i].target;
        if (target >= 0 && system->columns.items[target].binary && domain_truth(domain, target) < 0)
            PUSH(arena, relaxation->definitions, i);
        if (reads_open_binary(domain, &system->links.items[i]))
            PUSH(arena, relaxation->logical, i);
    }
    note_new_rows(relaxation);
    for (int i = 0; i < lp->rows.count && (i % 1024 != 1023 || !watch_expired(domain->watch)); i++)
        if (is_lasting(relaxation, i))
            relaxation_hold(relaxation, (RowKey){i, 0});
    return relaxation;
}

int relaxation_hold(Relaxation *relaxation, RowKey key)
{
    note_new_rows(relaxation);
    int *head = head_of(relaxation, key);
    for (int i = *head; i >= 0; i = relaxation->held.items[i].next)
        if (relaxation->held.items[i].key.at == key.at)
            return i;
    LpRow row = key.row >= 0 ? relaxation->formulation->lp.rows.items[key.row]
                             : tangent_row(relaxation, key);
    simplex_add_row(relaxation->simplex, &row);
    PUSH(relaxation->arena, relaxation->held, ((HeldRow){key, 0, *head}));
    return *head = relaxation->held.count - 1;
}

static bool applies(const Relaxation *relaxation, int row)
{
    Literal guard = relaxation->formulation->guards.items[row];
    return guard < 0 || domain_truth(relaxation->domain, guard / 2) == guard % 2;
}

static void follow_guards(Relaxation *relaxation)
{
    for (int i = 0; i < relaxation->held.count; i++) {
        int row = relaxation->held.items[i].key.row;
        if (row < 0 || relaxation->formulation->guards.items[row] < 0)
            continue;
        const LpRow *own = &relaxation->formulation->lp.rows.items[row];
        SimplexVariable *slack = simplex_slack(relaxation->simplex, i);
        slack->min = applies(relaxation, row) ? -own->max : -INFINITY;
        slack->max = applies(relaxation, row) ? -own->min : INFINITY;
    }
}

bool relaxation_follow(Relaxation *relaxation)
{
    const Formulation *formulation = relaxation->formulation;
    for (int j = 0; j < formulation->origins.count; j++) {
        const Origin *origin = &formulation->origins.items[j];
        if (origin->column < 0)
            continue;
        Interval box = relaxation->domain->box[origin->column];
        if (origin->sign != 0) {
            box = interval_scale((Interval){box.min - origin->anchor, box.max - origin->anchor},
                                 origin->sign);
            box = (Interval){origin->portion ? 0 : larger(box.min, 0), larger(box.max, 0)};
        }
        const LpColumn *column = &formulation->lp.columns.items[j];
        if (formulation->units[j] != 1)
            box = interval_scale(box, 1 / formulation->units[j]);
        Interval old = {column->min, column->max};
        double width = old.max - old.min;
        double least = isfinite(width) ? SIGNIFICANT * width + 1e-6 : 0;
        if (box.min > old.max + 1e-6 * (1 + fabs(old.max)) ||
            box.max < old.min - 1e-6 * (1 + fabs(old.min)))
            return false;
        SimplexVariable *variable = simplex_variable(relaxation->simplex, j);
        variable->min = box.min > old.min + least ? interval_clamp(old, box.min) : old.min;
        variable->max = box.max < old.max - least ? interval_clamp(old, box.max) : old.max;
    }
    follow_guards(relaxation);
    relaxation->simplex->work += 6L * formulation->origins.count;
    return true;
}

static bool is_unread(const Relaxation *relaxation, int column)
{
    const SimplexVariable *variable = simplex_variable(relaxation->simplex, column);
    return line_count(&relaxation->simplex->columns, column) == 0 && variable->cost == 0 &&
           variable->min < variable->max;
}

void relaxation_read(Relaxation *relaxation)
{
    const System *system = relaxation->domain->system;
    for (int j = 0; j < relaxation->simplex->width; j++)
        relaxation->values[j] = simplex_variable(relaxation->simplex, j)->value;
    formulation_read(relaxation->formulation, system, relaxation->values, relaxation->point);
    for (int i = 0; i < relaxation->definitions.count; i++) {
        int link = relaxation->definitions.items[i];
        int target = system->links.items[link].target;
        int own = relaxation->own[target];
        if (own < 0) {
            relaxation->point[target] =
                affine_value(relaxation->formulation->images[target], relaxation->values);
        } else if (is_unread(relaxation, own)) {
            rollout_link(system, link, relaxation->point);
            relaxation->values[own] = relaxation->point[target] = relaxation->point[target] > 0.5;
            simplex_variable(relaxation->simplex, own)->value = relaxation->values[own];
        }
    }
    relaxation->simplex->work += 6L * system->columns.count + 8L * relaxation->definitions.count;
}

static int separate_rows(Relaxation *relaxation)
{
    const Lp *lp = &relaxation->formulation->lp;
    const double *values = relaxation->values;
    note_new_rows(relaxation);
    int added = 0;
    long terms = 0;
    for (int i = 0; i < lp->rows.count; i++) {
        if (relaxation->places.items[i] >= 0)
            continue;
        const LpRow *row = &lp->rows.items[i];
        double sum = 0;
        for (int k = 0; k < row->count; k++)
            sum += row->terms[k].value * values[row->terms[k].column];
        terms += 3 + row->count;
        if ((sum < row->min - BROKEN || sum > row->max + BROKEN) && applies(relaxation, i)) {
            relaxation_hold(relaxation, (RowKey){i, 0});
            added++;
        }
    }
    relaxation->simplex->work += terms;
    return added;
}

SimplexStatus relaxation_estimate(Relaxation *relaxation, double cutoff, long pivots)
{
    double unit = relaxation->formulation->cost_unit;
    double constant = relaxation->formulation->lp.constant;
    SimplexStatus status = simplex_solve(relaxation->simplex, (cutoff - constant) / unit, pivots);
    bool infeasible = status == SIMPLEX_INFEASIBLE;
    relaxation->cost = infeasible ? INFINITY : constant + unit * relaxation->simplex->objective;
    relaxation->bound = infeasible ? INFINITY : constant + unit * relaxation->simplex->bound;
    return status;
}

static bool needs_tangents(const Relaxation *relaxation, double cutoff, double precision)
{
    double size = 1 + fabs(relaxation->cost);
    if (relaxation->shortfall <= 1e-9 * size)
        return false;
    if (precision == 0 || isinf(cutoff))
        return relaxation->shortfall > precision * size;
    return relaxation->shortfall > 2 * (cutoff - relaxation->cost) ||
           relaxation->shortfall > 10 * precision * size;
}

static void age_rows(Relaxation *relaxation)
{
    for (int i = 0; i < relaxation->held.count; i++) {
        HeldRow *row = &relaxation->held.items[i];
        row->idle = simplex_slack(relaxation->simplex, i)->place >= 0 ? row->idle + 1 : 0;
    }
}

SimplexStatus relaxation_solve(Relaxation *relaxation, double cutoff, double precision)
{
    const Lp *lp = &relaxation->formulation->lp;
    for (int rounds = 0;;) {
        SimplexStatus status = relaxation_estimate(relaxation, cutoff, LONG_MAX);
        if (status == SIMPLEX_UNBOUNDED) {
            /* Whatever is waiting may be what bounds it. */
            int held = relaxation->held.count;
            for (int i = 0; i < lp->rows.count; i++)
                if (applies(relaxation, i))
                    relaxation_hold(relaxation, (RowKey){i, 0});
            if (rounds++ < MOST_TANGENT_ROUNDS / 4)
                tangents_widen(relaxation);
            if (relaxation->held.count > held)
                continue;
        }
        if (status != SIMPLEX_OPTIMAL)
            return status;
        relaxation_read(relaxation);
        int added = separate_rows(relaxation);
        tangents_measure(relaxation);
        if (needs_tangents(relaxation, cutoff, precision) && rounds++ < MOST_TANGENT_ROUNDS)
            added += tangents_separate(relaxation);
        if (added == 0) {
            age_rows(relaxation);
            return status;
        }
        if (watch_expired(relaxation->simplex->watch))
            return SIMPLEX_STOPPED;
        if (rounds > 4 && rounds % 4 == 0) {
            age_rows(relaxation);
            relaxation_purge(relaxation, 2);
        }
    }
}

void relaxation_purge(Relaxation *relaxation, int idle)
{
    RESIZE(relaxation->arena, relaxation->dropped, relaxation->held.count);
    int count = 0;
    for (int i = 0; i < relaxation->held.count; i++) {
        HeldRow row = relaxation->held.items[i];
        relaxation->dropped.items[i] = row.idle >= (row.key.row < 0 ? (idle + 2) / 3 : idle) &&
                                       !is_lasting(relaxation, row.key.row) &&
                                       simplex_slack(relaxation->simplex, i)->place >= 0;
        count += relaxation->dropped.items[i];
    }
    if (idle > 0 &&
        count <= 4 + relaxation->held.count / (relaxation->simplex->at.factored ? 8 : 20))
        return;
    simplex_drop_rows(relaxation->simplex, relaxation->dropped.items);
    for (int i = 0; i < relaxation->held.count; i++)
        *head_of(relaxation, relaxation->held.items[i].key) = -1;
    int kept = 0;
    for (int i = 0; i < relaxation->held.count; i++) {
        HeldRow row = relaxation->held.items[i];
        if (relaxation->dropped.items[i])
            continue;
        row.next = *head_of(relaxation, row.key);
        *head_of(relaxation, row.key) = kept;
        relaxation->held.items[kept++] = row;
    }
    relaxation->held.count = kept;
}

void relaxation_reset(Relaxation *relaxation)
{
    Simplex *simplex = relaxation->simplex;
    for (int j = 0; j < simplex->at.variables.count; j++) {
        simplex_set_basic(simplex, j, j >= simplex->width);
        simplex_variable(simplex, j)->value = 0;
        simplex_variable(simplex, j)->weight = 1;
    }
}

/* A stored basis: the rows that are tight, and then two bits for each column. */
typedef struct {
    int count;
    RowKey rows[];
} Basis;

enum { IS_BASIC = 1, AT_MAX = 2 };

size_t relaxation_basis_size(const Relaxation *relaxation)
{
    size_t tight = 0;
    for (int i = 0; i < relaxation->held.count; i++)
        tight += simplex_slack(relaxation->simplex, i)->place < 0;
    return sizeof(Basis) + tight * sizeof(RowKey) + (size_t)relaxation->simplex->width / 4 + 1;
}

void relaxation_store(const Relaxation *relaxation, void *basis)
{
    Basis *stored = basis;
    stored->count = 0;
    for (int i = 0; i < relaxation->held.count; i++)
        if (simplex_slack(relaxation->simplex, i)->place < 0)
            stored->rows[stored->count++] = relaxation->held.items[i].key;
    unsigned char *bits = (unsigned char *)(stored->rows + stored->count);
    memset(bits, 0, (size_t)relaxation->simplex->width / 4 + 1);
    for (int j = 0; j < relaxation->simplex->width; j++) {
        const SimplexVariable *variable = simplex_variable(relaxation->simplex, j);
        int state = variable->place >= 0 ? IS_BASIC : variable->value == variable->max ? AT_MAX : 0;
        bits[j / 4] |= (unsigned char)(state << (2 * (j % 4)));
    }
}

void relaxation_load(Relaxation *relaxation, const void *basis)
{
    const Basis *stored = basis;
    Simplex *simplex = relaxation->simplex;
    const unsigned char *bits = (const unsigned char *)(stored->rows + stored->count);
    for (int j = 0; j < simplex->width; j++) {
        int state = bits[j / 4] >> (2 * (j % 4));
        SimplexVariable *variable = simplex_variable(simplex, j);
        simplex_set_basic(simplex, j, state & IS_BASIC);
        double end = state & AT_MAX ? variable->max : variable->min;
        if (!(state & IS_BASIC) && isfinite(end))
            variable->value = end;
    }
    RESIZE_ZEROED(relaxation->arena, relaxation->dropped, relaxation->held.count + stored->count);
    bool *is_tight = relaxation->dropped.items;
    for (int i = 0; i < stored->count; i++)
        is_tight[relaxation_hold(relaxation, stored->rows[i])] = true;
    for (int i = 0; i < relaxation->held.count; i++)
        simplex_set_basic(simplex, simplex->width + i, !is_tight[i]);
    simplex->work += 6L * simplex->at.variables.count;
}
