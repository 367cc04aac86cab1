/* Acts on an option, which mostly means handing it to the library. */
#include <stdio.h>
#include <stdlib.h>

#include "cli/invocation.h"

static int set_input(Invocation *invocation, const char *path)
{
    if (!invocation->input) {
        invocation->input = path;
        return MLDC_OK;
    }
    if (is_command(invocation, "compile") && !strpbrk(invocation->input, "./"))
        return usage_error(invocation,
                           "'%s' is followed by '%s': a command must be spelt right and come first",
                           invocation->input, path);
    return usage_error(invocation, "there are two models, '%s' and '%s'", invocation->input, path);
}

static int add_output(Invocation *invocation, mldc_format format, const char *name,
                      const char *ending)
{
    if (!*name)
        return usage_error(invocation, "an output needs a name");
    const char *own_ending = strrchr(name, '.');
    if (own_ending && strcmp(own_ending, ending) == 0)
        ending = "";
    size_t size = strlen(name) + strlen(ending) + 1;
    char *path = malloc(size);
    mldc_output *outputs = path ? realloc(invocation->outputs,
                                          ((size_t)invocation->output_count + 1) * sizeof *outputs)
                                : NULL;
    if (!outputs) {
        free(path);
        return report(invocation, MLDC_NO_MEMORY);
    }
    snprintf(path, size, "%s%s", name, ending);
    outputs[invocation->output_count++] = (mldc_output){format, path};
    invocation->outputs = outputs;
    return MLDC_OK;
}

static int add_output_by_ending(Invocation *invocation, const char *path)
{
    if (is_command(invocation, "unroll"))
        return add_output(invocation, MLDC_FORMAT_UNROLLED, path, "");
    if (mldc_format_of(path) >= 0)
        return add_output(invocation, (mldc_format)mldc_format_of(path), path, "");
    return usage_error(invocation, "the ending of '%s' must pick a format: .m, .json or .h", path);
}

static int define_parameter(Invocation *invocation, const char *text)
{
    size_t length = strcspn(text, "=");
    const char *value = text[length] ? text + length + 1 : NULL;
    while (length && text[length - 1] == ' ')
        length--;
    char *name = strndup(text, length);
    mldc_status status = name ? mldc_set_parameter(invocation->model, name, value) : MLDC_NO_MEMORY;
    free(name);
    return report(invocation, status);
}

static int set_verbosity(Invocation *invocation, const char *text)
{
    char *end = NULL;
    long level = strtol(text, &end, 10);
    if (end == text || *end || level < 0)
        return usage_error(invocation, "-v needs a number from 0 to 3, not '%s'", text);
    invocation->verbosity = level > 3 ? 3 : (int)level;
    return MLDC_OK;
}

int apply_setting(Invocation *invocation, mldc_setting setting)
{
    const mldc_option *option = setting.option;
    const char *value = setting.value;
    invocation->solves_rows |= strcmp(option->name, "mld") == 0;
    if (invocation->query && setting.group < MLDC_OF_MODEL)
        return report(invocation, mldc_query_add(invocation->query, option->name, value));
    switch (option->letter) {
    case 'i':
        return set_input(invocation, value);
    case 'o':
        return add_output_by_ending(invocation, value);
    case 'm':
        return add_output(invocation, MLDC_FORMAT_MATLAB, value, ".m");
    case 's':
        return add_output(invocation, MLDC_FORMAT_SIMULATOR, value, ".m");
    case 'D':
        return define_parameter(invocation, value);
    case 'v':
        return set_verbosity(invocation, value);
    case 'V':
        invocation->answered = true;
        printf("mldc %s", mldc_version());
        return finish_output("\n");
    case 'h':
        invocation->answered = true;
        return print_help(invocation->command);
    default:
        break;
    }
    invocation->named_constants |= option->letter == 'a';
    if (strcmp(option->name, "params") == 0)
        return report(invocation, mldc_read_parameters(invocation->model, value));
    return report(invocation, mldc_set_option(invocation->model, option->name, value));
}
