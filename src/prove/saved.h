/* Matrices that were saved as JSON. */
#ifndef MLDC_PROVE_SAVED_H
#define MLDC_PROVE_SAVED_H

#include "base/json.h"
#include "query/query.h"

/* The file's rows and bounds, with the hints of a fresh compilation in the file's own mode and
 * form. `file` gets all of its text. NULL after reporting an error. */
const Mld *saved_read(Query *query, const char *path, const json_t **file);

#endif
