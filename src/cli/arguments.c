/* Reads the command line with getopt_long, and hands each option to the library. */
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/invocation.h"
#include "cli/options.h"

enum { MOST_OPTIONS = 100, BARE_ARGUMENT = 1, FIRST_CODE = 256 };

/* A command's options as getopt_long takes them. The code of a long option is FIRST_CODE plus its
 * place. */
typedef struct {
    struct option longs[MOST_OPTIONS + 1];
    char letters[2 * MOST_OPTIONS + 3];
    const CommandOption *options[MOST_OPTIONS];
    Group groups[MOST_OPTIONS];
    int count;
} Syntax;

static void describe(Syntax *syntax, const Command *command)
{
    char *letter = syntax->letters;
    *letter++ = '-'; /* bare arguments come in their place */
    *letter++ = ':'; /* a missing value is told apart */
    for (Group group = GROUP_COMMAND; group < GROUP_COUNT; group++) {
        const CommandOption *option = options_of(command, group);
        for (; option->name && syntax->count < MOST_OPTIONS; option++) {
            int place = syntax->count++;
            syntax->options[place] = option;
            syntax->groups[place] = group;
            syntax->longs[place] =
                (struct option){option->name, option->value ? required_argument : no_argument, NULL,
                                FIRST_CODE + place};
            if (letter_of(option))
                *letter++ = letter_of(option);
            if (letter_of(option) && option->value)
                *letter++ = ':';
        }
    }
}

static int place_of(const Syntax *syntax, int code)
{
    for (int place = 0; code && place < syntax->count; place++)
        if (code == letter_of(syntax->options[place]) || code == FIRST_CODE + place)
            return place;
    return -1;
}

static int set_input(Invocation *invocation, const char *path)
{
    if (!invocation->input) {
        invocation->input = path;
        return MLDC_OK;
    }
    if (invocation->command == &COMPILE_COMMAND && !strpbrk(invocation->input, "./"))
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
    static const struct {
        const char *ending;
        mldc_format format;
    } endings[] = {{".m", MLDC_FORMAT_MATLAB}, {".json", MLDC_FORMAT_JSON}, {".h", MLDC_FORMAT_C}};
    if (invocation->command == &UNROLL_COMMAND)
        return add_output(invocation, MLDC_FORMAT_UNROLLED, path, "");
    const char *ending = strrchr(path, '.');
    for (size_t i = 0; ending && i < sizeof endings / sizeof *endings; i++)
        if (strcmp(ending, endings[i].ending) == 0)
            return add_output(invocation, endings[i].format, path, "");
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

static int apply(Invocation *invocation, const CommandOption *option, Group group,
                 const char *value)
{
    switch (letter_of(option)) {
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
    invocation->named_constants |= letter_of(option) == 'a';
    invocation->solves_rows |= strcmp(option->name, "mld") == 0;
    if (strcmp(option->name, "params") == 0)
        return report(invocation, mldc_read_parameters(invocation->model, value));
    if (invocation->query && group != GROUP_MODEL)
        return report(invocation, mldc_query_add(invocation->query, option->name, value));
    return report(invocation, mldc_set_option(invocation->model, option->name, value));
}

/* `code` is what getopt_long made of `argument`, or 0 if it knows no such long option. */
static int refuse(const Invocation *invocation, const Syntax *syntax, int code,
                  const char *argument)
{
    int place = place_of(syntax, code);
    const char *command = invocation->command->name;
    if (place >= 0)
        return usage_error(invocation, "--%s %s value", syntax->options[place]->name,
                           syntax->options[place]->value ? "needs a" : "takes no");
    if (code > ' ' && code <= '~')
        return usage_error(invocation, "%s has no option -%c", command, code);
    if (code)
        return usage_error(invocation, "an option holds a character that is not ASCII");
    return usage_error(invocation, "%s has no option %.*s", command, (int)strcspn(argument, "="),
                       argument);
}

int read_arguments(Invocation *invocation, int argc, char **argv)
{
    Syntax syntax = {0};
    describe(&syntax, invocation->command);
    int status = MLDC_OK;
    while (status == MLDC_OK && !invocation->answered) {
        int code = getopt_long(argc, argv, syntax.letters, syntax.longs, NULL);
        int place = place_of(&syntax, code);
        if (code == -1)
            break;
        if (code == BARE_ARGUMENT)
            status = set_input(invocation, optarg);
        else if (place >= 0)
            status = apply(invocation, syntax.options[place], syntax.groups[place],
                           syntax.options[place]->value ? optarg : "");
        else
            status = refuse(invocation, &syntax, optopt, argv[optind - 1]);
    }
    /* What follows a bare "--". */
    for (int i = optind; status == MLDC_OK && !invocation->answered && i < argc; i++)
        status = set_input(invocation, argv[i]);
    return status;
}
