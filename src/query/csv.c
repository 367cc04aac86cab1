/* Reads the rows of a CSV file into a trace.
 *
 * A number may have a decimal point or a decimal comma, but one file has one kind. Where a mark
 * could also stand between thousands, as in 1,250, the rest of the file has to settle it.
 */
#include <string.h>

#include "query/header.h"
#include "query/trace.h"
#include "query/value.h"

enum { MOST_ERRORS = 10 };

/* What has been seen of one decimal mark. */
typedef struct {
    Field first;
    bool settled; /* it has stood where it cannot be between thousands */
} Mark;

typedef struct {
    Query *query;
    Header header;
    Trace *trace;
    Mark point, comma;
    double *previous; /* by column: the step or the time of the last row */
    double period;    /* between the times of two rows; 0 until known */
    bool uneven;      /* that has been reported */
    Span closing;     /* a row that holds only states, as the last of a trace does */
    Span gap;         /* the first empty row after a filled one */
    bool gap_reported;
} CsvReader;

static bool could_be_thousands(const char *text, char mark)
{
    text += *text == '-' || *text == '+';
    size_t before = strspn(text, "0123456789");
    return before >= 1 && before <= 3 && text[0] != '0' && text[before] == mark &&
           strspn(text + before + 1, "0123456789") == 3 && !text[before + 4];
}

static void note_mark(CsvReader *reader, Mark *seen, char mark, Field field)
{
    if (!strchr(field.text, mark))
        return;
    if (!seen->first.text)
        seen->first = (Field){arena_printf(reader->query->arena, "%s", field.text), field.span};
    seen->settled = seen->settled || !could_be_thousands(field.text, mark);
}

static bool parse_field(Arena *scratch, Field field, Type type, double *value)
{
    char *text = arena_string(scratch, field.text, strlen(field.text));
    char *comma = strchr(text, ',');
    if (comma)
        *comma = '.';
    return parse_value(text, type, value);
}

static void read_value(CsvReader *reader, Arena *scratch, Field field, int id, double *row)
{
    const Variable *variable = trace_signal(reader->trace, id);
    if (!parse_field(scratch, field, variable->type, &row[id])) {
        report_bad_value(reader->query->diagnostics, field.span, "", variable->name, variable->type,
                         field.text);
        return;
    }
    note_mark(reader, &reader->point, '.', field);
    note_mark(reader, &reader->comma, ',', field);
}

static void check_marks(const CsvReader *reader)
{
    Diagnostics *diagnostics = reader->query->diagnostics;
    Field point = reader->point.first;
    Field comma = reader->comma.first;
    bool semicolons = reader->header.separator == ';' && reader->header.record.fields.count > 1;
    if (point.text && comma.text) {
        report_error(diagnostics, comma.span, "'%s' has a comma, but '%s' on line %d has a point",
                     comma.text, point.text, span_line(point.span));
        report_hint(diagnostics, "use one decimal mark throughout, and none between thousands");
    } else if (comma.text && !reader->comma.settled && !semicolons) {
        report_error(diagnostics, comma.span, "the comma in '%s' could mark decimals or thousands",
                     comma.text);
        report_hint(diagnostics, "write decimals with a point, and no mark between thousands");
    } else if (point.text && !reader->point.settled && semicolons) {
        report_warning(diagnostics, point.span,
                       "the point in '%s' is read as a decimal point, not as marking thousands",
                       point.text);
    }
}

/* Rows are steps whatever such a column says, so a gap or another order deserves a word. */
static void check_axis(CsvReader *reader, Arena *scratch, Field field, int column)
{
    bool counts_steps = reader->header.columns[column].role == COLUMN_STEP;
    double value = 0;
    if (reader->uneven || !parse_field(scratch, field, TYPE_REAL, &value))
        return;
    double gap = value - reader->previous[column];
    reader->previous[column] = value;
    if (isnan(gap) && counts_steps && value != 0)
        report_warning(reader->query->diagnostics, field.span,
                       "'%s' starts at %.6g, but the first row is taken as step 0",
                       reader->header.record.fields.items[column].text, value);
    if (isnan(gap))
        return;
    if (!counts_steps && reader->period == 0)
        reader->period = gap;
    double expected = counts_steps ? 1 : reader->period;
    if (gap > 0 && fabs(gap - expected) <= 0.05 * expected)
        return;
    reader->uneven = true;
    report_warning(reader->query->diagnostics, field.span,
                   "'%s' moves by %.6g here, but each row is taken as the next step",
                   reader->header.record.fields.items[column].text, gap);
}

/* Whether the record has states and leaves out every other variable. */
static bool holds_only_states(const CsvReader *reader, const Record *record)
{
    bool states = false;
    bool others = false;
    for (int i = 0; i < reader->header.width; i++) {
        int id = reader->header.columns[i].variable;
        if (id < 0)
            continue;
        bool filled = record_field(record, i).text[0];
        if (trace_signal(reader->trace, id)->kind == KIND_STATE)
            states = states || filled;
        else if (filled)
            return false;
        else
            others = true;
    }
    return states && others;
}

static bool check_shape(const CsvReader *reader, const Record *record)
{
    Diagnostics *diagnostics = reader->query->diagnostics;
    const Header *header = &reader->header;
    if (record->open_quote.source) {
        report_error(diagnostics, record->open_quote, "this quote is never closed");
        return false;
    }
    for (int i = header->width; i < record->fields.count; i++) {
        if (record->fields.items[i].text[0]) {
            report_error(diagnostics, record->fields.items[i].span,
                         "this row has more values than the header has columns (%d)",
                         header->width);
            if (header->separator == ',')
                report_hint(diagnostics, "decimal commas need semicolons between the columns");
            return false;
        }
    }
    if (record->fields.count < header->width && record->fields.count == 1 &&
        strpbrk(record->fields.items[0].text, ";,\t")) {
        report_error(diagnostics, record->span, "this row does not use the header's separator");
        return false;
    }
    return true;
}

static void read_row(CsvReader *reader, Arena *scratch, const Record *record)
{
    if (reader->closing.source)
        report_error(reader->query->diagnostics, reader->closing,
                     "this row holds only states, which only the last row may");
    bool closing = holds_only_states(reader, record);
    bool first = reader->trace->rows.count == 0;
    bool empty = true;
    reader->closing = closing ? record->span : NO_SPAN;
    double *row = trace_add_row(reader->trace);
    for (int i = 0; i < reader->header.width; i++) {
        Column column = reader->header.columns[i];
        Field field = record_field(record, i);
        if (column.role == COLUMN_STEP || column.role == COLUMN_TIME)
            check_axis(reader, scratch, field, i);
        bool wanted = column.role == COLUMN_READ || column.role == COLUMN_PARAMETER ||
                      (column.role == COLUMN_INITIAL && first);
        if (wanted && (field.text[0] || !closing)) {
            read_value(reader, scratch, field, column.variable, row);
            empty = false;
        }
    }
    if (closing && empty)
        reader->trace->rows.count--;
    else if (reader->trace->varying.count)
        PUSH(reader->query->arena, reader->trace->places, record->span);
}

/* To skip a row of values would shift every step, so no field may be anything like one. A bare word
 * under a truth value may be a mistyped one, and proves nothing. */
static bool holds_units(const CsvReader *reader, const Record *record)
{
    bool units = false;
    for (int i = 0; i < record->fields.count; i++) {
        const char *text = record->fields.items[i].text;
        if (resembles_value(text))
            return false;
        int id = i < reader->header.width ? reader->header.columns[i].variable : -1;
        bool real = id < 0 || trace_signal(reader->trace, id)->type == TYPE_REAL;
        units |= *text == '[' || *text == '(' || (real && text[strspn(text, "-.?")]);
    }
    return units;
}

/* A column such as k or T may name a parameter, and yet be there to count the rows. */
static bool counts_rows(const CsvReader *reader, int column)
{
    Column own = reader->header.columns[column];
    for (int i = 0; i < reader->header.width; i++)
        if (reader->header.columns[i].role == own.axis)
            return false;
    double *const *rows = reader->trace->rows.items;
    int count = reader->trace->rows.count;
    double first = rows[0][own.variable];
    double gap = own.axis == COLUMN_STEP || count < 2 ? 1 : rows[1][own.variable] - first;
    for (int k = 1; k < count; k++)
        if (fabs(rows[k][own.variable] - rows[k - 1][own.variable] - gap) > 0.05 * gap)
            return false;
    return gap > 0 && (first == 0 || (column == 0 && (count > 1 || first == 1)));
}

static void drop_parameter(Trace *trace, int id)
{
    int place = id - trace->model->variables.count;
    size_t later = (size_t)(--trace->varying.count - place);
    memmove(trace->varying.items + place, trace->varying.items + place + 1,
            later * sizeof(Varying));
    for (int k = 0; k < trace->rows.count; k++)
        memmove(trace->rows.items[k] + id, trace->rows.items[k] + id + 1, later * sizeof(double));
}

static void settle_axes(const CsvReader *reader)
{
    Diagnostics *diagnostics = reader->query->diagnostics;
    for (int i = reader->header.width - 1; i >= 0; i--) {
        Column column = reader->header.columns[i];
        Field name = reader->header.record.fields.items[i];
        const char *axis = column.axis == COLUMN_STEP ? "step" : "time";
        if (column.axis == COLUMN_READ)
            continue;
        if (counts_rows(reader, i)) {
            report_warning(diagnostics, name.span,
                           "the column '%s' is taken as the %s, not as the parameter", name.text,
                           axis);
            report_hint(diagnostics, "beside a column '%s#' it is the parameter", axis);
            drop_parameter(reader->trace, column.variable);
        } else if (i == 0) {
            report_warning(diagnostics, name.span,
                           "the column '%s' is taken as the parameter, not as the %s", name.text,
                           axis);
        }
    }
}

/* In a file of one column, an empty row between others may be a value that was left out. */
static void check_gap(CsvReader *reader, const Record *record)
{
    if (reader->header.width > 1 || !reader->trace->rows.count || reader->gap_reported)
        return;
    if (!record->filled && !reader->gap.source) {
        reader->gap = record->span;
    } else if (record->filled && reader->gap.source) {
        report_warning(reader->query->diagnostics, reader->gap,
                       "this empty row is skipped, so the next value is that of step %d",
                       reader->trace->rows.count);
        reader->gap_reported = true;
    }
}

/* The space keeps a row that starts with a spreadsheet's #N/A from being dropped. */
static bool is_comment(const char *line)
{
    return (line[0] == '#' || line[0] == '%') && strchr(" #%\n", line[1]);
}

static Trace *read_csv(Query *query, const char *path, Ints variables, int extras)
{
    Diagnostics *diagnostics = query->diagnostics;
    int errors = diagnostics->errors;
    const Source *source =
        source_read(diagnostics->arena, diagnostics, strcmp(path, "-") != 0 ? path : NULL);
    CsvReader reader = {.query = query, .period = sample_period(query->model)};
    reader.trace = trace_new(query->arena, query->model);
    if (!source || !header_read(query, source, variables, extras, reader.trace, &reader.header))
        return NULL;
    reader.previous = NEW_ARRAY(query->arena, double, reader.header.width);
    for (int i = 0; i < reader.header.width; i++)
        reader.previous[i] = NAN;

    int at = reader.header.record.next;
    bool begun = false;
    while (at < source->length && diagnostics->errors - errors < MOST_ERRORS) {
        const char *line = source->text + at;
        if (is_comment(line)) {
            at += (int)strcspn(line, "\n") + 1;
            continue;
        }
        Arena *scratch = arena_child(query->arena);
        Record record = record_read(scratch, source, at, reader.header.separator, false);
        check_gap(&reader, &record);
        if (record.filled && !begun && !record.open_quote.source && holds_units(&reader, &record))
            report_warning(diagnostics, record.span,
                           "this row is skipped as one of units; no value is converted");
        else if (record.filled && check_shape(&reader, &record))
            read_row(&reader, scratch, &record);
        begun = begun || record.filled;
        at = record.next;
        arena_free(scratch);
    }
    check_marks(&reader);
    if (diagnostics->errors == errors && !reader.trace->rows.count)
        report_error(diagnostics, reader.header.record.span, "there are no rows after the header");
    if (diagnostics->errors > errors)
        return NULL;
    settle_axes(&reader);
    return reader.trace;
}

Trace *trace_read_csv(Query *query, const char *path, Ints variables)
{
    return read_csv(query, path, variables, 0);
}

Trace *trace_read_schedule(Query *query, const char *path, Ints variables)
{
    return read_csv(query, path, variables, WITH_PARAMETERS);
}

Trace *trace_read_inputs(Query *query, const char *path)
{
    return read_csv(query, path, model_vector(query->arena, query->model, KIND_INPUT),
                    WITH_PARAMETERS | WITH_INITIAL_STATES);
}
