/* Runs gnuplot, with no shell and none of the user's settings. */
#ifndef MLDC_QUERY_GNUPLOT_H
#define MLDC_QUERY_GNUPLOT_H

#include "base/diagnostics.h"

/* Appends to `image` what the script draws. False after reporting an error. */
bool gnuplot_run(Diagnostics *diagnostics, const char *script, Buffer *image);

/* A string that gnuplot takes as text, whatever it holds. Enhanced text must be off. */
void put_gnuplot_string(Buffer *out, const char *text);

#endif
