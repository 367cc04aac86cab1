/* The modes are the cells of one step with x and u given, projected onto those, and merged where
 * they take the same step. */
#include "explicit/affine_modes.h"

#include <stdio.h>
#include <stdlib.h>

#include "explicit/projection.h"
#include "explicit/unions.h"

/* Larger ranges are not scaled down any further, or a band would be lost in the tolerances. */
#define LARGEST_UNIT 128

typedef struct {
    Pwa *pwa;
    CellSearch search;
    Space space; /* of [x; u] */
    int most;
    int rows; /* of a step */
    bool chosen;
    Polyhedra shapes;
    /* By shape: the forms of its step, and one more row with the values of the whole givens. */
    VECTOR(const double *) keys;
} Survey;

bool column_is_whole(const Mld *mld, int column)
{
    return mld_is_binary(mld, column) || mld->model->variables.items[mld->variable[column]].whole;
}

static const double *whole_values(const Survey *survey, int shape)
{
    return survey->keys.items[shape] + (ptrdiff_t)survey->rows * (survey->space.size + 1);
}

static Halt report_ambiguity(Survey *survey, const double *point, const double *wholes, int row)
{
    double *witness = NEW_ARRAY(survey->space.arena, double, survey->space.size);
    for (int i = 0; i < survey->space.size; i++) {
        Given given = survey->search.givens.items[i];
        witness[i] = given.whole ? wholes[i] : point[i] * given.unit;
    }
    survey->pwa->witness = witness;
    survey->pwa->ambiguous = row;
    return HALT_NOT_UNIQUE;
}

static void keep_shape(Survey *survey, const Polyhedron *wide)
{
    Space space = space_scratch(survey->space);
    Polyhedron shape = polyhedron_of(space, wide->faces, wide->centre);
    polyhedron_trim(space, &shape);
    PUSH(survey->space.arena, survey->shapes, polyhedron_copy(survey->space, &shape));
    arena_free(space.arena);
}

static Halt visit_mode(void *data, const Cell *cell)
{
    Survey *survey = data;
    if (survey->shapes.count == survey->most)
        return HALT_TOO_MANY;
    watch_stage(survey->search.watch, "%d modes", survey->shapes.count);
    int size = survey->space.size;
    Space wide = space_new(arena_child(survey->space.arena), cell->size);
    double *forms = NEW_ARRAY(wide.arena, double, (long)survey->rows *(cell->size + 1));
    for (int i = 0; i < survey->rows; i++)
        add_multiple(forms + (ptrdiff_t)i * (cell->size + 1), 1,
                     cell->forms[survey->search.wanted.items[i]], cell->size + 1);
    Polyhedron shape = polyhedron_of(wide, cell->faces, NULL);
    int ambiguous = project(wide, size, &shape, forms, survey->rows);

    double *key = NEW_ARRAY(survey->space.arena, double, (survey->rows + 1L) * (size + 1));
    for (int i = 0; i < survey->rows; i++)
        for (int j = 0; j <= size; j++)
            key[i * (size + 1) + j] = forms[i * (cell->size + 1) + (j < size ? j : cell->size)];
    double *wholes = key + (ptrdiff_t)survey->rows * (size + 1);
    for (int j = 0; j < size; j++)
        wholes[j] = survey->search.givens.items[j].whole ? cell->forms[j][cell->size] : 0;
    if (ambiguous >= 0)
        return report_ambiguity(survey, shape.centre, wholes, ambiguous);
    PUSH(survey->space.arena, survey->keys, key);
    keep_shape(survey, &shape);
    survey->chosen = survey->chosen || cell->chosen;
    arena_free(wide.arena);
    return HALT_NONE;
}

/* Looks for a point of both shapes at which their steps differ. */
static Halt compare_steps(Survey *survey, Space space, int a, int b)
{
    int size = space.size;
    Faces faces = faces_join(space, survey->shapes.items[a].faces, survey->shapes.items[b].faces);
    for (int i = 0; i < faces.count; i++)
        faces.items[i] = face_kept_clear(space, faces.items[i]);
    Polyhedron common = polyhedron_of(space, faces, survey->shapes.items[a].centre);
    for (int i = 0; !is_empty(space, &common) && i < 2 * survey->rows; i++) {
        const double *own = survey->keys.items[i % 2 ? a : b] + (ptrdiff_t)(i / 2) * (size + 1);
        const double *other = survey->keys.items[i % 2 ? b : a] + (ptrdiff_t)(i / 2) * (size + 1);
        double *difference = COPY_ARRAY(space.arena, own, size + 1);
        add_multiple(difference, -1, other, size + 1);
        double tolerance = SLAB * (largest_entry(own, size + 1) + largest_entry(other, size + 1));
        if (form_at(difference, common.centre, size) > tolerance)
            return report_ambiguity(survey, common.centre, whole_values(survey, a), i / 2);
        if (polyhedron_reach(space, &common, difference) + difference[size] > tolerance)
            return report_ambiguity(survey, space.point, whole_values(survey, a), i / 2);
    }
    return HALT_NONE;
}

/* Cells that only thresholds tell apart cannot overlap, but those of a free choice can. */
static Halt check_unique(Survey *survey)
{
    Space space = survey->space;
    int count = survey->shapes.count;
    const double **wholes = NEW_ARRAY(space.arena, const double *, count);
    for (int i = 0; i < count; i++)
        wholes[i] = whole_values(survey, i);
    Groups groups = groups_of(space.arena, wholes, count, 1, space.size);
    Halt halt = HALT_NONE;
    for (int g = 0; g < groups.count; g++) {
        Ints group = groups.items[g];
        for (int i = 0; halt == HALT_NONE && i < group.count; i++) {
            Space scratch = space_scratch(space);
            for (int k = 0; halt == HALT_NONE && k < i; k++)
                if (!boxes_apart(survey->shapes.items[group.items[i]].box,
                                 survey->shapes.items[group.items[k]].box, space.size, SLAB))
                    halt = compare_steps(survey, scratch, group.items[i], group.items[k]);
            arena_free(scratch.arena);
            if (halt == HALT_NONE && watch_expired(survey->search.watch))
                halt = HALT_WATCH;
        }
    }
    return halt;
}

/* Without the last digits that scaling has left. */
static double tidy(double value)
{
    char digits[32];
    snprintf(digits, sizeof digits, "%.15g", value);
    double rounded = strtod(digits, NULL);
    return fabs(rounded - value) <= 5e-16 * fabs(value) ? rounded : value;
}

static void add_face(const Survey *survey, Doubles *region, const Face *face)
{
    int size = survey->space.size;
    double *row = survey->space.point;
    for (int j = 0; j < size; j++)
        row[j] = face->normal[j] / survey->search.givens.items[j].unit;
    double largest = largest_entry(row, size);
    for (int j = 0; j <= size; j++)
        PUSH(survey->space.arena, *region, tidy((j < size ? row[j] : -face->bound) / largest));
}

static void add_mode(Survey *survey, const Polyhedron *shape, int example)
{
    Space space = survey->space;
    const Given *givens = survey->search.givens.items;
    Doubles region = {0};
    for (int i = 0; i < shape->faces.count; i++)
        add_face(survey, &region, shape->faces.items[i]);
    for (int j = 0; j < space.size; j++)
        for (int sign = -1; givens[j].whole && sign <= 1; sign += 2)
            add_face(survey, &region,
                     face_of_bound(space, j, sign, whole_values(survey, example)[j]));
    int width = space.size + 1;
    double *step = COPY_ARRAY(space.arena, survey->keys.items[example], (long)survey->rows * width);
    for (int i = 0; i < survey->rows * width; i++)
        step[i] /= i % width < space.size ? givens[i % width].unit : 1;
    PUSH(space.arena, survey->pwa->modes, ((AffineMode){region.count / width, region.items, step}));
}

static Halt merge_modes(Survey *survey)
{
    Space space = survey->space;
    Groups groups = groups_of(space.arena, survey->keys.items, survey->keys.count, survey->rows + 1,
                              space.size + 1);
    for (int g = 0; g < groups.count; g++) {
        watch_stage(survey->search.watch, "merging, %d modes so far", survey->pwa->modes.count);
        Polyhedra parts = {0};
        for (int i = 0; i < groups.items[g].count; i++)
            PUSH(space.arena, parts, survey->shapes.items[groups.items[g].items[i]]);
        Unions unions = unions_of(space, parts, survey->search.watch);
        if (watch_expired(survey->search.watch))
            return HALT_WATCH;
        for (int i = 0; i < unions.count; i++)
            add_mode(survey, &unions.items[i].shape, groups.items[g].items[0]);
    }
    return HALT_NONE;
}

/* A step may lead out of the bounds, so the next states have none. */
static void pose(Arena *arena, const Pwa *pwa, CellSearch *search)
{
    const Mld *mld = pwa->mld;
    int width = 0;
    System *system = system_of_step(arena, mld, false, &width);
    for (int i = 0; i < pwa->states; i++) {
        if (!system->columns.items[width + i].binary)
            system->columns.items[width + i].bounds = EVERYWHERE;
        PUSH(arena, search->wanted, width + i);
    }
    for (int i = 0; i < pwa->outputs; i++)
        PUSH(arena, search->wanted,
             system_define(system, "y", affine_of_row(arena, &mld->outputs[i], false), 0));
    for (int j = 0; j < pwa->states + pwa->inputs; j++) {
        double size = fmin(interval_size(system->columns.items[j].bounds), LARGEST_UNIT);
        bool whole = column_is_whole(mld, j);
        PUSH(arena, search->givens,
             ((Given){j, whole, whole || size == 0 ? 1 : exp2(round(log2(size)))}));
        if (whole)
            PUSH(arena, search->wanted, j);
    }
    search->system = system;
}

Halt pwa_find(Arena *arena, const Mld *mld, int most, Watch *watch, Pwa *pwa)
{
    *pwa = (Pwa){mld, mld->blocks[BLOCK_X].count, mld->blocks[BLOCK_U].count,
                 .outputs = mld->blocks[BLOCK_Y].count};
    Survey survey = {pwa,
                     {.watch = watch, .data = &survey, .visit = visit_mode},
                     space_new(arena, pwa->states + pwa->inputs),
                     most,
                     .rows = pwa->states + pwa->outputs};
    pose(arena, pwa, &survey.search);
    Halt halt = cells_visit(arena, &survey.search);
    if (halt == HALT_NONE && survey.chosen)
        halt = check_unique(&survey);
    return halt == HALT_NONE ? merge_modes(&survey) : halt;
}
