/* A law's files. Each `name` is that of the file, without its folder and its ending. */
#ifndef MLDC_LAW_LAW_FILES_H
#define MLDC_LAW_LAW_FILES_H

#include "base/json.h"
#include "law/law.h"

#define LAW_IS_YOURS "This file is your own, to use, change and pass on under any terms."
#define LAW_IS_FREE "The licence of mldc, the GPL, does not apply to it."

void put_law_c(Buffer *out, const Law *law, const char *name);
void put_law_matlab(Buffer *out, const Law *law, const char *name);
void put_law_json(Buffer *out, const Law *law);
/* What it gives is safe to evaluate, whatever the document holds, and shares its strings. `path` is
 * for messages. NULL after errors. */
const Law *law_of_json(Arena *arena, Diagnostics *diagnostics, const json_t *root,
                       const char *path);

#endif
