/* Reads the command line with getopt_long, and the problem file that it names. */
#include <getopt.h>
#include <stdlib.h>

#include "cli/invocation.h"

enum { MOST_OPTIONS = 100, BARE_ARGUMENT = 1, FIRST_CODE = 256 };

/* A command's options as getopt_long takes them. The code of a long option is FIRST_CODE plus its
 * place. */
typedef struct {
    struct option longs[MOST_OPTIONS + 1];
    struct option firm[MOST_OPTIONS + 1]; /* those that do not yield their abbreviations */
    char letters[2 * MOST_OPTIONS + 3];
    mldc_setting settings[MOST_OPTIONS];
    int count;
} Syntax;

static void describe(Syntax *syntax, const char *command)
{
    struct option *firm = syntax->firm;
    char *letter = syntax->letters;
    *letter++ = '-'; /* bare arguments come in their place */
    *letter++ = ':'; /* a missing value is told apart */
    for (mldc_group group = MLDC_OF_COMMAND; group <= MLDC_OF_PROGRAM; group++) {
        const mldc_option *option = NULL;
        for (int i = 0;
             syntax->count < MOST_OPTIONS && (option = mldc_option_at(command, group, i)); i++) {
            int place = syntax->count++;
            syntax->settings[place] = (mldc_setting){option, group, ""};
            syntax->longs[place] =
                (struct option){option->name, option->value ? required_argument : no_argument, NULL,
                                FIRST_CODE + place};
            if (!(option->traits & MLDC_YIELDS))
                *firm++ = syntax->longs[place];
            if (option->letter)
                *letter++ = option->letter;
            if (option->letter && option->value)
                *letter++ = ':';
        }
    }
}

/* The long options among which an argument is looked up. */
static const struct option *longs_for(const Syntax *syntax, const char *argument)
{
    if (!argument || strncmp(argument, "--", 2) != 0)
        return syntax->longs;
    const char *word = argument + 2;
    size_t length = strcspn(word, "=");
    for (const struct option *known = syntax->longs; known->name; known++)
        if (strncmp(known->name, word, length) == 0 && !known->name[length])
            return syntax->longs;
    for (const struct option *known = syntax->firm; known->name; known++)
        if (strncmp(known->name, word, length) == 0)
            return syntax->firm;
    return syntax->longs;
}

static int place_of(const Syntax *syntax, int code)
{
    for (int place = 0; code && place < syntax->count; place++)
        if (code == syntax->settings[place].option->letter || code == FIRST_CODE + place)
            return place;
    return -1;
}

/* `code` is what getopt_long made of `argument`, or 0 if it knows no such long option. */
static int refuse(const Invocation *invocation, const Syntax *syntax, int code,
                  const char *argument)
{
    int place = place_of(syntax, code);
    const char *command = invocation->command->name;
    if (place >= 0)
        return usage_error(invocation, "--%s %s value", syntax->settings[place].option->name,
                           syntax->settings[place].option->value ? "needs a" : "takes no");
    if (code > ' ' && code <= '~')
        return usage_error(invocation, "%s has no option -%c", command, code);
    if (code)
        return usage_error(invocation, "an option holds a character that is not ASCII");
    return usage_error(invocation, "%s has no option %.*s", command, (int)strcspn(argument, "="),
                       argument);
}

typedef struct {
    mldc_setting *items; /* with room for all */
    int count;
} Given;

static void add(Given *given, mldc_setting setting, const char *value)
{
    setting.value = setting.option->value ? value : "";
    given->items[given->count++] = setting;
}

/* It stops at --help and --version, whatever follows them. */
static int parse(const Invocation *invocation, int argc, char **argv, Given *given)
{
    Syntax syntax = {0};
    describe(&syntax, invocation->command->name);
    mldc_setting input = syntax.settings[place_of(&syntax, 'i')];
    for (;;) {
        /* musl would end the options here. */
        if (optind < argc && strcmp(argv[optind], "-") == 0) {
            add(given, input, argv[optind++]);
            continue;
        }
        int code = getopt_long(argc, argv, syntax.letters, longs_for(&syntax, argv[optind]), NULL);
        if (code == -1)
            break;
        int place = place_of(&syntax, code);
        if (code != BARE_ARGUMENT && place < 0)
            return refuse(invocation, &syntax, optopt, argv[optind - 1]);
        mldc_setting setting = place < 0 ? input : syntax.settings[place];
        add(given, setting, optarg);
        if (setting.option->letter == 'h' || setting.option->letter == 'V')
            return MLDC_OK;
    }
    /* What follows a bare "--". */
    for (int i = optind; i < argc; i++)
        add(given, input, argv[i]);
    return MLDC_OK;
}

static bool is_problem(mldc_setting setting)
{
    return strcmp(setting.option->name, "problem") == 0;
}

static bool is_replaced(const Given *given, const mldc_option *option)
{
    for (int i = 0; i < given->count; i++)
        if (given->items[i].option == option && mldc_setting_replaces(given->items[i]))
            return true;
    return false;
}

static int apply_problem(Invocation *invocation, const Given *given, const char *path)
{
    const mldc_setting *settings = NULL;
    int count = 0;
    int status = report(invocation, mldc_read_problem(invocation->model, invocation->command->name,
                                                      path, &settings, &count));
    for (int i = 0; status == MLDC_OK && !invocation->answered && i < count; i++)
        if (!is_replaced(given, settings[i].option))
            status = apply_setting(invocation, settings[i]);
    return status;
}

static int apply_all(Invocation *invocation, const Given *given)
{
    const char *problem = NULL;
    for (int i = 0; i < given->count; i++) {
        if (!is_problem(given->items[i]))
            continue;
        if (problem)
            return usage_error(invocation, "there are two problem files, '%s' and '%s'", problem,
                               given->items[i].value);
        problem = given->items[i].value;
    }
    int status = problem ? apply_problem(invocation, given, problem) : MLDC_OK;
    for (int i = 0; status == MLDC_OK && !invocation->answered && i < given->count; i++)
        if (!is_problem(given->items[i]))
            status = apply_setting(invocation, given->items[i]);
    return status;
}

int read_arguments(Invocation *invocation, int argc, char **argv)
{
    /* An argument such as -5a holds several options. */
    size_t most = 1;
    for (int i = 1; i < argc; i++)
        most += argv[i][0] == '-' && argv[i][1] != '-' ? strlen(argv[i]) : 1;
    Given given = {malloc(most * sizeof *given.items), 0};
    int status =
        given.items ? parse(invocation, argc, argv, &given) : report(invocation, MLDC_NO_MEMORY);
    if (status == MLDC_OK)
        status = apply_all(invocation, &given);
    free(given.items);
    return status;
}
