/* What a saved file says beside its matrices, and a client relies on as much as on them. */
#ifndef MLDC_PROVE_LABELS_H
#define MLDC_PROVE_LABELS_H

#include "prove/subject.h"

/* Finds the first place, type, bound, start value or time in which the file differs from the
 * source. A bound that is narrower than the source's is left to the proof of completeness. */
bool labels_differ(const Subject *subject, const json_t *file, Finding *finding);

#endif
