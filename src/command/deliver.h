/* What `pwa` and `explicit` share: their files, their signals, and the reasons that they stop for.
 */
#ifndef MLDC_COMMAND_DELIVER_H
#define MLDC_COMMAND_DELIVER_H

#include "explicit/cells.h"
#include "law/law.h"
#include "query/query.h"

/* Checks -o and --plot before the work begins. `endings` is a list such as ".json or .m". */
bool can_deliver(Query *query, const char *endings);

/* Appends a file's content. `name` is without its folder and its ending. */
typedef void FileWriter(const void *result, Buffer *out, const char *name, const char *ending);

/* Writes the files of -o and the image of --plot: all of them, or after an error none. */
bool deliver(Query *query, FileWriter *writer, const void *result, Buffer image);

/* Of a column of x or u. */
Signal signal_of_column(const Mld *mld, int column);

/* Answers that the work was left open. */
Outcome answer_undecided(Query *query, const char *status, const char *reason);
/* Reports HALT_TOO_WIDE. */
Outcome refuse_width(Query *query, const char *hint);

#endif
