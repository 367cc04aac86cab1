/* Sets a model's options by the names of the program's flags. */
#include <stdlib.h>
#include <string.h>

#include "api/handle.h"

typedef struct {
    const char *name;
    const char *value;
} Request;

static const struct {
    const char *name;
    size_t field;         /* a bool of Options */
    const char *off, *on; /* NULL for a flag */
} SWITCHES[] = {
    {"parametric", offsetof(Options, parametric), NULL, NULL},
    {"no-symbol-table", offsetof(Options, no_symbol_table), NULL, NULL},
    {"no-row-info", offsetof(Options, no_row_info), NULL, NULL},
    {"no-params-checks", offsetof(Options, no_params_checks), NULL, NULL},
    {"matlab-symbolic", offsetof(Options, matlab_symbolic), NULL, NULL},
    {"no-rows", offsetof(Options, no_rows), NULL, NULL},
    {"form", offsetof(Options, tight), "classic", "tight"},
    {"discretize", offsetof(Options, euler), "exact", "euler"},
    {"ternary-values", offsetof(Options, signed_ternary), "ordinal", "signed"},
};

static void require_value(mldc_model *model, const Request *request, bool wanted)
{
    if (wanted != (request->value && *request->value))
        REFUSE(model, "--%s %s value", request->name, wanted ? "needs a" : "takes no");
}

static bool set_switch(mldc_model *model, const Request *request)
{
    for (int i = 0; i < COUNT_OF(SWITCHES); i++) {
        if (strcmp(request->name, SWITCHES[i].name) != 0)
            continue;
        require_value(model, request, SWITCHES[i].on);
        bool on = !SWITCHES[i].on || strcmp(request->value, SWITCHES[i].on) == 0;
        if (!on && strcmp(request->value, SWITCHES[i].off) != 0)
            REFUSE(model, "--%s is %s or %s, not '%s'", request->name, SWITCHES[i].off,
                   SWITCHES[i].on, request->value);
        *((bool *)&model->options + SWITCHES[i].field) = on;
        return true;
    }
    return false;
}

static double read_bound(mldc_model *model, const char *text)
{
    char *end = NULL;
    double bound = strtod(text, &end);
    if (*end || !(bound > 0) || !isfinite(bound))
        REFUSE(model, "--default-bound needs a positive number such as 1e4, not '%s'", text);
    return bound;
}

static mldc_status set_option(mldc_model *model, void *data)
{
    const Request *request = data;
    Options *options = &model->options;
    bool direct = strcmp(request->name, "allow-B5-D5") == 0;
    if (direct || strcmp(request->name, "allow-affine") == 0) {
        require_value(model, request, false);
        if (options->constants != CONSTANTS_DIRECT)
            options->constants = direct ? CONSTANTS_DIRECT : CONSTANTS_NAMED;
    } else if (strcmp(request->name, "default-bound") == 0) {
        require_value(model, request, true);
        options->default_bound = read_bound(model, request->value);
    } else if (strcmp(request->name, "module-path") == 0) {
        require_value(model, request, true);
        PUSH(model->arena, options->module_folders,
             arena_string(model->arena, request->value, strlen(request->value)));
    } else if (!set_switch(model, request)) {
        REFUSE(model, "there is no option '%s'", request->name);
    }
    return MLDC_OK;
}

mldc_status mldc_set_option(mldc_model *model, const char *name, const char *value)
{
    return api_call(model, set_option, &(Request){name ? name : "", value});
}
