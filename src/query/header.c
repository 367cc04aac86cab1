/* Finds the header of a CSV file: the first line that names a variable of the model. Its separator
 * is the one that makes it name the most, so nothing has to be guessed from the numbers.
 * Notes above a header often name parameters, so those alone make one only where there is no other.
 */
#include "query/header.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "elaborate/elaborate.h"
#include "query/value.h"

enum { MOST_TITLE_LINES = 50, SEVERAL = -2 };

typedef struct {
    const Query *query;
    const Source *source;
    Names names;
    Table lower_names; /* to a variable, or to SEVERAL that differ only in case */
    Ints variables;
    const char *separators;
    bool parameters;         /* columns may name them */
    bool parameters_suffice; /* to make a line the header */
} HeaderReader;

static bool is_one_of(const char *text, const char *const *words)
{
    for (; *words; words++)
        if (strcasecmp(text, *words) == 0)
            return true;
    return false;
}

/* NumPy starts the header with "# ". */
static const char *field_name(const Record *record, int column)
{
    const char *text = record->fields.items[column].text;
    return column == 0 ? text + strspn(text, "#% ") : text;
}

static Record split_header(const HeaderReader *reader, int start, char separator)
{
    const char *line = reader->source->text + start;
    if (separator == ' ')
        start += (int)strspn(line, "#% ");
    return record_read(reader->query->arena, reader->source, start, separator, true);
}

static const char *lower_case(Arena *arena, const char *name)
{
    Buffer lower = {.arena = arena};
    for (; *name; name++)
        if (*name != ' ')
            put_char(&lower, (char)tolower((unsigned char)*name));
    return buffer_text(&lower);
}

static Table lower_names_of(Arena *arena, const Model *model)
{
    Table names = {.arena = arena};
    for (int id = 0; id < model->variables.count; id++) {
        const char *name = lower_case(arena, model->variables.items[id].name);
        table_put_name(&names, name, table_find_name(&names, name) == -1 ? id : SEVERAL);
    }
    return names;
}

static Column column_of(ColumnRole role, int variable)
{
    return (Column){.role = role, .variable = variable};
}

/* The name as the model spells it, or NULL. A single letter in another case is another name, and so
 * is one that a variable may have. */
static const char *find_parameter(const HeaderReader *reader, const char *name,
                                  ParameterValue *found)
{
    const Model *model = reader->query->model;
    Arena *arena = reader->query->arena;
    name = without_spaces(arena, name);
    if (!reader->parameters || model_find_parameter(model, name, found))
        return reader->parameters ? name : NULL;
    const char *open = strrchr(name, '(');
    size_t length = open && !strchr(open, '.') ? (size_t)(open - name) : strlen(name);
    const char *meant = NULL;
    int matches = table_find_name(&reader->lower_names, lower_case(arena, name)) != -1 ? 2 : 0;
    for (int i = 0; length > 1 && i < model->parameters.count; i++) {
        const Parameter *parameter = &model->parameters.items[i];
        if (parameter->declaration.source && strncasecmp(parameter->name, name, length) == 0 &&
            !parameter->name[length]) {
            meant = arena_printf(arena, "%s%s", parameter->name, name + length);
            matches++;
        }
    }
    return matches == 1 && model_find_parameter(model, meant, found) ? meant : NULL;
}

static Column classify(const HeaderReader *reader, const char *name)
{
    static const char *const steps[] = {"step", "step#", "k", NULL};
    static const char *const times[] = {"time", "time#", "t", NULL};
    Ints found = names_find(&reader->names, name);
    if (found.count)
        return column_of(COLUMN_UNUSED, found.items[0]);
    ColumnRole axis = is_one_of(name, steps)   ? COLUMN_STEP
                      : is_one_of(name, times) ? COLUMN_TIME
                                               : COLUMN_READ;
    ParameterValue value = {0};
    if (find_parameter(reader, name, &value) &&
        (axis == COLUMN_READ ||
         (value.entry >= 0 && !reader->query->model->parameters.items[value.parameter].sets)))
        return (Column){COLUMN_PARAMETER, -1, axis};
    if (axis != COLUMN_READ)
        return column_of(axis, -1);
    int id = table_find_name(&reader->lower_names, lower_case(reader->query->arena, name));
    if (id >= 0)
        return column_of(COLUMN_UNUSED, id);
    return column_of(*name ? COLUMN_FOREIGN : COLUMN_UNNAMED, -1);
}

/* How many variables the line names with this separator. Spaces separate only when every word is
 * known, or a title that mentions a variable would pass for the header. */
static int count_names(const HeaderReader *reader, const Record *record, char separator)
{
    int count = 0;
    for (int i = 0; i < record->fields.count; i++) {
        Column column = classify(reader, field_name(record, i));
        if (separator == ' ' && column.role == COLUMN_FOREIGN)
            return 0;
        count +=
            column.variable >= 0 || (column.role == COLUMN_PARAMETER && reader->parameters_suffice);
    }
    return count;
}

static bool try_line(const HeaderReader *reader, int start, Header *header)
{
    int most = 0;
    for (const char *separator = reader->separators; *separator; separator++) {
        Record record = split_header(reader, start, *separator);
        int count = count_names(reader, &record, *separator);
        if (count > most) {
            most = count;
            *header = (Header){.separator = *separator, .record = record};
        }
    }
    return most > 0;
}

/* What a column's name may have meant: a wanted variable with a unit after it, or a near name. */
static const char *meant_name(const HeaderReader *reader, Ints candidates, const char *name)
{
    Arena *arena = reader->query->arena;
    const Model *model = reader->query->model;
    const char *near = nearest_variable(arena, model, candidates, name);
    const char *stem = arena_string(arena, name, strcspn(name, " [(/"));
    return near ? near : nearest_variable(arena, model, candidates, stem);
}

static void report_no_header(const HeaderReader *reader, Span first)
{
    const Query *query = reader->query;
    const char *wanted = list_names(query->arena, query->model, reader->variables);
    if (!first.source) {
        report_error(query->diagnostics, NO_SPAN, "'%s' is empty", reader->source->name);
        report_hint(query->diagnostics, "its first line should name the columns: %s", wanted);
        return;
    }
    report_error(query->diagnostics, first, "no column is named after a variable of the model");
    report_hint(query->diagnostics, "the first line should name the columns: %s", wanted);
    for (const char *separator = reader->separators; *separator; separator++) {
        Record record = split_header(reader, first.start, *separator);
        for (int i = 0; i < record.fields.count && i < MOST_TITLE_LINES; i++) {
            const char *name = field_name(&record, i);
            const char *near = meant_name(reader, reader->variables, name);
            if (near && !strpbrk(name, ";,\t|") && classify(reader, name).role == COLUMN_FOREIGN) {
                report_note(query->diagnostics, "should '%.60s' be '%s'?", name, near);
                return;
            }
        }
    }
}

/* Returns the first line before the header; without a header, the first comment will do. */
static Span scan_lines(HeaderReader *reader, Header *header)
{
    const Source *source = reader->source;
    Span title = NO_SPAN;
    Span comment = NO_SPAN;
    int titles = 0;
    for (int number = 1; number <= source->line_starts.count && titles < MOST_TITLE_LINES;
         number++) {
        Span line = source_line(source, number);
        const char *text = source->text + line.start;
        const char *unquoted = text + (*text == '"');
        if (line.start + (int)strspn(text, " \t,;\"") >= line.end)
            continue;
        if (strncasecmp(unquoted, "sep=", 4) == 0 && unquoted[4] && unquoted[4] != '\n') {
            reader->separators = arena_string(reader->query->arena, unquoted + 4, 1);
            continue;
        }
        bool remark = *text == '#' || *text == '%';
        Header found = {0};
        if (try_line(reader, line.start, &found)) {
            *header = found;
            if (!remark)
                break;
        } else if (remark) {
            comment = comment.source ? comment : line;
        } else if (header->separator) {
            break; /* the header was a comment, and this is the first row */
        } else if (!titles++) {
            title = line;
        }
    }
    return title.source || header->separator ? title : comment;
}

static bool find_header(HeaderReader *reader, Header *header)
{
    Span title = scan_lines(reader, header);
    reader->parameters_suffice = reader->parameters;
    if (!header->separator && reader->parameters)
        title = scan_lines(reader, header);
    if (!header->separator)
        report_no_header(reader, title);
    else if (title.source)
        report_warning(reader->query->diagnostics, title,
                       "the text before the header, which is on line %d, is ignored",
                       span_line(header->record.span));
    return header->separator;
}

/* `taken` marks the variables that have a column. */
static void check_variable(const HeaderReader *reader, const Header *header, int i, int id,
                           bool *taken)
{
    const Query *query = reader->query;
    Span span = header->record.fields.items[i].span;
    const char *name = field_name(&header->record, i);
    Ints found = names_find(&reader->names, name);
    const char *meant = query->model->variables.items[id].name;
    if (found.count > 1) {
        report_error(query->diagnostics, span, "'%s' is an array, and a column holds one entry",
                     name);
        report_hint(query->diagnostics, "name the columns %s",
                    list_names(query->arena, query->model, found));
    } else if (taken[id]) {
        report_error(query->diagnostics, span, "there are two columns for '%s'", meant);
    } else if (!found.count) {
        report_warning(query->diagnostics, span, "the column '%s' is read as '%s'", name, meant);
    }
    taken[id] = true;
}

/* Returns the parameter's place in a row, or -1 after reporting an error. */
static int add_parameter(const HeaderReader *reader, const Header *header, int i, Trace *trace)
{
    const Query *query = reader->query;
    Span span = header->record.fields.items[i].span;
    const char *written = field_name(&header->record, i);
    ParameterValue found = {0};
    const char *name = find_parameter(reader, written, &found);
    const Parameter *parameter = &query->model->parameters.items[found.parameter];
    if (!model_parameter_may_vary(query->model, found.parameter, span))
        return -1;
    if (found.entry < 0) {
        report_error(query->diagnostics, span, "'%s' is an array, and a column holds one entry",
                     name);
        report_hint(query->diagnostics, "name the column after an entry, as in %s(%s)", name,
                    parameter->rows > 1 && parameter->columns > 1 ? "1,1" : "1");
        return -1;
    }
    for (int j = 0; j < trace->varying.count; j++) {
        const Varying *other = &trace->varying.items[j];
        if (other->parameter == found.parameter && other->entry == found.entry) {
            report_error(query->diagnostics, span, "there are two columns for '%s'", name);
            return -1;
        }
    }
    if (strcmp(name, without_spaces(query->arena, written)) != 0)
        report_warning(query->diagnostics, span, "the column '%s' is read as '%s'", written, name);
    Variable signal = {.name = name, .kind = KIND_INPUT, .type = parameter->type};
    PUSH(query->arena, trace->varying, ((Varying){found.parameter, found.entry, signal}));
    return query->model->variables.count + trace->varying.count - 1;
}

static void hint_at_parameter(const HeaderReader *reader, const char *name)
{
    const Model *model = reader->query->model;
    const char *stem = arena_string(reader->query->arena, name, strcspn(name, " [(/"));
    Nearest nearest = {.word = stem};
    for (int i = 0; i < model->parameters.count; i++)
        if (model->parameters.items[i].declaration.source)
            nearest_offer(&nearest, model->parameters.items[i].name);
    if (nearest.best && reader->parameters)
        report_hint(reader->query->diagnostics, "did you mean the parameter '%s'?", nearest.best);
}

/* A column that is passed over gets a warning, or an error if it looks like one that is missing.
 * A file with a step column may be a whole trace, whose other variables are no surprise. */
static void report_passed_over(const HeaderReader *reader, const Header *header, const bool *taken)
{
    const Query *query = reader->query;
    Ints missing = {0};
    for (int i = 0; i < reader->variables.count; i++)
        if (!taken[reader->variables.items[i]])
            PUSH(query->arena, missing, reader->variables.items[i]);
    bool whole_trace = header->columns[0].role == COLUMN_STEP;
    int foreign = 0;
    for (int i = 0; i < header->width; i++) {
        Column column = header->columns[i];
        Span span = header->record.fields.items[i].span;
        const char *name = field_name(&header->record, i);
        if (column.role == COLUMN_UNUSED && !whole_trace)
            report_warning(query->diagnostics, span, "the column '%s' is ignored, as it is %s",
                           name, kind_phrase(query->model->variables.items[column.variable].kind));
        if (column.role != COLUMN_FOREIGN || foreign++ > MOST_TITLE_LINES)
            continue;
        const char *near = meant_name(reader, missing, name);
        if (!near && model_find_parameter(query->model, name, &(ParameterValue){0})) {
            report_warning(query->diagnostics, span,
                           "the column '%.60s' is ignored, as this file cannot give a parameter",
                           name);
        } else if (near) {
            report_error(query->diagnostics, span, "the model has no variable '%.60s'", name);
            report_hint(query->diagnostics, "did you mean '%s'?", near);
        } else {
            report_warning(query->diagnostics, span,
                           "the column '%.60s' is ignored, as the model has no such variable",
                           name);
            hint_at_parameter(reader, name);
        }
    }
}

bool header_read(const Query *query, const Source *source, Ints variables, int extras, Trace *trace,
                 Header *header)
{
    Arena *arena = query->arena;
    const Model *model = query->model;
    int errors = query->diagnostics->errors;
    /* A lone column takes the first separator, which leaves the comma free for decimals. */
    HeaderReader reader = {
        query,     source,   names_of(arena, model),   lower_names_of(arena, model),
        variables, ";,\t| ", extras & WITH_PARAMETERS, false};
    *header = (Header){0};
    if (!find_header(&reader, header))
        return false;

    const bool *wanted = membership(arena, model, variables);
    bool *taken = NEW_ARRAY(arena, bool, model->variables.count);
    bool useful = false;
    header->columns = NEW_ARRAY(arena, Column, header->record.fields.count);
    for (int i = 0; i < header->record.fields.count; i++) {
        Column column = classify(&reader, field_name(&header->record, i));
        if (column.variable >= 0) {
            check_variable(&reader, header, i, column.variable, taken);
            if (wanted[column.variable])
                column.role = COLUMN_READ;
            else if ((extras & WITH_INITIAL_STATES) &&
                     model->variables.items[column.variable].kind == KIND_STATE)
                column.role = COLUMN_INITIAL;
        } else if (column.role == COLUMN_PARAMETER) {
            column.variable = add_parameter(&reader, header, i, trace);
        }
        useful = useful || column.role == COLUMN_READ || column.role == COLUMN_INITIAL ||
                 column.role == COLUMN_PARAMETER;
        if (column.role != COLUMN_UNNAMED)
            header->width = i + 1;
        header->columns[i] = column;
    }
    report_passed_over(&reader, header, taken);
    if (!useful && query->diagnostics->errors == errors)
        report_error(query->diagnostics, header->record.span,
                     "no column is named after one of the variables that are read here (%s)",
                     list_names(arena, model, variables));
    return query->diagnostics->errors == errors;
}
