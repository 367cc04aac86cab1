/* The models that every output is tried on, and steps of them that the evaluator has worked out. */
#ifndef MLDC_TESTS_EMIT_SPECIMENS_H
#define MLDC_TESTS_EMIT_SPECIMENS_H

#include "eval/evaluator.h"
#include "support.h"

/* A model of examples/ or of tests/emit/models. NAME.json beside it holds its parameters, unless
 * that is a problem file. */
typedef struct {
    const char *path;
    const char *symbolic; /* the quoted path, for a command line */
    const char *valued;   /* that and --params */
    const char *params;   /* Octave statements that set `params` */
    Compiled compiled;    /* with -5 and the values */
    Evaluator *evaluator;
} Specimen;

typedef VECTOR(Specimen) Specimens;

/* Those whose step takes no solver, and then random ones that admit steps: a few, or as many as
 * MLDC_RANDOM_SPECIMENS says. */
Specimens specimens(void);
/* By variable of the source model. */
const double *start_values(const Model *model);

/* By variable of the source model. */
typedef struct {
    double *values, *next;
    StepFaults faults;
} Step;

/* From a random state, or from `state`, under a random input; now and then out of bounds. It is
 * never inside a threshold's band. */
Step random_step(const Specimen *specimen, const double *state, unsigned short seed[3]);
/* The same, changed a little at a time towards one that is admitted. Where a model has many MUST
 * items, chance alone finds none. */
Step mended_step(const Specimen *specimen, const double *state, unsigned short seed[3]);
bool step_is_admitted(Step step);
/* One vector of the MLD, each number followed by a space. */
void put_block(Buffer *out, const Mld *mld, BlockName block, const double *values);

/* Writes a line for each of many random steps: x, u, whether the model admits it, next x, y. */
void write_steps(const Specimen *specimen, const char *path, int count);

/* Runs statements in Octave with the functions of tests/emit on its path. */
const char *octave(const char *format, ...) __attribute__((format(printf, 1, 2)));

#endif
