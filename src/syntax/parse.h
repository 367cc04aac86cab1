/* From text to a tree, in the arena of the diagnostics. Both are NULL after errors. */
#ifndef MLDC_SYNTAX_PARSE_H
#define MLDC_SYNTAX_PARSE_H

#include "syntax/tree.h"

const Node *parse_system(Diagnostics *diagnostics, const Source *source);
const Node *parse_expression(Diagnostics *diagnostics, const Source *source);

/* The keyword that `word` is, but for its case; or NULL. */
const char *keyword_like(const char *word);

#endif
