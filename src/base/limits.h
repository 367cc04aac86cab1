/* The sizes past which input is refused. docs/language.md lists them for users. */
#ifndef MLDC_BASE_LIMITS_H
#define MLDC_BASE_LIMITS_H

/* The fuzzer meets the same refusals sooner, so that it spends its time on new inputs. */
#ifdef MLDC_FUZZING
#define BULK(count) ((count) / 200)
#else
#define BULK(count) (count)
#endif

enum {
    LIMIT_FILE_BYTES = 64 << 20,
    LIMIT_NAME_LENGTH = 1000,
    LIMIT_NESTING = 1000,            /* of expressions and of loops */
    LIMIT_VARIABLES = BULK(2000000), /* scalars, declared and introduced */
    LIMIT_ITEMS = BULK(4000000),     /* scalar items; also the turns of all loops */
    LIMIT_ARRAY = BULK(4000000),     /* entries of one array */
    LIMIT_WORK = BULK(30000000),   /* entries of all intermediate values; also terms of all rows */
    LIMIT_SYMBOLS = BULK(4000000), /* distinct operations on symbolic parameters */
    LIMIT_MODULE_DEPTH = 64,
    LIMIT_INSTANCES = BULK(100000),
    LIMIT_COUPLED_STATES = 1000, /* in one block of exact sampling */
    LIMIT_MODES = 256,           /* of one such block */
    LIMIT_INTEGER = 1000000,     /* the size of the bounds of an INT */
    LIMIT_REPORTS = 50,          /* errors shown; also warnings */
};

#endif
