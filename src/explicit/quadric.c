/* The least value on a polytope is at a stationary point inside one of its faces, of any dimension,
 * on which the function is strictly convex. So this goes through the faces, putting each plane's
 * equation into the function and into the other planes. */
#include "explicit/quadric.h"

enum { MOST_FACES_VISITED = 3000 };

double quadratic_at(const double *matrix, const double *point, int size)
{
    double sum = form_at(matrix + (ptrdiff_t)size * (size + 1), point, size);
    for (int i = 0; i < size; i++)
        sum += point[i] * form_at(matrix + (ptrdiff_t)i * (size + 1), point, size);
    return sum;
}

double quadratic_curvature(const double *matrix, int size)
{
    double largest = 0;
    for (int i = 0; i < size; i++)
        largest = fmax(largest, largest_entry(matrix + (ptrdiff_t)i * (size + 1), size));
    return largest;
}

/* The function and the faces, as forms that are at most 0, on a flat of some dimension. */
typedef struct {
    double *matrix;
    double *forms;
} Flat;

typedef struct {
    Flat *flats; /* by dimension */
    int faces;
    double *work, *point;
    int visited;
} Descent;

/* False unless the function is strictly convex. The point is the least one. */
static bool find_least(Descent *descent, int size, double *value)
{
    int width = size + 1;
    double *work = descent->work;
    for (int i = 0; i < width * width; i++)
        work[i] = descent->flats[size].matrix[i];
    for (int k = 0; k < size; k++) {
        if (work[k * width + k] <= 0)
            return false;
        for (int i = k + 1; i < width; i++) {
            double factor = work[i * width + k] / work[k * width + k];
            for (int j = k + 1; j < width; j++)
                work[i * width + j] -= factor * work[k * width + j];
        }
    }
    *value = work[width * width - 1];
    for (int k = size - 1; k >= 0; k--) {
        const double *row = work + (ptrdiff_t)k * width;
        descent->point[k] = -form_at(row + k + 1, descent->point + k + 1, size - k - 1) / row[k];
    }
    return true;
}

/* Writes a form without the coordinate `gone`, which the plane determines. */
static void restrict_form(const double *form, const double *plane, int gone, int size, double *to)
{
    double scale = -form[gone] / plane[gone];
    for (int j = 0; j <= size; j++)
        if (j != gone)
            *to++ = form[j] + scale * plane[j];
}

/* False if the plane misses the polytope because another is parallel to it. */
static bool restrict_flat(Descent *descent, int size, const double *plane, int gone)
{
    Flat from = descent->flats[size];
    Flat to = descent->flats[size - 1];
    for (long i = 0; i < descent->faces; i++) {
        double *form = to.forms + i * size;
        restrict_form(from.forms + i * (size + 1), plane, gone, size, form);
        if (form[size - 1] > SLAB && largest_entry(form, size - 1) < NOISE)
            return false;
    }
    double *half = descent->work;
    for (long i = 0; i <= size; i++)
        restrict_form(from.matrix + i * (size + 1), plane, gone, size, half + i * size);
    for (int i = 0, row = 0; i <= size; i++) {
        for (int j = 0; i != gone && j < size; j++)
            to.matrix[row * size + j] =
                half[i * size + j] - plane[i] / plane[gone] * half[gone * size + j];
        row += i != gone;
    }
    return true;
}

static bool holds_on_line(const Descent *descent)
{
    Flat line = descent->flats[1];
    Interval span = EVERYWHERE;
    for (long i = 0; i < descent->faces; i++) {
        double slope = line.forms[2 * i];
        if (slope > NOISE)
            span.max = fmin(span.max, -line.forms[2 * i + 1] / slope);
        else if (slope < -NOISE)
            span.min = fmax(span.min, -line.forms[2 * i + 1] / slope);
    }
    if (span.min > span.max + SLAB)
        return true;
    double least =
        line.matrix[0] > 0 ? interval_clamp(span, -line.matrix[1] / line.matrix[0]) : span.min;
    return quadratic_at(line.matrix, &least, 1) >= 0 &&
           quadratic_at(line.matrix, &span.max, 1) >= 0;
}

/* Planes are taken in order, from `first` on, so that each face is met once. */
static bool holds_on_flat(Descent *descent, int size, int first)
{
    if (++descent->visited > MOST_FACES_VISITED)
        return false;
    if (size == 1)
        return holds_on_line(descent);
    const double *forms = descent->flats[size].forms;
    double value = 0;
    if (find_least(descent, size, &value)) {
        bool inside = true;
        for (long i = 0; inside && i < descent->faces; i++)
            inside = form_at(forms + i * (size + 1), descent->point, size) <= SLAB;
        if (value >= 0 || inside)
            return value >= 0;
    }
    for (int i = first; i < descent->faces; i++) {
        const double *plane = forms + (ptrdiff_t)i * (size + 1);
        int gone = 0;
        for (int j = 1; j < size; j++)
            gone = fabs(plane[j]) > fabs(plane[gone]) ? j : gone;
        if (fabs(plane[gone]) > NOISE && restrict_flat(descent, size, plane, gone) &&
            !holds_on_flat(descent, size - 1, i + 1))
            return false;
    }
    return true;
}

bool quadratic_nonnegative(Space space, const double *matrix, const Polyhedron *polyhedron)
{
    int size = space.size;
    for (long i = 0; i < 2L * size; i++)
        if (quadratic_at(matrix, polyhedron->corners + i * size, size) < 0)
            return false;
    long width = size + 1;
    Faces faces = polyhedron->faces;
    Descent descent = {NEW_ARRAY(space.arena, Flat, width), faces.count,
                       NEW_ARRAY(space.arena, double, width *width),
                       .point = NEW_ARRAY(space.arena, double, size)};
    for (int k = 1; k <= size; k++)
        descent.flats[k] = (Flat){NEW_ARRAY(space.arena, double, (k + 1L) * (k + 1)),
                                  NEW_ARRAY(space.arena, double, (k + 1L) * faces.count)};
    Flat whole = descent.flats[size];
    for (int i = 0; i < width * width; i++)
        whole.matrix[i] = matrix[i];
    for (int i = 0; i < faces.count; i++) {
        add_multiple(whole.forms + i * width, 1, faces.items[i]->normal, size);
        whole.forms[i * width + size] = -faces.items[i]->bound;
    }
    return holds_on_flat(&descent, size, 0);
}
