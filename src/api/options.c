/* The options that are no question's own, and what each does to a model. */
#include <stdlib.h>
#include <string.h>

#include "api/commands.h"

typedef struct {
    const char *name;
    const char *value;
} Request;

/* Who lists an option. The program itself acts on those that have no setter. */
enum { COMPILE = 1, UNROLL = 2, MODEL = 4, PROGRAM = 8 };

typedef struct ModelOption ModelOption;
typedef void Setter(mldc_model *model, const ModelOption *known, const char *value);

struct ModelOption {
    int lists;
    Option option;
    Setter *set;
    size_t field;         /* of a switch: a bool of Options */
    const char *off, *on; /* NULL for a flag */
};

static void set_switch(mldc_model *model, const ModelOption *known, const char *value)
{
    bool on = !known->on || strcmp(value, known->on) == 0;
    if (!on && strcmp(value, known->off) != 0)
        REFUSE(model, "--%s is %s or %s, not '%s'", known->option.name, known->off, known->on,
               value);
    *((bool *)&model->options + known->field) = on;
}

static void set_constants(mldc_model *model, const ModelOption *known, const char *value)
{
    (void)value;
    if (model->options.constants != CONSTANTS_DIRECT)
        model->options.constants = known->option.letter == '5' ? CONSTANTS_DIRECT : CONSTANTS_NAMED;
}

static void set_bound(mldc_model *model, const ModelOption *known, const char *value)
{
    char *end = NULL;
    double bound = strtod(value, &end);
    if (*end || !(bound > 0) || !isfinite(bound))
        REFUSE(model, "--%s needs a positive number such as 1e4, not '%s'", known->option.name,
               value);
    model->options.default_bound = bound;
}

static void add_folder(mldc_model *model, const ModelOption *known, const char *value)
{
    (void)known;
    PUSH(model->arena, model->options.module_folders,
         arena_string(model->arena, value, strlen(value)));
}

#define SWITCH(field) set_switch, offsetof(Options, field)

/* clang-format off */
static const ModelOption OPTIONS[] = {
    {COMPILE, {"output", "FILE",
      "write FILE.m, FILE.json or FILE.h; may be repeated", .letter = 'o'}},
    {UNROLL, {"output", "FILE", "write to FILE (default: standard output)", .letter = 'o'}},
    {COMPILE, {"MLDoutput", "FILE",
      "write the MATLAB structure to FILE.m (default: standard output)", .letter = 'm'}},
    {COMPILE, {"SIMoutput", "FILE", "write the MATLAB simulator to FILE.m", .letter = 's'}},
    {COMPILE | UNROLL, {"parametric", NULL,
      "keep the parameters that have values symbolic too", .letter = 'p'}, SWITCH(parametric)},
    {COMPILE, {"no-symbol-table", NULL, "leave symtable out"}, SWITCH(no_symbol_table)},
    {COMPILE, {"no-row-info", NULL, "leave rowinfo out"}, SWITCH(no_row_info)},
    {COMPILE, {"no-params-checks", NULL, "leave out the checks of symbolic parameters"},
     SWITCH(no_params_checks)},
    {COMPILE, {"matlab-symbolic", NULL,
      "make symbolic parameters with sym(), in place of the checks"}, SWITCH(matlab_symbolic)},
    {COMPILE, {"ternary-values", "MAPPING",
      "in C: ordinal for 1, 2, 3 (default), or signed for -1, 0, 1"},
     SWITCH(signed_ternary), "ordinal", "signed"},

    {MODEL, {"input", "FILE", "the model; a bare argument does the same", .letter = 'i'}},
    {MODEL, {"problem", "FILE.json",
      "read long options from JSON; the command line overrides them", MLDC_YIELDS}},
    {MODEL, {"allow-B5-D5", NULL,
      "put the constant terms of updates and outputs in B5 and D5", .letter = '5'}, set_constants},
    {MODEL, {"allow-affine", NULL, "give each such term a variable instead", .letter = 'a'},
     set_constants},
    {MODEL, {"define", "NAME=VALUE",
      "give a parameter a value: a constant expression or a matrix", .letter = 'D'}},
    {MODEL, {"params", "FILE", "read parameters' values from JSON"}},
    {MODEL, {"module-path", "DIR", "look for modules here too", .letter = 'I'}, add_folder},
    {MODEL, {"default-bound", "V", "assume [-V, V] where a variable has no bounds"}, set_bound},
    {MODEL, {"discretize", "METHOD", "sample derivatives by exact (default) or euler"},
     SWITCH(euler), "exact", "euler"},
    {MODEL, {"form", "FORM", "the rows: classic (default), or tight, which solves faster"},
     SWITCH(tight), "classic", "tight"},

    {PROGRAM, {"verbose", "N",
      "0 silences warnings, 3 adds a summary (default: 2)", .letter = 'v'}},
    {PROGRAM, {"version", NULL, "print the version", .letter = 'V'}},
    {PROGRAM, {"help", NULL, "print this help", .letter = 'h'}},

    {0, {"no-rows"}, SWITCH(no_rows)},
};
/* clang-format on */

const Option *common_option_at(const mldc_command *command, mldc_group group, int index)
{
    int list = group == MLDC_OF_MODEL       ? MODEL
               : group == MLDC_OF_PROGRAM   ? PROGRAM
               : command == &UNROLL_COMMAND ? UNROLL
                                            : COMPILE;
    for (int i = 0; i < COUNT_OF(OPTIONS); i++)
        if ((OPTIONS[i].lists & list) && index-- == 0)
            return &OPTIONS[i].option;
    return NULL;
}

bool set_model_option(mldc_model *model, const char *name, const char *value)
{
    for (const ModelOption *known = OPTIONS; known < OPTIONS + COUNT_OF(OPTIONS); known++) {
        if (!known->set || strcmp(name, known->option.name) != 0)
            continue;
        bool wanted = known->option.value;
        if (wanted != (value && *value))
            REFUSE(model, "--%s %s value", name, wanted ? "needs a" : "takes no");
        known->set(model, known, value ? value : "");
        return true;
    }
    return false;
}

static mldc_status set_option(mldc_model *model, void *data)
{
    const Request *request = data;
    if (!set_model_option(model, request->name, request->value))
        REFUSE(model, "there is no option '%s'", request->name);
    return MLDC_OK;
}

mldc_status mldc_set_option(mldc_model *model, const char *name, const char *value)
{
    return api_call(model, set_option, &(Request){name ? name : "", value});
}
