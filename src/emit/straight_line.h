/* One step of the model as straight-line code, for the MATLAB simulator and the C header.
 *
 * The code reads the vectors x and u, and sets every entry of xn, d, z and y. It calls these, which
 * the file must define under the writer's prefix:
 *
 *     is_finite(a), is_binary(a), is_whole(a)
 *     same(a, b)        two truth values are equal
 *     gap(a, b, eps)    a - b, or 0 when that is rounding error far inside the band
 *     at_most(a, b)     a <= b, but for rounding error
 *     size(a), noise(s) |a|, and the rounding of terms of total size s; only with may_be_narrow
 */
#ifndef MLDC_EMIT_STRAIGHT_LINE_H
#define MLDC_EMIT_STRAIGHT_LINE_H

#include "emit/catalog.h"
#include "emit/coefficients.h"

typedef enum { FAULT_ILLEGAL_VALUE, FAULT_OUT_OF_BOUNDS, FAULT_MUST_VIOLATED } Fault;

typedef struct StepWriter StepWriter;

/* How a language spells the step. */
typedef struct {
    const char *indent;
    int first_index;
    const char *brackets;  /* around an index */
    const char *negation;  /* the sign */
    const char *truth;     /* after an entry, makes a truth value of it */
    const char *declare;   /* starts the definition of a temporary */
    const char *temporary; /* its name, as a format for its number */
    bool may_be_narrow;    /* a double may have 32 bits */
    void (*comment)(Buffer *out, const char *text);
    void (*choose)(Buffer *out, const char *target, const char *condition, const char *value,
                   const char *otherwise);
    void (*require)(const StepWriter *writer, const char *condition, Fault fault, int line,
                    const char *message);
} Dialect;

struct StepWriter {
    Buffer *out;
    const Dialect *dialect;
    const char *prefix;
    Catalog *catalog;
    Formulas *formulas;
    Ints choices; /* free binaries, which take the bits of MATLAB's variable `choice` */

    /* The rest starts as zero. */
    const char **texts; /* by expression */
    int temporaries;
    int group; /* of the latest comment */
};

/* Reports a loop or a free auxiliary, and then is false. `purpose` is as in "the simulator". Up to
 * `most_choices` free binaries are no obstacle, and are added to `choices`. */
bool step_is_explicit(const Mld *mld, const char *purpose, int most_choices, Ints *choices);
/* Refuses an x or u that stands for no value: not finite, whole, 0 or 1, or a TERNARY. */
void put_value_checks(StepWriter *writer);
void put_step(StepWriter *writer);

#endif
