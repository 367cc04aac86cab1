/* Runs gnuplot, with no shell and none of the user's settings. */
#ifndef MLDC_QUERY_GNUPLOT_H
#define MLDC_QUERY_GNUPLOT_H

#include "base/diagnostics.h"
#include "base/watch.h"

typedef enum { GNUPLOT_DONE, GNUPLOT_FAILED, GNUPLOT_STOPPED } GnuplotResult;

/* Appends to `image` what the script draws. A failure is reported. It stops once
 * watch_overdue(watch, until). */
GnuplotResult gnuplot_run(Diagnostics *diagnostics, const char *script, Watch *watch, double until,
                          Buffer *image);

/* A string that gnuplot takes as text, whatever it holds. Enhanced text must be off. */
void put_gnuplot_string(Buffer *out, const char *text, bool svg);
/* Begins a script for SVG, or else PNG, with enhanced text off. */
void put_gnuplot_terminal(Buffer *out, bool svg, int width, int height);

#endif
