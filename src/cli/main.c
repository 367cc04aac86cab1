/* The program: picks the command, reads its options, compiles the model and serves the command. */
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/heap.h"
#include "cli/invocation.h"

/* Compile, the first, needs no name. */
static const mldc_command *command_named(const char *word)
{
    for (int i = 0; word && mldc_command_at(i); i++)
        if (strcmp(mldc_command_at(i)->name, word) == 0)
            return mldc_command_at(i);
    return NULL;
}

/* A question implies -5, but verify proves the form with -a when it is given that. Saved
 * matrices say themselves which form they have. */
static mldc_status imply_options(const Invocation *invocation)
{
    mldc_status status = MLDC_OK;
    if (is_command(invocation, "sim") && !invocation->solves_rows)
        status = mldc_set_option(invocation->model, "no-rows", NULL);
    bool named =
        is_command(invocation, "verify") && invocation->named_constants && !invocation->solves_rows;
    if (status == MLDC_OK && invocation->query && !named)
        status = mldc_set_option(invocation->model, "allow-B5-D5", NULL);
    return status;
}

static int run(Invocation *invocation, int argc, char **argv)
{
    int status = invocation->model ? MLDC_OK : report(invocation, MLDC_NO_MEMORY);
    if (status == MLDC_OK && mldc_option_at(invocation->command->name, MLDC_OF_QUESTION, 0))
        status = report(invocation, mldc_query_new(invocation->model, invocation->command->name,
                                                   &invocation->query));
    if (status == MLDC_OK)
        status = read_arguments(invocation, argc, argv);
    if (status != MLDC_OK || invocation->answered)
        return status;
    const char *input = invocation->input;
    if (!input && isatty(STDIN_FILENO))
        return usage_error(invocation, "name a model, as in: %s", invocation->command->example);
    mldc_status compiled = imply_options(invocation);
    if (compiled == MLDC_OK)
        compiled =
            mldc_compile_file(invocation->model, input && strcmp(input, "-") != 0 ? input : NULL);
    status = report(invocation, compiled);
    if (status != MLDC_OK)
        return status;
    return invocation->query ? ask_question(invocation) : write_outputs(invocation);
}

int main(int argc, char **argv)
{
    /* A closed pipe and a file size limit are then errors that can be reported. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    if (argc > 1 && strcmp(argv[1], "help") == 0)
        return print_help(command_named(argv[2]) ? command_named(argv[2]) : mldc_command_at(0));
    void *heap = prepare_heap();
    const mldc_command *named = argc > 1 ? command_named(argv[1]) : NULL;
    Invocation invocation = {named ? named : mldc_command_at(0), mldc_model_new(), .verbosity = 2};
    int status = named ? run(&invocation, argc - 1, argv + 1) : run(&invocation, argc, argv);
    for (int i = 0; i < invocation.output_count; i++)
        free((char *)invocation.outputs[i].path);
    free(invocation.outputs);
    mldc_model_free(invocation.model);
    free(heap);
    return status;
}
