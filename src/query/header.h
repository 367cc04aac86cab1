/* The header of a CSV file: its separator, and what each column holds. */
#ifndef MLDC_QUERY_HEADER_H
#define MLDC_QUERY_HEADER_H

#include "query/record.h"
#include "query/trace.h"

typedef enum {
    COLUMN_READ,    /* a variable that the caller wants */
    COLUMN_INITIAL, /* a state, read from the first row only */
    COLUMN_UNUSED,  /* another variable of the model */
    COLUMN_PARAMETER,
    COLUMN_STEP,
    COLUMN_TIME,
    COLUMN_FOREIGN,
    COLUMN_UNNAMED,
} ColumnRole;

typedef struct {
    ColumnRole role;
    int variable;    /* its place in a row of the trace, or -1 */
    ColumnRole axis; /* of a parameter such as k: what the column may be instead, or COLUMN_READ */
} Column;

typedef struct {
    char separator;
    Record record;
    Column *columns; /* one for each field of the record */
    int width;       /* without the unnamed columns at the end */
} Header;

/* What a file may hold besides the variables that are asked for. */
enum { WITH_INITIAL_STATES = 1, WITH_PARAMETERS = 2 };

/* Adds the parameters that have columns to the trace. False after reporting errors. */
bool header_read(const Query *query, const Source *source, Ints variables, int extras, Trace *trace,
                 Header *header);

#endif
