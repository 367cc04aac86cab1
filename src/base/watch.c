/* Reads the clock for long work, and lets the listener in at intervals. */
#include "base/watch.h"

#include <stdarg.h>
#include <stdio.h>
#include <time.h>

static const double INTERVAL = 0.1;

double watch_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

void watch_stage(Watch *watch, const char *format, ...)
{
    if (!watch || !watch->listener)
        return;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(watch->stage, sizeof watch->stage, format, arguments);
    va_end(arguments);
}

bool watch_expired(Watch *watch)
{
    if (!watch)
        return false;
    double now = watch_now();
    if (watch->listener && !watch->cancelled && now - watch->last_call >= INTERVAL) {
        watch->last_call = now;
        watch->cancelled = watch->listener(watch->data, watch->stage) != 0;
    }
    return watch->cancelled || now >= watch->deadline;
}

const char *watch_reason(const Watch *watch)
{
    return watch->cancelled ? "it was cancelled" : "the time is up";
}

bool watch_overdue(Watch *watch, double until)
{
    return watch_expired(watch) && watch_now() >= until;
}
