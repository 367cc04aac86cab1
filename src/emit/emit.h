/* The output formats. Each appends a whole file to `out`, follows the options of the model, and
 * returns false after reporting an error. `name` is the file's, without folder or ending; it may be
 * any text, and is NULL when there is no file. */
#ifndef MLDC_EMIT_EMIT_H
#define MLDC_EMIT_EMIT_H

#include "mld/mld.h"

/* The script that makes the structure S. */
bool emit_matlab(Buffer *out, const Mld *mld, const char *name);
/* The MATLAB function that takes one step. */
bool emit_simulator(Buffer *out, const Mld *mld, const char *name);
bool emit_json(Buffer *out, const Mld *mld, const char *name);
/* A C99 header with the matrices and a step function. */
bool emit_c(Buffer *out, const Mld *mld, const char *name);
/* The unrolled model, as source that compiles to the same steps. */
bool emit_unrolled(Buffer *out, const Mld *mld, const char *name);

#endif
