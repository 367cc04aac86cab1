/* The primal simplex method on a dense tableau, from a point that is known to be feasible. The
 * variables are the moves from that point. They are free, so once basic they never leave. */
#include "explicit/tableau.h"

#include <float.h>
#include <string.h>

#define LEAST_PIVOT 1e-11
#define LEAST_GAIN 1e-13
#define OVERSHOOT 1e-14 /* past a face, for the sake of a larger pivot */

/* Row i says that its variable is cells[i][width] - cells[i] . (the columns' variables). The last
 * row is the objective's. A variable is a move if its label is below `width`, else a slack. */
struct Tableau {
    Arena *arena;
    int size;
    int capacity; /* of rows */
    int rows, width;
    double *cells;
    int *row_labels, *column_labels;
};

Tableau *tableau_new(Arena *arena, int size)
{
    Tableau *tableau = NEW(arena, Tableau);
    *tableau = (Tableau){arena, size, .column_labels = NEW_ARRAY(arena, int, size + 1)};
    return tableau;
}

static double *row_of(const Tableau *tableau, int row)
{
    return tableau->cells + (ptrdiff_t)row * (tableau->width + 1);
}

static void reset(Tableau *tableau, int rows, int width)
{
    if (rows >= tableau->capacity) {
        tableau->capacity = 2 * rows + 16;
        tableau->cells =
            NEW_ARRAY(tableau->arena, double, (long)tableau->capacity *(tableau->size + 2));
        tableau->row_labels = NEW_ARRAY(tableau->arena, int, tableau->capacity);
    }
    tableau->rows = rows;
    tableau->width = width;
    for (int j = 0; j < width; j++)
        tableau->column_labels[j] = j;
    for (int i = 0; i < rows; i++)
        tableau->row_labels[i] = width + i;
}

static void exchange(Tableau *tableau, int row, int column)
{
    int width = tableau->width;
    double *restrict pivot = row_of(tableau, row);
    double inverse = 1 / pivot[column];
    pivot[column] = 1;
    for (int j = 0; j <= width; j++)
        pivot[j] *= inverse;
    for (int i = 0; i <= tableau->rows; i++) {
        double *other = row_of(tableau, i);
        double factor = other[column];
        if (i == row || factor == 0)
            continue;
        other[column] = 0;
        for (int j = 0; j <= width; j++)
            other[j] -= factor * pivot[j];
    }
    int label = tableau->row_labels[row];
    tableau->row_labels[row] = tableau->column_labels[column];
    tableau->column_labels[column] = label;
}

/* The steepest column, or by Bland's rule, which cannot cycle, the first. -1 at the optimum. */
static int entering(const Tableau *tableau, bool bland)
{
    const double *objective = row_of(tableau, tableau->rows);
    const int *labels = tableau->column_labels;
    int best = -1;
    double most = 0;
    for (int j = 0; j < tableau->width; j++) {
        double gain = labels[j] < tableau->width ? fabs(objective[j]) : -objective[j];
        if (gain > LEAST_GAIN && (best < 0 || (bland ? labels[j] < labels[best] : gain > most))) {
            best = j;
            most = gain;
        }
    }
    return best;
}

/* Harris's ratio test. -1 if nothing blocks. */
static int leaving(const Tableau *tableau, int column, bool bland)
{
    int width = tableau->width;
    const int *labels = tableau->row_labels;
    double sign = row_of(tableau, tableau->rows)[column] < 0 ? 1 : -1;
    double step = INFINITY;
    for (int i = 0; i < tableau->rows; i++) {
        double *row = row_of(tableau, i);
        double rate = sign * row[column];
        if (rate <= LEAST_PIVOT || labels[i] < width)
            continue;
        row[width] = row[width] > 0 ? row[width] : 0;
        if (row[width] + OVERSHOOT < step * rate)
            step = (row[width] + OVERSHOOT) / rate;
    }
    step *= 1 + 4 * DBL_EPSILON; /* or rounding may rule out the very row that set it */
    int best = -1;
    double largest = 0;
    for (int i = 0; i < tableau->rows; i++) {
        const double *row = row_of(tableau, i);
        double rate = sign * row[column];
        if (rate > LEAST_PIVOT && labels[i] >= width && row[width] <= step * rate &&
            (best < 0 || (bland ? labels[i] < labels[best] : rate > largest))) {
            best = i;
            largest = rate;
        }
    }
    return best;
}

/* Returns the objective, and adds the moves to the point. */
static double climb(Tableau *tableau, double enough, double *point)
{
    int width = tableau->width;
    int patience = 20 + 2 * (tableau->rows + width);
    double *objective = row_of(tableau, tableau->rows);
    for (int turn = 0; objective[width] <= enough && turn < 100 * patience; turn++) {
        int column = entering(tableau, turn > patience);
        if (column < 0)
            break;
        int row = leaving(tableau, column, turn > patience);
        if (row >= 0) {
            exchange(tableau, row, column);
        } else if (fabs(objective[column]) > 10 * LEAST_PIVOT) {
            objective[width] = INFINITY;
            break;
        } else {
            objective[column] = 0;
        }
    }
    for (int i = 0; i < tableau->rows; i++)
        if (tableau->row_labels[i] < tableau->size)
            point[tableau->row_labels[i]] += row_of(tableau, i)[width];
    return objective[width];
}

static void load_faces(Tableau *tableau, Faces faces, const double *point)
{
    for (int i = 0; i < faces.count; i++) {
        double *row = row_of(tableau, i);
        double slack = faces.items[i]->bound;
        for (int j = 0; j < tableau->size; j++) {
            row[j] = faces.items[i]->normal[j];
            slack -= row[j] * point[j];
        }
        row[tableau->width] = slack;
    }
}

double tableau_farthest(Tableau *tableau, Faces faces, const double *direction, double enough,
                        double *point)
{
    int size = tableau->size;
    reset(tableau, faces.count, size);
    load_faces(tableau, faces, point);
    double *objective = row_of(tableau, faces.count);
    for (int j = 0; j < size; j++)
        objective[j] = -direction[j];
    objective[size] = dot(direction, point, size);
    return climb(tableau, enough, point);
}

/* The distance is one more variable, which starts at what the point has. */
static double deepen(Tableau *tableau, Faces faces, int firm, double *point)
{
    int size = tableau->size;
    reset(tableau, faces.count + 1, size + 1);
    load_faces(tableau, faces, point);
    double *cap = row_of(tableau, faces.count);
    double *objective = row_of(tableau, faces.count + 1);
    memset(cap, 0, 2 * (size_t)(size + 2) * sizeof *cap);
    double depth = cap[size + 1] = 1;
    for (int i = firm; i < faces.count; i++)
        if (row_of(tableau, i)[size + 1] < depth)
            depth = row_of(tableau, i)[size + 1];
    for (int i = 0; i <= faces.count; i++) {
        row_of(tableau, i)[size] = i >= firm;
        row_of(tableau, i)[size + 1] -= i >= firm ? depth : 0;
    }
    objective[size] = -1;
    objective[size + 1] = depth;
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
