/* Matrices that were saved as JSON. */
#ifndef MLDC_PROVE_SAVED_H
#define MLDC_PROVE_SAVED_H

#include "query/query.h"

/* The file's rows and bounds, with the hints of a fresh compilation in the file's own mode and
 * form. NULL after reporting an error. */
const Mld *saved_read(Query *query, const char *path);

#endif
