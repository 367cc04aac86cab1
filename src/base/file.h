/* Files that are written whole or not at all. */
#ifndef MLDC_BASE_FILE_H
#define MLDC_BASE_FILE_H

#include "base/diagnostics.h"

/* Writes every file, or reports an error and leaves them all as they were. A path that names a
 * file which source_read has read for these diagnostics is refused. */
bool files_write(Arena *arena, Diagnostics *diagnostics, const FileContent *files, int count);

/* Returns 0 or the errno. A closed pipe and a limit on the file's size raise no signal. */
int write_quietly(int descriptor, const char *data, size_t length);

/* The ending after the last dot of the last part, as in ".json", or "". */
const char *path_ending(const char *path);
/* The last part. */
const char *path_base(const char *path);

#endif
