/* What is behind an mldc_model, and how each public function runs. */
#ifndef MLDC_API_HANDLE_H
#define MLDC_API_HANDLE_H

#include "eval/evaluator.h"
#include "mld/mld.h"
#include "mldc.h"

/* The memory of a compilation lasts while the model or a controller uses it. */
typedef struct {
    Arena *arena;
    int users;
} Lease;

/* NULL is ignored. */
void lease_end(Lease *lease);

/* The result of a compilation. Later calls only read it, except to fill these caches. */
typedef struct {
    Arena *arena;
    const Mld *classic;
    const Mld *mld; /* in the form that was asked for; NULL when nothing is compiled */
    Strings inputs;
    mldc_sparse matrices[MATRIX_COUNT]; /* each once its `row` is set */
    Evaluator *evaluator;
    Lease *lease;
} Compilation;

struct mldc_model {
    Arena *arena;
    Options options;
    Table override_places[2]; /* by name, for those set by name and for those from files */
    Strings parameter_files;
    Compilation compiled;
    Arena *problem; /* holds what mldc_read_problem gave */
    Arena *supply;  /* holds `supplied` */
    FileContents supplied;

    Arena *call;              /* lasts until the next call */
    Diagnostics *diagnostics; /* the latest call's; may be NULL */
    bool out_of_memory;       /* in that call */
};

typedef mldc_status Work(mldc_model *model, void *data);

/* Runs work with fresh diagnostics, in the C locale, and catches its escapes. */
mldc_status api_call(mldc_model *model, Work *work, void *data);
/* Ends the call with an error that has no place in the source. */
#define REFUSE(model, ...) report_fatal((model)->diagnostics, NO_SPAN, __VA_ARGS__)

/* Both end the call when there is no such thing. */
const Mld *require_compiled(mldc_model *model);
void require_rows(mldc_model *model);

/* A copy of the compilation to which a call may add, and that reports to the call's diagnostics. */
typedef struct {
    const Model *source;
    const Mld *classic;
    const Mld *mld;
} View;

View view_of(mldc_model *model, Arena *arena);

/* step.c: checks one vector in the MLD's order, and writes it by source variable. With `gaps`, an
 * entry may be NaN. It ends the call after an error. */
void read_vector(mldc_model *model, const Mld *mld, BlockName name, const double *part, bool gaps,
                 double *values);

#endif
