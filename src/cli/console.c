/* What the program prints, and where. */
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "cli/invocation.h"

int usage_error(const Invocation *invocation, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fputs("mldc: Error: ", stderr);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    bool plain = is_command(invocation, "compile");
    fprintf(stderr, "\n  hint: see mldc %s%s--help\n", plain ? "" : invocation->command->name,
            plain ? "" : " ");
    return MLDC_ERROR;
}

int report(const Invocation *invocation, mldc_status status)
{
    int flags = (invocation->verbosity > 0 ? MLDC_WITH_WARNINGS : 0) |
                (isatty(STDERR_FILENO) ? MLDC_FOR_TERMINAL : 0);
    fputs(mldc_messages(status == MLDC_NO_MEMORY ? NULL : invocation->model, flags), stderr);
    return status == MLDC_NO_MEMORY ? MLDC_ERROR : (int)status;
}

int finish_output(const char *text)
{
    if (fputs(text, stdout) != EOF && fflush(stdout) == 0 && !ferror(stdout))
        return MLDC_OK;
    fprintf(stderr, "mldc: Error: cannot write to standard output: %s\n", strerror(errno));
    return MLDC_ERROR;
}
