/* The options that commands share, and the short forms. */
#include "cli/options.h"

#include <string.h>

static const CommandOption NO_OPTIONS[] = {{NULL, NULL, NULL}};

static const CommandOption QUESTION_OPTIONS[] = {
    {"json", NULL, "print the answer as JSON"},
    {"time-limit", "SECONDS", "stop after this long, with exit status 3"},
    {NULL, NULL, NULL},
};

static const CommandOption MODEL_OPTIONS[] = {
    {"input", "FILE", "the model; a bare argument does the same"},
    {"allow-B5-D5", NULL, "put the constant terms of updates and outputs in B5 and D5"},
    {"allow-affine", NULL, "give each such term a variable instead"},
    {"define", "NAME=VALUE", "give a parameter a value: a constant expression or a matrix"},
    {"params", "FILE", "read parameters' values from JSON"},
    {"module-path", "DIR", "look for modules here too"},
    {"default-bound", "V", "assume [-V, V] where a variable has no bounds"},
    {"discretize", "METHOD", "sample derivatives by exact (default) or euler"},
    {"form", "FORM", "the rows: classic (default), or tight, which solves faster"},
    {NULL, NULL, NULL},
};

static const CommandOption PROGRAM_OPTIONS[] = {
    {"verbose", "N", "0 silences warnings, 3 adds a summary (default: 2)"},
    {"version", NULL, "print the version"},
    {"help", NULL, "print this help"},
    {NULL, NULL, NULL},
};

static const struct {
    char letter;
    const char *name;
} LETTERS[] = {
    {'i', "input"},        {'o', "output"},      {'m', "MLDoutput"},  {'s', "SIMoutput"},
    {'a', "allow-affine"}, {'5', "allow-B5-D5"}, {'p', "parametric"}, {'D', "define"},
    {'I', "module-path"},  {'v', "verbose"},     {'V', "version"},    {'h', "help"},
};

bool is_question(const Command *command)
{
    return command != &COMPILE_COMMAND && command != &UNROLL_COMMAND;
}

const CommandOption *options_of(const Command *command, Group group)
{
    switch (group) {
    case GROUP_COMMAND:
        return command->options;
    case GROUP_QUESTION:
        return is_question(command) ? QUESTION_OPTIONS : NO_OPTIONS;
    case GROUP_MODEL:
        return MODEL_OPTIONS;
    default:
        return PROGRAM_OPTIONS;
    }
}

char letter_of(const CommandOption *option)
{
    for (size_t i = 0; i < sizeof LETTERS / sizeof *LETTERS; i++)
        if (strcmp(option->name, LETTERS[i].name) == 0)
            return LETTERS[i].letter;
    return 0;
}
