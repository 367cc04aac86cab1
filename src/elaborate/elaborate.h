/* From text to the source model. */
#ifndef MLDC_ELABORATE_ELABORATE_H
#define MLDC_ELABORATE_ELABORATE_H

#include "model/model.h"

/* Parses, resolves and checks. NULL after errors. */
Model *model_elaborate(Arena *arena, Diagnostics *diagnostics, const Options *options,
                       const Source *source);

/* A BOOL expression in the top model's names, such as that of --assume; an array means all of its
 * entries. `label` stands for the file name in messages. NULL after errors. */
const Expr *model_condition(const Model *model, const char *label, const char *text);

#endif
