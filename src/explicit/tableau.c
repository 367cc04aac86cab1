/* The primal simplex method on a dense tableau, from a point that is known to be feasible. The
 * variables are the moves from that point. They are free, so once basic they never leave. */
#include "explicit/tableau.h"

#include <float.h>
#include <string.h>

#define LEAST_PIVOT 1e-11
#define LEAST_GAIN 1e-13
#define OVERSHOOT 1e-14 /* past a face, for the sake of a larger pivot */

enum { BLOCK = 4 }; /* a column's length is a multiple of this, for vector instructions */

/* Row i says that its variable is its entry in column `width`, less its other entries times the
 * columns' variables. The last row is the objective's. A variable is a move if its label is below
 * `width`, else a slack. There are many more rows than columns, so a column's cells lie together.
 */
struct Tableau {
    Arena *arena;
    int size;
    int capacity; /* of a column */
    int rows, width, stride;
    double *cells;
    int *row_labels, *column_labels;
    int *blocking; /* scratch: rows */
};

Tableau *tableau_new(Arena *arena, int size)
{
    Tableau *tableau = NEW(arena, Tableau);
    *tableau = (Tableau){arena, size, .column_labels = NEW_ARRAY(arena, int, size + 1)};
    return tableau;
}

static double *column_of(const Tableau *tableau, int column)
{
    return tableau->cells + (ptrdiff_t)column * tableau->stride;
}

static double *objective_at(const Tableau *tableau, int column)
{
    return column_of(tableau, column) + tableau->rows;
}

/* Leaves all but the objective's row to be filled. */
static void reset(Tableau *tableau, int rows, int width)
{
    tableau->rows = rows;
    tableau->width = width;
    tableau->stride = (rows / BLOCK + 1) * BLOCK;
    if (tableau->stride > tableau->capacity) {
        tableau->capacity = 2 * tableau->stride;
        tableau->cells =
            NEW_ARRAY(tableau->arena, double, (tableau->size + 2L) * tableau->capacity);
        tableau->row_labels = NEW_ARRAY(tableau->arena, int, tableau->capacity);
        tableau->blocking = NEW_ARRAY(tableau->arena, int, tableau->capacity);
    }
    for (int j = 0; j <= width; j++)
        memset(column_of(tableau, j + 1) - BLOCK, 0, BLOCK * sizeof(double));
    for (int j = 0; j < width; j++)
        tableau->column_labels[j] = j;
    for (int i = 0; i < rows; i++)
        tableau->row_labels[i] = width + i;
}

static void subtract_multiple(double *restrict to, double scale, const double *restrict from,
                              int stride)
{
    for (int i = 0; i < stride; i += BLOCK)
        for (int k = 0; k < BLOCK; k++)
            to[i + k] -= scale * from[i + k];
}

static void exchange(Tableau *tableau, int row, int column)
{
    double *pivot = column_of(tableau, column);
    double inverse = 1 / pivot[row];
    for (int j = 0; j <= tableau->width; j++) {
        double *other = column_of(tableau, j);
        double entry = other[row] * inverse;
        if (j == column)
            continue;
        subtract_multiple(other, entry, pivot, tableau->stride);
        other[row] = entry;
    }
    for (int i = 0; i < tableau->stride; i += BLOCK)
        for (int k = 0; k < BLOCK; k++)
            pivot[i + k] *= -inverse;
    pivot[row] = inverse;
    int label = tableau->row_labels[row];
    tableau->row_labels[row] = tableau->column_labels[column];
    tableau->column_labels[column] = label;
}

/* The steepest column, or by Bland's rule, which cannot cycle, the first. -1 at the optimum. */
static int entering(const Tableau *tableau, bool bland)
{
    const int *labels = tableau->column_labels;
    int best = -1;
    double most = 0;
    for (int j = 0; j < tableau->width; j++) {
        double cost = *objective_at(tableau, j);
        double gain = labels[j] < tableau->width ? fabs(cost) : -cost;
        if (gain > LEAST_GAIN && (best < 0 || (bland ? labels[j] < labels[best] : gain > most))) {
            best = j;
            most = gain;
        }
    }
    return best;
}

/* Harris's ratio test. -1 if nothing blocks. Which rows block is as good as random, so they are
 * listed without a branch. */
static int leaving(const Tableau *tableau, int column, bool bland)
{
    const int *labels = tableau->row_labels;
    const double *rates = column_of(tableau, column);
    double *values = column_of(tableau, tableau->width);
    double sign = rates[tableau->rows] < 0 ? 1 : -1;
    int *blocking = tableau->blocking;
    int count = 0;
    for (int i = 0, rows = tableau->rows, width = tableau->width; i < rows; i++) {
        blocking[count] = i;
        count += (sign * rates[i] > LEAST_PIVOT) & (labels[i] >= width);
    }
    double step = INFINITY;
    for (int k = 0; k < count; k++) {
        int i = blocking[k];
        if (values[i] < 0)
            values[i] = 0;
        double ratio = (values[i] + OVERSHOOT) / fabs(rates[i]);
        step = ratio < step ? ratio : step;
    }
    step *= 1 + 4 * DBL_EPSILON; /* or rounding may rule out the very row that set it */
    int ties = 0;
    for (int k = 0; k < count; k++) {
        int i = blocking[ties] = blocking[k];
        ties += values[i] <= step * fabs(rates[i]);
    }
    int best = ties > 0 ? blocking[0] : -1;
    for (int k = 1; k < ties; k++) {
        int i = blocking[k];
        if (bland ? labels[i] < labels[best] : fabs(rates[i]) > fabs(rates[best]))
            best = i;
    }
    return best;
}

/* Returns the objective, and adds the moves to the point. */
static double climb(Tableau *tableau, double enough, double *point)
{
    int patience = 20 + 2 * (tableau->rows + tableau->width);
    double *objective = objective_at(tableau, tableau->width);
    for (int turn = 0; *objective <= enough && turn < 100 * patience; turn++) {
        int column = entering(tableau, turn > patience);
        if (column < 0)
            break;
        int row = leaving(tableau, column, turn > patience);
        if (row >= 0) {
            exchange(tableau, row, column);
        } else if (fabs(*objective_at(tableau, column)) > 10 * LEAST_PIVOT) {
            *objective = INFINITY;
            break;
        } else {
            *objective_at(tableau, column) = 0;
        }
    }
    const double *values = column_of(tableau, tableau->width);
    for (int i = 0; i < tableau->rows; i++)
        if (tableau->row_labels[i] < tableau->size)
            point[tableau->row_labels[i]] += values[i];
    return *objective;
}

static void load_faces(Tableau *tableau, Faces faces, const double *point)
{
    double *values = column_of(tableau, tableau->width);
    for (int i = 0; i < faces.count; i++) {
        const Face *face = faces.items[i];
        double slack = face->bound;
        for (int j = 0; j < tableau->size; j++) {
            column_of(tableau, j)[i] = face->normal[j];
            slack -= face->normal[j] * point[j];
        }
        values[i] = slack;
    }
}

double tableau_farthest(Tableau *tableau, Faces faces, const double *direction, double enough,
                        double *point)
{
    int size = tableau->size;
    reset(tableau, faces.count, size);
    load_faces(tableau, faces, point);
    for (int j = 0; j < size; j++)
        *objective_at(tableau, j) = -direction[j];
    *objective_at(tableau, size) = dot(direction, point, size);
    return climb(tableau, enough, point);
}

/* The distance is one more variable, which starts at what the point has. One more row caps it. */
static double deepen(Tableau *tableau, Faces faces, int firm, double *point)
{
    int size = tableau->size;
    reset(tableau, faces.count + 1, size + 1);
    load_faces(tableau, faces, point);
    for (int j = 0; j < size; j++)
        column_of(tableau, j)[faces.count] = 0;
    double *values = column_of(tableau, size + 1);
    double depth = values[faces.count] = 1;
    for (int i = firm; i < faces.count; i++)
        depth = values[i] < depth ? values[i] : depth;
    for (int i = 0; i <= faces.count; i++) {
        column_of(tableau, size)[i] = i >= firm;
        values[i] -= i >= firm ? depth : 0;
    }
    *objective_at(tableau, size) = -1;
    *objective_at(tableau, size + 1) = depth;
    return climb(tableau, INFINITY, point);
}

/* A small pivot may leave the point short of the depth that the tableau claims. A fresh tableau
 * from that point mends it. */
double tableau_deepest(Tableau *tableau, Faces faces, int firm, double *point)
{
    for (int attempt = 0;; attempt++) {
        double claimed = deepen(tableau, faces, firm, point);
        double depth = 1;
        for (int i = firm; i < faces.count; i++) {
            double slack = -face_excess(faces.items[i], point, tableau->size);
            depth = slack < depth ? slack : depth;
        }
        if (attempt == 2 || fabs(claimed - depth) <= NOISE / 10)
            return depth;
    }
}
