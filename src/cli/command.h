/* A command of the program: its options and its help. The command line uses only mldc.h. */
#ifndef MLDC_CLI_COMMAND_H
#define MLDC_CLI_COMMAND_H

/* An option becomes the library's option or setting of the same name. */
typedef struct {
    const char *name;  /* without the dashes */
    const char *value; /* as the help shows it, "FILE"; NULL for a flag */
    const char *help;  /* at most 66 characters a line */
} CommandOption;

/* Each but compile and unroll puts the library's question of the same name. */
typedef struct {
    const char *name;
    const char *summary;          /* one short line in lower case */
    const char *description;      /* lines of at most 96 characters, each ending in \n */
    const CommandOption *options; /* ends with a NULL name */
    const char *example;          /* one command line that runs from the project's root */
} Command;

extern const Command COMPILE_COMMAND;
extern const Command UNROLL_COMMAND;
extern const Command SIM_COMMAND;
extern const Command VERIFY_COMMAND;
extern const Command CHECK_COMMAND;
extern const Command STEADY_COMMAND;
extern const Command MPC_COMMAND;
extern const Command REACH_COMMAND;

#endif
