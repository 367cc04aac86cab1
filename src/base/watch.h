/* The time limit, progress and cancellation of long work. */
#ifndef MLDC_BASE_WATCH_H
#define MLDC_BASE_WATCH_H

#include <stdbool.h>

typedef struct {
    double deadline; /* on watch_now's clock; INFINITY for none */
    /* Hears the stage about ten times a second, and returns nonzero to stop. May be NULL. */
    int (*listener)(void *data, const char *stage);
    void *data;
    double last_call;
    bool cancelled;
    char stage[120];
} Watch;

/* Seconds on a clock that never goes back. */
double watch_now(void);
/* Says what is being done, as in "statement 12 of 300". */
void watch_stage(Watch *watch, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* True once the time is up or the caller has cancelled. Cheap; ask often. NULL never expires. */
bool watch_expired(Watch *watch);
/* "it was cancelled" or "the time is up", for a watch that has expired. */
const char *watch_reason(const Watch *watch);
/* For what follows the work, such as printing its result: as watch_expired, but not before `until`.
 */
bool watch_overdue(Watch *watch, double until);

#endif
