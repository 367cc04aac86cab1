/* libmldc: compiles HYSDEL models to mixed logical dynamical systems, and answers questions on
 * them.
 *
 *     x+ = A x + B1 u + B2 d + B3 z + B5
 *     y  = C x + D1 u + D2 d + D3 z + D5
 *     E2 d + E3 z <= E1 u + E4 x + E5
 *
 * The library has no global state, ignores the locale, and never prints or exits. A model and its
 * queries are for one thread at a time; separate models may be used at once.
 *
 * SPDX-License-Identifier: GPL-3.0-or-later
 */
#ifndef MLDC_H
#define MLDC_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

#ifdef __GNUC__
#pragma GCC visibility push(default)
#endif

/* The first four are the program's exit statuses. */
typedef enum {
    MLDC_OK,        /* done, proved or found */
    MLDC_ERROR,     /* bad input or usage; a diagnostic says what */
    MLDC_REFUTED,   /* refuted, infeasible or unreachable */
    MLDC_UNDECIDED, /* stopped by the time limit or the listener */
    MLDC_NO_MEMORY  /* an allocation failed; the handles can still be used and freed */
} mldc_status;

const char *mldc_version(void);
const char *mldc_status_text(mldc_status status);

/* Models */

typedef struct mldc_model mldc_model;

/* NULL when there is no memory. */
mldc_model *mldc_model_new(void);
/* Frees its queries too. NULL is ignored. */
void mldc_model_free(mldc_model *model);

/* Options and parameters hold from the next compilation on. An option has the name of the program's
 * long flag. These take NULL for a value:
 *
 *     allow-affine  allow-B5-D5  parametric  no-symbol-table  no-row-info  no-params-checks
 *     matlab-symbolic  no-rows (enough for mldc_step and "sim", and needs no bounds)
 *
 * and these take text:
 *
 *     form  discretize  default-bound  ternary-values  module-path (each adds a folder)
 */
mldc_status mldc_set_option(mldc_model *model, const char *name, const char *value);
/* The value is a constant expression, as for -D. */
mldc_status mldc_set_parameter(mldc_model *model, const char *name, const char *expression);
/* The values go row by row. A number is a 1x1 matrix. */
mldc_status mldc_set_parameter_values(mldc_model *model, const char *name, int rows, int columns,
                                      const double *values);
/* As for --params. Values that are set by name win over those from files. */
mldc_status mldc_read_parameters(mldc_model *model, const char *path);

/* Both replace the previous compilation, even when they fail. A NULL path is standard input. */
mldc_status mldc_compile_file(mldc_model *model, const char *path);
/* `name` stands for the path: in messages, and as the place beside which modules are found. */
mldc_status mldc_compile_text(mldc_model *model, const char *name, const char *text, size_t length);

typedef struct {
    const char *path;
    const char *text;
    size_t length;
} mldc_file;

/* From now on these texts are read in place of the files with exactly these paths, be they models,
 * modules, JSON or CSV. They are copied, and replace those that were supplied before. */
mldc_status mldc_supply_files(mldc_model *model, const mldc_file *files, int count);
/* The files that the latest call read, in UTF-8: all that it takes to repeat the call elsewhere.
 * They last as long as the diagnostics. All zero past the end. */
mldc_file mldc_file_at(const mldc_model *model, int index);

/* Diagnostics. They are those of the latest call, on the model or a query of it, that returned a
 * status, and they last until the next such call. */

typedef struct {
    int is_error;     /* else it is a warning */
    const char *file; /* NULL, with line and column 0, when it has no place */
    int line, column; /* from 1 */
    const char *message;
    const char *hint; /* or NULL */
} mldc_diagnostic;

enum {
    MLDC_WITH_WARNINGS = 1,
    MLDC_FOR_TERMINAL = 2 /* warnings show their source line too */
};

int mldc_diagnostic_count(const mldc_model *model);
/* All zero when there is no such diagnostic. */
mldc_diagnostic mldc_diagnostic_at(const mldc_model *model, int index);
/* As the program prints them. Never NULL. */
const char *mldc_messages(mldc_model *model, int flags);
/* The same for one of them, with its notes. */
const char *mldc_message_at(mldc_model *model, int index);

/* The compiled model. What these give lasts until the next compilation. */

typedef struct {
    int rows, columns;
    int count; /* of entries, which are sorted by row and then by column */
    const int *row;
    const int *column; /* both from 0 */
    const double *value;
} mldc_sparse;

typedef struct {
    const char *name;
    int is_binary;
    double min, max; /* infinite when absent; NaN when symbolic */
} mldc_variable;

/* What the source says of the variable behind an entry. A TERNARY is behind two in a row. */
typedef struct {
    const char *name;
    const char *type;     /* "REAL", "INT", "BOOL" or "TERNARY" */
    const char *quantity; /* or NULL */
    double start;         /* the entry's own, in a state; else 0. NaN when symbolic */
    int is_measured;
} mldc_declaration;

/* NULL when nothing is compiled. */
const char *mldc_model_name(const mldc_model *model);
/* One of nx nxr nxb nu nur nub ny nyr nyb nd nz ne; else -1, as when nothing is compiled. */
int mldc_size(const mldc_model *model, const char *name);
/* An entry, from 0, of the vector 'x', 'u', 'y', 'd' or 'z'. All zero when there is none. */
mldc_variable mldc_variable_at(const mldc_model *model, char vector, int index);
mldc_declaration mldc_declaration_at(const mldc_model *model, char vector, int index);
/* Of a model with derivatives; else 0. */
double mldc_sample_time(const mldc_model *model);
/* One of A B1 B2 B3 B5 C D1 D2 D3 D5 E1 E2 E3 E4 E5. */
mldc_status mldc_matrix(mldc_model *model, const char *name, mldc_sparse *matrix);

/* One step of the statements, with no solver. The vectors are the MLD's, so a TERNARY is two
 * entries. `next` may be `x`; `next` and `y` may be NULL. MLDC_REFUTED says that a MUST item or a
 * declared bound does not hold, and the results are set all the same. */
mldc_status mldc_step(mldc_model *model, const double *x, const double *u, double *next, double *y);

/* Outputs */

typedef enum {
    MLDC_FORMAT_MATLAB,    /* the script that makes the structure S */
    MLDC_FORMAT_SIMULATOR, /* the MATLAB function that takes one step */
    MLDC_FORMAT_JSON,
    MLDC_FORMAT_C,
    MLDC_FORMAT_UNROLLED /* source */
} mldc_format;

typedef struct {
    mldc_format format;
    const char *path;
} mldc_output;

/* The format that a path's ending picks, as for -o; or -1. */
int mldc_format_of(const char *path);
/* The text ends in a NUL, and lasts as long as the diagnostics. `length` may be NULL. */
mldc_status mldc_render(mldc_model *model, mldc_format format, const char **text, size_t *length);
/* Writes all the files whole, or leaves them all as they were. It never overwrites an input. */
mldc_status mldc_write(mldc_model *model, const mldc_output *outputs, int count);

/* Questions: "sim", "verify", "check", "steady", "mpc", "reach", "pwa" and "explicit", as the
 * program's commands. */

typedef struct mldc_query mldc_query;

/* Hears about ten times a second what is being done. Returning nonzero stops the work. */
typedef int mldc_listener(void *data, const char *stage);

/* Takes a piece of an answer's text. Returning nonzero stops the work. */
typedef int mldc_writer(void *data, const char *bytes, size_t length);

typedef struct {
    int steps, width;
    const double *values; /* step by step */
} mldc_series;

mldc_status mldc_query_new(mldc_model *model, const char *question, mldc_query **query);
/* NULL is ignored. */
void mldc_query_free(mldc_query *query);

/* A setting is a long option of the command, such as "horizon", "json" or "time-limit". A flag
 * takes NULL. To set is to replace earlier values; to add is to repeat the option. */
mldc_status mldc_query_set(mldc_query *query, const char *name, const char *value);
mldc_status mldc_query_add(mldc_query *query, const char *name, const char *value);
mldc_status mldc_query_set_values(mldc_query *query, const char *name, const double *values,
                                  int count);
void mldc_query_listen(mldc_query *query, mldc_listener *listener, void *data);
/* Lets a run hand over long text as it goes. mldc_query_text is then only what follows that. */
void mldc_query_stream(mldc_query *query, mldc_writer *writer, void *data);

/* Asks about the model's latest compilation. The answer lasts until the next run. */
mldc_status mldc_query_run(mldc_query *query);
/* What the command prints. Never NULL. */
const char *mldc_query_text(const mldc_query *query);
/* NaN when the answer has none. */
double mldc_query_cost(const mldc_query *query);
/* The answer's trajectory of 'x', 'u' or 'y'. All zero when it has none. */
mldc_series mldc_query_series(const mldc_query *query, char vector);

/* A controller is set up once, and then plans from numbers. Each plan starts from what the one
 * before has learnt. Vectors are the MLD's, as for mldc_step. */

typedef struct mldc_controller mldc_controller;

typedef enum {
    MLDC_STATE,      /* x(0) */
    MLDC_LAST_INPUT, /* u(-1), for the weight on changes */
    /* The rest may have a row for each step from now, of which the last holds from then on. */
    MLDC_STATE_REFERENCE,
    MLDC_INPUT_REFERENCE,
    MLDC_OUTPUT_REFERENCE,
    MLDC_MEASURED_INPUT /* all of u, with NaN for the entries that the plan is to choose */
} mldc_signal;

/* The library owns it, and may add members at its end. */
typedef struct {
    mldc_status status; /* MLDC_UNDECIDED may come with the best plan so far */
    /* "optimal", "infeasible", "time_limit", "node_limit" or "undecided", as in the JSON of mpc;
     * else "error". */
    const char *verdict;
    double cost, bound, gap; /* each is NaN where there is none */
    long nodes;
    mldc_series x, u, y; /* all zero when there is no plan */
} mldc_plan;

/* From the settings of an "mpc" query and the model's latest compilation. It needs neither
 * afterwards. "time-limit" then holds for each plan; the settings for a closed loop and for display
 * play no part. */
mldc_status mldc_controller_new(mldc_query *query, mldc_controller **controller);
/* NULL is ignored. Freeing a model frees its controllers. */
void mldc_controller_free(mldc_controller *controller);

/* `values` has `steps` rows. They hold until they are set again, and start as the settings say. */
mldc_status mldc_controller_set(mldc_controller *controller, mldc_signal signal,
                                const double *values, int steps);
/* Likewise for a parameter, such as "price" or "T1.k", or for an entry such as "A(1,2)". `count`
 * is that of all the values; each step has a whole array, row by row. */
mldc_status mldc_controller_set_parameter(mldc_controller *controller, const char *name,
                                          const double *values, int count);
void mldc_controller_listen(mldc_controller *controller, mldc_listener *listener, void *data);

/* Returns the plan's status. *plan is always set, and lasts until the next plan. */
mldc_status mldc_controller_plan(mldc_controller *controller, const mldc_plan **plan);
/* Moves on by the latest plan's first step: the state and the last input become that step's, and
 * each signal and parameter that has several rows drops its first. */
mldc_status mldc_controller_advance(mldc_controller *controller);
/* The same, but to the state `x` that a plant has reached. `y`, unless NULL, replaces the step's
 * outputs. *cost is what the step has cost, as in a closed loop of mpc. MLDC_REFUTED says that `x`
 * is outside its bounds, and the controller has moved on all the same. */
mldc_status mldc_controller_arrive(mldc_controller *controller, const double *x, const double *y,
                                   double *cost);
/* Drops so many rows of each signal and parameter, and keeps the state and the last input. */
mldc_status mldc_controller_skip(mldc_controller *controller, int steps);
/* A signal's rows from now on, with NaN for what has no value. They last as long as the
 * diagnostics. */
mldc_status mldc_controller_get(mldc_controller *controller, mldc_signal signal, mldc_series *rows);
/* After an infeasible plan: a warning names the constraints in conflict, and *step is the first
 * that cannot be taken, or -1. That takes further searches, within a time limit of their own. */
mldc_status mldc_controller_explain(mldc_controller *controller, int *step);

/* Another solver can take the place of the library's search. It gets the strengthened program:
 *
 *     minimise  constant + sum of cost[j] v[j] + square[j] v[j]^2
 *     subject to  row_min <= rows v <= row_max,  min <= v <= max
 *
 * Of its answer the binaries are kept. The rest is solved again exactly, and the plan is replayed
 * through the evaluator. The solver is asked again while that plan is not within the gap. */
typedef struct {
    mldc_sparse rows;
    const double *row_min, *row_max; /* an absent bound is infinite */
    const double *min, *max, *cost, *square;
    const int *is_integer;
    double constant;
    double gap;     /* it may stop at this gap, absolute or relative */
    double seconds; /* infinite for no limit */
    long nodes;     /* 0 for no limit */
    int threads;    /* 0 for its own choice */
} mldc_program;

/* It comes with no point and a bound of -infinity. */
typedef struct {
    double *point; /* room for a value of each column */
    int has_point;
    double bound;
    long nodes;
} mldc_solution;

/* Returns MLDC_OK for optimal, MLDC_REFUTED for infeasible, or MLDC_UNDECIDED. Any other status
 * ends the call with an error. */
typedef mldc_status mldc_solver(void *data, const mldc_program *program, mldc_solution *solution);

/* For the plans of an "mpc" query, and of the controllers that are made from it afterwards. Without
 * `takes_squares` the solver gets tangents in their place. NULL stands for the library's search. */
void mldc_query_delegate(mldc_query *query, mldc_solver *solver, void *data, int takes_squares);

/* An explicit control law. Its parameters are x, and then those of the setting "free". */

typedef struct mldc_law mldc_law;

/* Runs an "explicit" query, whose text is then the report. The law needs neither the query nor the
 * compilation afterwards. *law is NULL unless the status is MLDC_OK. */
mldc_status mldc_law_new(mldc_query *query, mldc_law **law);
/* From a law's JSON. The model only holds the law and the diagnostics, and need not be compiled. */
mldc_status mldc_law_parse(mldc_model *model, const char *json, size_t length, mldc_law **law);
/* NULL is ignored. Freeing a model frees its laws. */
void mldc_law_free(mldc_law *law);

/* One of np, nu and regions; else -1. */
int mldc_law_size(const mldc_law *law, const char *name);
/* An entry, from 0, of the vector 'p' or 'u'. All zero when there is none. */
mldc_variable mldc_law_variable_at(const mldc_law *law, char vector, int index);

/* The best first input, and the cost of its plan unless `cost` is NULL. MLDC_REFUTED says that
 * there is no plan, and nothing is written then. It allocates nothing and leaves the diagnostics
 * alone, so several threads may call it at once. */
mldc_status mldc_law_control(const mldc_law *law, const double *parameters, double *u,
                             double *cost);
/* Its place among the JSON's regions, from 0; or -1 where there is no plan. */
int mldc_law_region(const mldc_law *law, const double *parameters);

/* As mldc_render, for MLDC_FORMAT_C, MLDC_FORMAT_JSON or MLDC_FORMAT_MATLAB. The code's names come
 * from `name`; NULL stands for "law". */
mldc_status mldc_law_render(mldc_law *law, mldc_format format, const char *name, const char **text,
                            size_t *length);
/* As mldc_write, for one file. Its ending picks the format, and its stem is the name. */
mldc_status mldc_law_write(mldc_law *law, const char *path);

/* The commands and their options, from which the program makes its parser and its help. The
 * library owns these structures, and may add members at their ends. */

typedef struct {
    const char *name;
    const char *summary;     /* one short line in lower case */
    const char *description; /* lines of at most 96 characters, each ending in a newline */
    const char *example;     /* a command line that runs from the project's root */
} mldc_command;

typedef struct {
    const char *name; /* without the dashes */
    /* As the help shows it; NULL for a flag. One that starts with FILE or DIR is a path. */
    const char *value;
    const char *help; /* at most 66 characters a line */
    int traits;
    char letter; /* its short form, or 0 */
} mldc_option;

enum {
    MLDC_YIELDS = 1 /* an abbreviation that fits an option without this trait means that one */
};

typedef enum {
    MLDC_OF_COMMAND,  /* its own: a query's settings, if the command is a question */
    MLDC_OF_QUESTION, /* the settings that every question has */
    MLDC_OF_MODEL,    /* how the model is read */
    MLDC_OF_PROGRAM
} mldc_group;

/* Both count from 0, and give NULL past the end. */
const mldc_command *mldc_command_at(int index);
const mldc_option *mldc_option_at(const char *command, mldc_group group, int index);

typedef struct {
    const mldc_option *option;
    mldc_group group;
    const char *value; /* as on the command line; "" for a flag */
} mldc_setting;

/* Reads a file of a command's options, as for --problem, and applies none of them. The settings
 * last until the next such call. The setting "problem" of a query reads one and applies it. */
mldc_status mldc_read_problem(mldc_model *model, const char *command, const char *path,
                              const mldc_setting **settings, int *count);
/* Whether a setting from the command line replaces a file's values of its option, or adds to them.
 */
int mldc_setting_replaces(mldc_setting setting);

#ifdef __GNUC__
#pragma GCC visibility pop
#endif

#ifdef __cplusplus
}
#endif

#endif
