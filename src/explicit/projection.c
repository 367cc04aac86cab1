/* A coordinate that an equation fixes is substituted. Any other can move, so no form may read it,
 * and Fourier-Motzkin elimination takes it out of the faces. */
#include "explicit/projection.h"

/* Adds a + scale * b, in which the coordinate cancels, unless nothing is left of it. */
static void add_combination(Space space, Faces *faces, const Face *a, const Face *b, int coordinate)
{
    double scale = -a->normal[coordinate] / b->normal[coordinate];
    double *form = NEW_ARRAY(space.arena, double, space.size + 1);
    add_multiple(form, 1, a->normal, space.size);
    add_multiple(form, scale, b->normal, space.size);
    form[coordinate] = 0;
    form[space.size] = -a->bound - scale * b->bound;
    double length = sqrt(dot(form, form, space.size));
    if (length <= NOISE)
        return;
    bool b_open = scale > 0 && b->lean == LEAN_OPEN;
    Face *face = face_of_form(space, form, b_open ? LEAN_OPEN : a->lean);
    face->band = (a->band + (b_open ? scale * b->band : 0)) / length;
    PUSH(space.arena, *faces, face);
}

/* A face that every point is on, with the largest entry of any such among the coordinates to go. */
static const Face *find_equation(Space space, int kept, const Polyhedron *polyhedron,
                                 int *coordinate)
{
    const Face *best = NULL;
    double largest = NOISE;
    for (int i = 0; !has_interior(polyhedron) && i < polyhedron->faces.count; i++) {
        const Face *face = polyhedron->faces.items[i];
        if (largest_entry(face->normal + kept, space.size - kept) <= largest ||
            !polyhedron_obeys(space, polyhedron, face_opposite(space, face), 3 * SLIVER))
            continue;
        best = face;
        for (int j = kept; j < space.size; j++) {
            if (fabs(face->normal[j]) > largest) {
                largest = fabs(face->normal[j]);
                *coordinate = j;
            }
        }
    }
    return best;
}

static void substitute(Space space, const Face *equation, int coordinate, Polyhedron *polyhedron,
                       double *forms, int count)
{
    Faces faces = {0};
    for (int i = 0; i < polyhedron->faces.count; i++)
        add_combination(space, &faces, polyhedron->faces.items[i], equation, coordinate);
    *polyhedron = polyhedron_of(space, faces, polyhedron->centre);
    for (int i = 0; i < count; i++) {
        double *form = forms + (ptrdiff_t)i * (space.size + 1);
        double scale = -form[coordinate] / equation->normal[coordinate];
        add_multiple(form, scale, equation->normal, space.size);
        add_multiple(form + space.size, -scale, &equation->bound, 1);
        form[coordinate] = 0;
    }
}

static void eliminate(Space space, int coordinate, Polyhedron *polyhedron)
{
    Faces old = polyhedron->faces;
    Faces faces = {0};
    for (int i = 0; i < old.count; i++) {
        double entry = old.items[i]->normal[coordinate];
        if (entry == 0)
            PUSH(space.arena, faces, old.items[i]);
        for (int k = 0; entry > 0 && k < old.count; k++)
            if (old.items[k]->normal[coordinate] < 0)
                add_combination(space, &faces, old.items[i], old.items[k], coordinate);
    }
    *polyhedron = polyhedron_of(space, faces, polyhedron->centre);
    if (faces.count > old.count)
        polyhedron_trim(space, polyhedron);
}

int project(Space space, int kept, Polyhedron *polyhedron, double *forms, int count)
{
    int coordinate = 0;
    for (const Face *equation; (equation = find_equation(space, kept, polyhedron, &coordinate));)
        substitute(space, equation, coordinate, polyhedron, forms, count);
    for (int i = 0; i < count; i++) {
        const double *form = forms + (ptrdiff_t)i * (space.size + 1);
        if (largest_entry(form + kept, space.size - kept) > 0)
            return i;
    }
    for (int j = kept; j < space.size; j++)
        eliminate(space, j, polyhedron);
    return -1;
}
