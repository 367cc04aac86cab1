/* A coordinate that is chosen becomes a variable that counts up from its lower bound, or the
 * difference of two. A price with a kink gets a variable for what lies over its anchor. */
#include "explicit/sequence.h"

typedef struct {
    Space space;
    const Cell *cell;
    Sequence sequence;
    int width;       /* of a form, with room for all variables */
    Forms moves;     /* by coordinate that is chosen */
    Interval *range; /* by entry of a form */
} Writer;

static double *blank(const Writer *writer)
{
    return NEW_ARRAY(writer->space.arena, double, writer->width);
}

/* Returns its place in a form. */
static int add_variable(Writer *writer, double most)
{
    int place = writer->space.size + 1 + writer->sequence.program.variables++;
    writer->range[place] = (Interval){0, most};
    return place;
}

/* A bound that propagation found is moved away, so that it never binds. */
static void add_move(Writer *writer, int coordinate)
{
    const Cell *cell = writer->cell;
    Interval declared = cell->box[coordinate];
    double derived = cell->domain->box[cell->columns[coordinate]].min / cell->units[coordinate];
    double least = fmax(declared.min, floor(derived - 0.5 - fabs(derived) / 2));
    double *move = blank(writer);
    if (least > -1000) {
        move[writer->space.size] = least;
        move[add_variable(writer, INFINITY)] = 1;
    } else {
        move[add_variable(writer, INFINITY)] = 1;
        move[add_variable(writer, INFINITY)] = -1;
    }
    PUSH(writer->space.arena, writer->moves, move);
}

/* A model that another program wrote has rounding errors for coefficients, where it means 0. A row
 * must not be scaled up by one. */
static bool is_noise(const Writer *writer, const double *entries, int coordinate)
{
    return fabs(entries[coordinate]) <= NOISE * largest_entry(entries, writer->cell->size);
}

static double *translate(const Writer *writer, const double *entries, double constant)
{
    int size = writer->space.size;
    double *form = blank(writer);
    add_multiple(form, 1, entries, size);
    form[size] = constant;
    for (int i = 0; i < writer->moves.count; i++)
        if (!is_noise(writer, entries, size + i))
            add_multiple(form + size, entries[size + i], writer->moves.items[i] + size,
                         1 + writer->sequence.program.variables);
    return form;
}

static void add_row(Writer *writer, double *form)
{
    if (box_reach(writer->range, form, writer->width) > 0)
        PUSH(writer->space.arena, writer->sequence.program.rows, form);
}

static void add_faces(Writer *writer)
{
    const Cell *cell = writer->cell;
    int size = writer->space.size;
    for (int i = 0; i < cell->faces.count; i++) {
        const Face *face = cell->faces.items[i];
        if (largest_entry(face->normal + size, cell->size - size) <=
            NOISE * largest_entry(face->normal, cell->size))
            PUSH(writer->space.arena, writer->sequence.domain, face);
        else
            add_row(writer, translate(writer, face->normal, -face->bound));
    }
}

/* A whole given stands for all that rounds to it. */
static void add_whole_faces(Writer *writer, int coordinate)
{
    const Cell *cell = writer->cell;
    const double *form = cell->forms[cell->columns[coordinate]];
    Interval range = cell->box[coordinate];
    if (form)
        range = (Interval){form[cell->size], form[cell->size]};
    Faces *domain = &writer->sequence.domain;
    PUSH(writer->space.arena, *domain,
         face_of_bound(writer->space, coordinate, -1, range.min - 0.5));
    PUSH(writer->space.arena, *domain,
         face_of_bound(writer->space, coordinate, 1, range.max + 0.5));
}

static double least_price(Price price, Interval box)
{
    double least = price_at(price, interval_clamp(box, price.anchor));
    for (int sign = -1; sign <= 1; sign += 2) {
        double slope = sign > 0 ? price.above : price.below;
        if (slope >= 0)
            continue;
        double step = price.square > 0 ? -slope / (2 * price.square) : INFINITY;
        double at = interval_clamp(box, price.anchor + sign * step);
        least = isinf(at) ? -INFINITY : fmin(least, price_at(price, at));
    }
    return least;
}

static void add_peak(Writer *writer, Price price, const double *excess)
{
    const Cell *cell = writer->cell;
    const double *peak = cell->forms[price.peak];
    for (int sign = -1; sign <= 1; sign += 2) {
        double *row = translate(writer, peak, peak[cell->size]);
        for (int j = 0; j < writer->width; j++)
            row[j] = -row[j];
        add_multiple(row, sign > 0 ? price.above : -price.below, excess, writer->width);
        add_row(writer, row);
    }
}

static void add_price(Writer *writer, Price price, const double *value)
{
    const Cell *cell = writer->cell;
    Parametric *program = &writer->sequence.program;
    double offset = value[cell->size] - price.anchor;
    if (largest_entry(value, cell->size) <= NOISE * fabs(offset))
        value = NEW_ARRAY(writer->space.arena, double, cell->size);
    double *excess = translate(writer, value, offset);
    if (price.peak >= 0) {
        add_peak(writer, price, excess);
        return;
    }
    if (price.square > 0) {
        PUSH(writer->space.arena, program->squares, excess);
        PUSH(writer->space.arena, program->weights, price.square);
    }
    double size = largest_entry(value, cell->size);
    add_multiple(program->linear, -price.below, excess, writer->width);
    double kink = price.below + price.above;
    if (size == 0) {
        program->linear[program->parameters] += kink * fmax(excess[program->parameters], 0);
    } else if (kink > 0) {
        double *row = COPY_ARRAY(writer->space.arena, excess, writer->width);
        int over = add_variable(writer, INFINITY);
        row[over] = -size;
        program->linear[over] = kink * size;
        add_row(writer, row);
    }
}

static void add_prices(Writer *writer)
{
    const Cell *cell = writer->cell;
    double *constant = &writer->sequence.program.linear[writer->space.size];
    *constant = cell->system->constant;
    double rest = 0;
    for (int j = 0; j < cell->system->columns.count; j++) {
        Price price = cell->system->columns.items[j].price;
        if (price_is_zero(price))
            continue;
        if (cell->forms[j])
            add_price(writer, price, cell->forms[j]);
        else if (price.peak < 0)
            rest += least_price(price, cell->domain->box[j]);
    }
    *constant += rest;
}

Sequence sequence_of(Space space, const Cell *cell, Givens givens, Ints results)
{
    Writer writer = {space, cell, .width = space.size + 1 + 2 * (cell->size - space.size)};
    for (int j = 0; j < cell->system->columns.count; j++) {
        Price price = cell->system->columns.items[j].price;
        writer.width += price.peak < 0 && price_has_kink(price);
    }
    writer.range = NEW_ARRAY(space.arena, Interval, writer.width);
    writer.range[space.size] = (Interval){1, 1};
    writer.sequence.program = (Parametric){space.size, .linear = blank(&writer)};
    for (int i = 0; i < cell->size; i++) {
        if (i >= space.size)
            add_move(&writer, i);
        else if (givens.items[i].whole)
            add_whole_faces(&writer, i);
        else
            writer.range[i] = cell->box[i];
    }
    add_faces(&writer);
    add_prices(&writer);
    for (int i = 0; i < results.count; i++) {
        const double *form = cell->forms[results.items[i]];
        PUSH(space.arena, writer.sequence.results, translate(&writer, form, form[cell->size]));
    }
    return writer.sequence;
}

static void pin_form(Space space, double *form, const Face *plane)
{
    double across = dot(form, plane->normal, space.size);
    add_multiple(form, -across, plane->normal, space.size);
    add_multiple(form + space.size, across, &plane->bound, 1);
}

static void pin_forms(Space space, Forms forms, const Face *plane)
{
    for (int i = 0; i < forms.count; i++)
        pin_form(space, forms.items[i], plane);
}

/* The domain keeps its bounds along the plane, and gets wide ones across it. */
bool sequence_pin(Space space, Sequence *sequence, const Face *plane)
{
    pin_form(space, sequence->program.linear, plane);
    pin_forms(space, sequence->program.rows, plane);
    pin_forms(space, sequence->program.squares, plane);
    pin_forms(space, sequence->results, plane);
    Faces domain = {0};
    for (int i = 0; i < sequence->domain.count; i++) {
        const Face *face = sequence->domain.items[i];
        double *form = NEW_ARRAY(space.arena, double, space.size + 1);
        add_multiple(form, 1, face->normal, space.size);
        form[space.size] = -face->bound;
        pin_form(space, form, plane);
        if (largest_entry(form, space.size) > NOISE)
            PUSH(space.arena, domain, face_of_form(space, form, face->lean));
        else if (form[space.size] > (face->lean == LEAN_OPEN ? -SLAB / 2 : SLAB / 2))
            return false;
    }
    for (int side = 0; side < 2; side++) {
        Face *slab = side ? face_opposite(space, plane) : face_copy(space, plane);
        Face *wide = face_copy(space, slab);
        slab->bound += SLAB;
        slab->lean = LEAN_CLOSED;
        wide->bound += 1;
        PUSH(space.arena, sequence->slabs, slab);
        PUSH(space.arena, domain, wide);
    }
    sequence->domain = domain;
    return true;
}
