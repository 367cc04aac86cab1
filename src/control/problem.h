/* An optimal control problem, and what is known when a plan is made. Both are plain data. Arrays of
 * values are by source variable. */
#ifndef MLDC_CONTROL_PROBLEM_H
#define MLDC_CONTROL_PROBLEM_H

#include "elaborate/elaborate.h"
#include "system/system.h"

/* The solver cannot tell costs apart across a wider range than about this. */
#define LARGEST_NUMBER 1e15

/* A row of values for each step. Past the end, the last row holds. What is absent is NaN. */
typedef struct {
    double **rows;
    int count;
} Course;

typedef enum { NORM_1, NORM_INF, NORM_2 } Norm;

/* The errors that a step is charged for. It pays for the states that it leads to, and the last step
 * does so by TERM_TERMINAL. */
typedef enum {
    TERM_STATES,
    TERM_INPUTS,
    TERM_CHANGES,
    TERM_OUTPUTS,
    TERM_TERMINAL,
    TERM_COUNT
} Term;

/* An entry of a norm: `weight` times the size, or the square, of a sum of errors. */
typedef struct {
    double weight;
    Affine sum; /* over variables */
    const char *name;
} WeightRow;

typedef VECTOR(WeightRow) Weight;

typedef struct {
    int variable;
    Interval range;
    double price; /* of a unit outside it; 0 when it is hard */
    const char *name;
} Limit;

/* Expressions from outside the model. */
typedef enum {
    EXTRA_FROM,   /* a condition on the first step */
    EXTRA_TARGET, /* a condition at the end */
    EXTRA_COST,
    EXTRA_TERMINAL_COST,
    EXTRA_COUNT
} ExtraName;

/* What one search may spend, as in SearchOptions. */
typedef struct {
    double gap;
    double seconds;
    long nodes;
    int threads;
} Effort;

typedef struct {
    const Model *model; /* a parameter may lack a value if each situation gives one */
    const Mld *classic; /* the model's rows */
    Ints states, inputs, outputs;
    int horizon;
    int control_horizon; /* the chosen inputs change in so many steps, and are then held */

    Norm norm;
    Weight weights[TERM_COUNT];
    bool lqr; /* the terminal weight comes from the Riccati equation instead */
    VECTOR(Limit) limits;
    /* Like the model, they are compiled again when a parameter changes. Each may be NULL. */
    const Source *extras[EXTRA_COUNT];
    bool safe_end; /* the model must allow a step from the last states */
    Effort effort;
    const struct Delegate *delegate; /* another solver in place of the search, or NULL */
} Problem;

/* A number that a law takes as a parameter, and that is constant along the horizon. */
typedef enum { UNKNOWN_REFERENCE, UNKNOWN_MEASURED, UNKNOWN_PREVIOUS } UnknownKind;

typedef struct {
    UnknownKind kind;
    int variable;
    Interval range;
} Unknown;

typedef VECTOR(Unknown) Unknowns;

/* The first row of each course is that of the present step. */
typedef struct {
    const double *values; /* the states now, and the inputs of the step before */
    Course references;    /* an absent one is 0 */
    Course measured;      /* the inputs that are not chosen, and so cost nothing */
    Course parameters;    /* by place in `varying` */
    const ParameterValue *varying;
    int varying_count;
    Unknowns unknowns; /* these are left open, in place of their values above */
} Situation;

static inline const double *course_row(Course course, int step)
{
    return course.rows[step < course.count ? step : course.count - 1];
}

static inline double course_value(Course course, int step, int index)
{
    return course.count > 0 ? course_row(course, step)[index] : NAN;
}

/* `count` rows of NaN. */
Course course_new(Arena *arena, int count, int width);
/* What is left from a step on. Without preview, that step's row lasts. */
Course course_from(Course course, int step, bool preview);
/* The same for each course of a situation. */
Situation situation_at(const Situation *first, int step, bool preview);
/* The place among the unknowns, or -1. */
int unknown_place(Unknowns unknowns, UnknownKind kind, int variable);

void copy_states(const Model *model, const double *from, double *to);
Interval declared_bounds(const Model *model, int variable);

#endif
