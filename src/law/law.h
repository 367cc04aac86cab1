/* An explicit control law, as plain data: the best first input, and its cost, as piecewise
 * functions of some parameters. A form is a coefficient for each parameter, and then a constant. */
#ifndef MLDC_LAW_LAW_H
#define MLDC_LAW_LAW_H

#include "model/model.h"

enum { MOST_PARAMETERS = 24 };

typedef enum { ROLE_STATE, ROLE_INPUT, ROLE_MEASURED, ROLE_REFERENCE, ROLE_PREVIOUS } Role;
typedef enum { HALF_NONE, HALF_POSSIBLY, HALF_CERTAINLY } Half; /* of a TERNARY */

/* An entry of the parameters or of the inputs. */
typedef struct {
    const char *variable; /* of the source model */
    Role role;
    Half half;
    bool whole;
    double min, max;
    double unit;  /* of a parameter: what its tolerance is a share of */
    double start; /* of a reference or a previous input: its value until another is given */
} Signal;

typedef VECTOR(Signal) Signals;

/* A face is FACE_CODES times its plane, plus its flags. It holds where the plane's form is at most
 * 0, or with FACE_OUTER where it is more. An exact face is a threshold's, and has no tolerance. */
enum { FACE_OUTER = 1, FACE_EXACT = 2, FACE_CODES = 4 };

/* Search trees. A link to node n is 2 n, and one to the leaf at lists[k] is 2 k + 1. */
typedef struct {
    Doubles planes; /* forms */
    Ints nodes; /* a plane, and the links for where its form is at most 0 and where it is more */
    /* A leaf is a count of candidates. Each is a label, a count of faces, and those faces. */
    Ints lists;
} Lookup;

typedef struct {
    int gain;
    int root;      /* in by_cost */
    Doubles faces; /* forms that are at most 0 in it; only for showing it */
} Region;

typedef struct Law {
    const char *model;
    Signals parameters, inputs;
    bool quadratic;
    bool overlaps; /* so that the cheapest of the candidates must be taken */
    double tolerance;
    bool signed_ternary; /* in C, as for the plant's header */

    Lookup by_input; /* its labels are regions */
    int root;
    VECTOR(Region) regions;
    Doubles gains; /* a form for each input */

    Lookup by_cost; /* its labels are costs */
    /* Forms. If quadratic, each is followed by an upper triangle R, by rows, and |R [p; 1]|^2 is
     * added. */
    Doubles costs;
} Law;

/* As in "level", "ref.level" or "valve.possibly". */
const char *signal_name(Arena *arena, const Signal *signal);
/* As in "level=2,ref.level=3". */
const char *signals_text(Arena *arena, Signals signals, const double *values, int digits);
/* Its entry for a value of its variable. */
double signal_entry(const Signal *signal, double value);

int law_cost_width(const Law *law);
/* It shares nothing with the original. */
const Law *law_copy(Arena *arena, const Law *law);

/* The region at a point, or -1 where there is no plan. */
int law_region(const Law *law, const double *point);
/* False where there is no plan. `cost` may be NULL. */
bool law_evaluate(const Law *law, const double *point, double *inputs, double *cost);

/* Of the generated C. An operation is an addition, a multiplication or a comparison of reals. */
typedef struct {
    long bytes, float_bytes; /* of the tables */
    long operations;         /* at most, in one call */
} Footprint;

Footprint law_footprint(Arena *arena, const Law *law, bool with_cost);
/* Of the narrowest unsigned type that holds them all. */
int index_bytes(Ints indices);
/* The gain or the root of each region. */
Ints law_region_table(Arena *arena, const Law *law, bool roots);

#endif
