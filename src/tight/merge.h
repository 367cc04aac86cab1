/* One variable for what a model says several times. */
#ifndef MLDC_TIGHT_MERGE_H
#define MLDC_TIGHT_MERGE_H

#include "mld/mld.h"

/* The classic rows of the same model without its repeated definitions, or `mld` itself if it has
 * none. Only introduced variables go, so the source's keep their ids and places. */
const Mld *mld_merge_repeats(const Mld *mld);

#endif
