/* The tests that a MATLAB file makes of `params` before it computes with them. The compiler
 * refuses bad values that it is given; these refuse the same when they come later. */
#include "emit/script.h"

#include <string.h>

enum { LONGEST_FIELD = 63 };

bool is_field_path(const char *name)
{
    for (size_t length = 0; *name; name += length + (name[length] == '.')) {
        length = strcspn(name, ".");
        if (*name == '_' || strcspn(name, ".(") > LONGEST_FIELD)
            return false;
    }
    return true;
}

bool parameters_are_fields(const Model *model)
{
    int errors = model->diagnostics->errors;
    for (int i = 0; i < model->parameters.count; i++) {
        const Parameter *parameter = &model->parameters.items[i];
        bool read = parameter->has_value ? model->options->parametric
                                         : parameter->first_use || model->options->matlab_symbolic;
        if (!read || is_field_path(parameter->name))
            continue;
        report_error(model->diagnostics, parameter->declaration,
                     "MATLAB cannot hold the symbolic parameter '%s' in params", parameter->name);
        report_hint(
            model->diagnostics,
            "a field's name starts with a letter and has at most %d characters; rename it, or %s",
            LONGEST_FIELD, parameter->has_value ? "leave out -p" : "give it a value");
    }
    return model->diagnostics->errors == errors;
}

#define MISSING "\n  error('error: symbolic parameter %s not defined in params structure');\nend\n"

/* The Hybrid Toolbox learns which parameters to pass from these words: the fifth after
 * `~isfield(params,` is the name. MPT3 takes the one quoted word on that line. A module's
 * parameter takes a test for each part of its path; an array of instances is a struct array. */
static void check_presence(Buffer *out, const char *name)
{
    for (const char *part = name; *part;) {
        int length = (int)strcspn(part, "."), done = (int)(part - name);
        int word = (int)strcspn(part, ".(");
        put_format(out, "if ~isfield(params%s%.*s, '%.*s')" MISSING, done ? "." : "",
                   done ? done - 1 : 0, name, word, part, name);
        if (word < length)
            put_format(out, "if " CALL(numel) "params.%.*s) < %.*s" MISSING, done + word, name,
                       length - word, part + word, name);
        part += length + (part[length] == '.');
    }
}

/* Any other class than double would spread through the arithmetic, and round the matrices. */
static void check_value(Buffer *out, const Parameter *parameter, const char *field)
{
    int rows = parameter->rows, columns = parameter->columns;
    put_format(out, "if ~isa(%s, 'double') || ~isreal(%s) || ~" CALL(all) "isfinite(%s(:))) || ",
               field, field, field);
    if (rows == 1 || columns == 1)
        put_format(out, "...\n    ~isvector(%s) || " CALL(numel) "%s) ~= %d\n", field, field,
                   rows * columns);
    else
        put_format(out, "...\n    ~isequal(" CALL(size) "%s), [%d, %d])\n", field, rows, columns);
    put_format(out, "  " CALL(error) "'error: %s must be ", field);
    if (rows == 1 && columns == 1)
        put_text(out, "a finite real number");
    else
        put_format(out, "a %dx%d matrix of finite real numbers", rows, columns);
    put_text(out, " of class double');\nend\n");
}

void check_parameters(Script *script)
{
    const Model *model = script->mld->model;
    bool first = true;
    for (int i = 0; i < model->parameters.count; i++) {
        const Parameter *parameter = &model->parameters.items[i];
        if (parameter->has_value || !parameter->first_use)
            continue;
        if (first)
            put_format(script->file,
                       "if ~exist('params', 'var')\n"
                       "  error('error: params not available; it must hold %s');\n"
                       "end\n"
                       "if ~isa(params, 'struct')\n"
                       "  error('error: params is not a struct; it must hold %s');\n"
                       "end\n",
                       parameter->name, parameter->name);
        first = false;
        check_presence(script->file, parameter->name);
        check_value(script->file, parameter, script->formulas.spelling.parameters[i]);
    }
}

/* Reversed bounds would give big-M constants that are wrong without a sign of it. */
static void check_variable_bounds(Script *script)
{
    for (int column = 0; column < place_count(script->mld); column++) {
        const Variable *variable = variable_at(script->mld, column);
        if (!variable->bounds.min.symbol && !variable->bounds.max.symbol)
            continue;
        put_text(script->out, "if ~(");
        put_coef(&script->formulas, script->out, variable->bounds.min, LEVEL_SUM);
        put_text(script->out, " <= ");
        put_coef(&script->formulas, script->out, variable->bounds.max, LEVEL_SUM);
        put_text(script->out,
                 ")\n  " CALL(error) "'error: with these parameters the lower bound of %s "
                                     "is above its upper bound', ");
        put_matlab_string(script->out, variable->name);
        put_text(script->out, ");\nend\n");
    }
}

/* `value` is the text of one entry, or of a column of entries that share their bounds. */
static void check_inside(Script *script, const char *value, const char *name, Range bounds)
{
    Buffer limits[2] = {{.arena = script->arena}, {.arena = script->arena}};
    put_coef(&script->formulas, &limits[0], bounds.min, LEVEL_SUM);
    put_coef(&script->formulas, &limits[1], bounds.max, LEVEL_SUM);
    const char *min = buffer_text(&limits[0]), *max = buffer_text(&limits[1]);
    put_format(
        script->out,
        "if ~" CALL(
            all) "%s <= %s & %s <= %s)\n"
                 "  " CALL(
                     error) "'error: parameter %s is outside its bounds [%%g, %%g]', %s, %s);\n"
                            "end\n",
        min, value, value, max, name, min, max);
}

static void check_parameter_bounds(Script *script, int number)
{
    const Parameter *parameter = &script->mld->model->parameters.items[number];
    if (!parameter->bounds || (!parameter->has_value && !parameter->first_use))
        return;
    int count = parameter->rows * parameter->columns;
    if (count > 1 && parameter_is_open(script->options, parameter) &&
        bounds_are_uniform(parameter)) {
        const char *field = script->formulas.spelling.parameters[number];
        check_inside(script, arena_printf(script->arena, "%s(:)", field), parameter->name,
                     parameter->bounds[0]);
        return;
    }
    for (int i = 0; i < count; i++) {
        Range bounds = parameter->bounds[i];
        if (!parameter->entries[i].symbol && !bounds.min.symbol && !bounds.max.symbol)
            continue;
        Buffer value = {.arena = script->arena};
        put_coef(&script->formulas, &value, parameter->entries[i], LEVEL_SUM);
        const char *name = count == 1
                               ? parameter->name
                               : arena_printf(script->arena, "%s(%d)", parameter->name, i + 1);
        check_inside(script, buffer_text(&value), name, bounds);
    }
}

void check_ranges(Script *script)
{
    for (int i = 0; i < script->mld->model->parameters.count; i++)
        check_parameter_bounds(script, i);
    check_variable_bounds(script);
}
