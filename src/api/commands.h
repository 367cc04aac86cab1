/* The list of commands, and their options by name. */
#ifndef MLDC_API_COMMANDS_H
#define MLDC_API_COMMANDS_H

#include "api/handle.h"
#include "base/json.h"
#include "query/query.h"

extern const mldc_command UNROLL_COMMAND;

/* NULL when there is none. */
const Question *question_named(const char *name);
/* The option is NULL when the command has none of this name. */
mldc_setting setting_named(const char *command, const char *name);

/* options.c: those of compile and unroll, and of the model and the program. */
const Option *common_option_at(const mldc_command *command, mldc_group group, int index);
/* False when mldc_set_option has no such option. */
bool set_model_option(mldc_model *model, const char *name, const char *value);

/* parameters.c: `definition` is NAME=VALUE. */
void define_parameter(mldc_model *model, const char *definition);
bool read_parameter_file(mldc_model *model, const char *path);
/* Writes a value as a constant expression. A list is a column, and a list of lists is rows. Returns
 * what is wrong, or NULL. */
const char *put_constant(Buffer *out, const json_t *value);

/* problem_file.c: it ends the call after errors. */
typedef VECTOR(mldc_setting) FileSettings;
FileSettings read_problem_file(mldc_model *model, Arena *arena, const char *command,
                               const char *path);

#endif
