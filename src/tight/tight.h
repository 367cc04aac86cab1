/* --form=tight: the same steps, in rows that a solver handles faster. */
#ifndef MLDC_TIGHT_TIGHT_H
#define MLDC_TIGHT_TIGHT_H

#include "mld/mld.h"

/* Declared variables keep their places. Every column is still a variable of the result's model,
 * whose definition there gives its value in any step, and every row still names the item that it
 * mainly comes from. `classic` is left as it was. */
Mld *mld_tighten(const Mld *classic);

#endif
