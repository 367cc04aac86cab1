/* The header of a CSV file: its separator, and what each column holds. */
#ifndef MLDC_QUERY_HEADER_H
#define MLDC_QUERY_HEADER_H

#include "query/query.h"
#include "query/record.h"

typedef enum {
    COLUMN_READ,    /* a variable that the caller wants */
    COLUMN_INITIAL, /* a state, read from the first row only */
    COLUMN_UNUSED,  /* another variable of the model */
    COLUMN_STEP,
    COLUMN_TIME,
    COLUMN_FOREIGN,
    COLUMN_UNNAMED,
} ColumnRole;

typedef struct {
    ColumnRole role;
    int variable; /* or -1 */
} Column;

typedef struct {
    char separator;
    Record record;
    Column *columns; /* one for each field of the record */
    int width;       /* without the unnamed columns at the end */
} Header;

/* With `initial`, columns of states are COLUMN_INITIAL. False after reporting errors. */
bool header_read(const Query *query, const Source *source, Ints variables, bool initial,
                 Header *header);

#endif
