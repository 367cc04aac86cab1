/* Work on a thread of its own, while the calling thread waits and minds the watch. */
#ifndef MLDC_LP_ERRAND_H
#define MLDC_LP_ERRAND_H

#include "base/watch.h"

typedef struct Errand Errand;

typedef enum { ERRAND_DONE, ERRAND_ABANDONED, ERRAND_NO_THREAD } ErrandResult;

/* The work may use the caller's memory, but not its arenas or its watch. */
ErrandResult errand_run(void (*work)(Errand *errand, void *data), void *data, Watch *watch);

/* These are for the work. NULL stands for work that is done in place. */

/* Whether the watch has expired. */
bool errand_is_stopped(Errand *errand);
/* From here on the work touches nothing of the caller's, who need then not wait for it. */
void errand_let_go(Errand *errand);
/* Takes that back. False when the caller has gone. */
bool errand_rejoin(Errand *errand);

#endif
