/* How large the quantities of a system usually are, and a program in those units. */
#ifndef MLDC_SEARCH_SCALES_H
#define MLDC_SEARCH_SCALES_H

#include "search/formulation.h"

/* By series; it may be 0 or infinite. */
double *usual_sizes(Arena *arena, const Domain *domain);

/* By column: the same, but finite and at least 1. */
const double *scales_find(Arena *arena, const Domain *domain);

/* Rewrites the program, its images and its squares in units that are powers of two. With no
 * `scales`, only the rows and the cost get units. */
void formulation_scale(Formulation *formulation, int image_count, const double *scales);

#endif
