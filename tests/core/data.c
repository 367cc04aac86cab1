/* Reads the tests that are data files. */
#include "core/data.h"

#include <string.h>

Strings split_lines(const char *text)
{
    Strings lines = {0};
    while (text && *text) {
        size_t length = strcspn(text, "\n");
        PUSH(test_arena(), lines, arena_string(test_arena(), text, length));
        text += length + (text[length] == '\n');
    }
    return lines;
}

Strings project_lines(const char *path)
{
    Strings lines = split_lines(read_file(project_path(path)));
    assert_true(lines.count > 0);
    return lines;
}

const char *after(const char *text, const char *prefix)
{
    return strncmp(text, prefix, strlen(prefix)) == 0 ? text + strlen(prefix) : NULL;
}
