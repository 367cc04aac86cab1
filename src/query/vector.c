/* Reads the options that hold a value for each of several variables, or a list of names. */
#include <string.h>

#include "elaborate/elaborate.h"
#include "eval/evaluator.h"
#include "query/trace.h"
#include "query/value.h"

typedef struct {
    Query *query;
    const char *option; /* "--x0" */
    const char *place;  /* "--x0: " */
    Ints variables;
    bool weights;
    double *values;
    Names names;
    const bool *allowed;
    Table given;
} VectorReader;

/* One value of a list: the text of a plain one, or an entry of what an expression gives. */
typedef struct {
    const char *text;
    bool computed;
    Type type;
    double value;
} Component;

typedef VECTOR(Component) Components;

static bool is_bracketed(const char *text)
{
    int depth = 0;
    for (const char *c = text; *text == '[' && *c; c++) {
        depth += (*c == '[') - (*c == ']');
        if (!depth)
            return !c[1];
    }
    return false;
}

/* Takes off one pair of brackets around the whole list. */
static Strings split_vector(Arena *arena, const char *text)
{
    Strings pieces = split_list(arena, text, true);
    if (pieces.count != 1 || !is_bracketed(pieces.items[0]))
        return pieces;
    const char *whole = pieces.items[0];
    return split_list(arena, arena_string(arena, whole + 1, strlen(whole) - 2), true);
}

/* The model's language would take the rest of "5%" for a comment. */
static bool may_be_formula(const char *text)
{
    double value = 0;
    return *text && !parse_value(text, TYPE_REAL, &value) &&
           !parse_value(text, TYPE_TERNARY, &value) && !strchr(text, '%') && !strstr(text, "//") &&
           !strstr(text, "/*");
}

static Components components_of(const Query *query, Strings pieces)
{
    Components components = {0};
    for (int i = 0; i < pieces.count; i++) {
        const char *text = pieces.items[i];
        Constant constant = {0};
        if (!may_be_formula(text) || !model_constant(query->model, NULL, text, &constant)) {
            PUSH(query->arena, components, ((Component){.text = text}));
            continue;
        }
        for (int k = 0; k < constant.rows * constant.columns; k++)
            PUSH(query->arena, components,
                 ((Component){text, true, constant.type, constant.values[k]}));
    }
    return components;
}

static bool value_of(Component component, Type type, double *value)
{
    if (!component.computed)
        return parse_value(component.text, type, value);
    *value = component.value;
    if (type == TYPE_BOOL)
        return *value == 0 || *value == 1;
    return (type == TYPE_REAL) == (component.type == TYPE_REAL);
}

static bool assign(const VectorReader *reader, int id, Component component)
{
    const char *text = component.text;
    Diagnostics *diagnostics = reader->query->diagnostics;
    const Variable *variable = &reader->query->model->variables.items[id];
    Type type = reader->weights ? TYPE_REAL : variable->type;
    double value = 0;
    if (!value_of(component, type, &value)) {
        report_bad_value(diagnostics, NO_SPAN, reader->place, variable->name, type, text);
        if (!component.computed && may_be_formula(text) && strpbrk(text + 1, "+-*/^("))
            model_constant(reader->query->model, reader->option, text, &(Constant){0});
        return false;
    }
    if (reader->weights && value < 0) {
        report_error(diagnostics, NO_SPAN, "%sthe weight of '%s' cannot be negative", reader->place,
                     variable->name);
        return false;
    }
    reader->values[id] = value;
    return true;
}

/* With `spread`, one piece stands for all. */
static bool assign_all(const VectorReader *reader, Ints targets, Strings texts, bool spread)
{
    const Query *query = reader->query;
    Components pieces = components_of(query, texts);
    if (pieces.count != targets.count && !(spread && pieces.count == 1)) {
        report_error(query->diagnostics, NO_SPAN, "%s%d value%s given for %d variable%s (%s)",
                     reader->place, pieces.count, pieces.count == 1 ? " is" : "s are",
                     targets.count, targets.count == 1 ? "" : "s",
                     list_names(query->arena, query->model, targets));
        report_hint(query->diagnostics, "%s",
                    pieces.count > targets.count
                        ? "a comma separates values, so write decimals with a point"
                        : "give all the values in this order, or some as name=value");
        return false;
    }
    for (int i = 0; i < targets.count; i++)
        if (!assign(reader, targets.items[i], pieces.items[pieces.count == 1 ? 0 : i]))
            return false;
    return true;
}

/* Rows would suggest another order than that of a matrix's entries. */
static bool order_is_clear(const VectorReader *reader, Ints targets, const char *text)
{
    const Query *query = reader->query;
    if (!strchr(text, ';') || !strchr(text, ','))
        return true;
    for (int i = 0; i < targets.count; i++) {
        const char *name = query->model->variables.items[targets.items[i]].name;
        if (!strchr(name, ','))
            continue;
        report_error(query->diagnostics, NO_SPAN,
                     "%sgive the entries of the matrix '%s' column by column, without ';'",
                     reader->place, array_name(query->arena, name));
        return false;
    }
    return true;
}

static void report_stranger(const Query *query, const Model *model, const char *place,
                            const char *name, Ints found, Ints candidates)
{
    if (found.count)
        report_error(query->diagnostics, NO_SPAN, "%s'%s' is %s, which cannot be given here", place,
                     name, kind_phrase(model->variables.items[found.items[0]].kind));
    else
        report_error(query->diagnostics, NO_SPAN, "%sthe model has no variable '%.60s'", place,
                     name);
    const char *near = found.count ? NULL : nearest_variable(query->arena, model, candidates, name);
    if (near)
        report_hint(query->diagnostics, "did you mean '%s'?", near);
    else if (candidates.count == 0)
        report_hint(query->diagnostics, "the model has no variable that this option takes");
    else
        report_hint(query->diagnostics, "the names here are: %s",
                    list_names(query->arena, model, candidates));
}

static bool read_pair(VectorReader *reader, const char *pair)
{
    const Query *query = reader->query;
    const char *equals = strchr(pair, '=');
    if (!equals) {
        report_error(query->diagnostics, NO_SPAN, "%s'%.60s' stands among pairs but has no name",
                     reader->place, pair);
        report_hint(query->diagnostics, "write decimals with a point, and an array as x=[1,2]");
        return false;
    }
    const char *name = arena_string(query->arena, pair, (size_t)(equals - pair));
    Ints targets = names_find(&reader->names, name);
    if (!targets.count || !reader->allowed[targets.items[0]]) {
        report_stranger(query, query->model, reader->place, name, targets, reader->variables);
        return false;
    }
    if (table_find_name(&reader->given, name) >= 0) {
        report_error(query->diagnostics, NO_SPAN, "%s'%s' is given twice", reader->place, name);
        return false;
    }
    table_put_name(&reader->given, name, 0);

    const char *text = equals + 1;
    if (!order_is_clear(reader, targets, text))
        return false;
    if (!*text)
        return assign(reader, targets.items[0], (Component){.text = text});
    return assign_all(reader, targets, split_vector(query->arena, text), !is_bracketed(text));
}

/* NOLINTNEXTLINE(readability-non-const-parameter): `values` is written through the reader */
bool query_vector(Query *query, const char *name, Ints variables, bool weights, double *values)
{
    Arena *arena = query->arena;
    Strings texts = query_texts(query, name);
    if (!texts.count)
        return true;
    VectorReader reader = {
        .query = query,
        .option = arena_printf(arena, "--%s", name),
        .place = arena_printf(arena, "--%s: ", name),
        .variables = variables,
        .weights = weights,
        .values = values,
        .names = names_of(arena, query->model),
        .allowed = membership(arena, query->model, variables),
    };
    for (int i = 0; i < texts.count; i++) {
        Strings pieces = split_vector(arena, texts.items[i]);
        bool pairs = strchr(texts.items[i], '=');
        if (!pairs && (!order_is_clear(&reader, variables, texts.items[i]) ||
                       !assign_all(&reader, variables, pieces, weights)))
            return false;
        reader.given = (Table){.arena = arena};
        for (int k = 0; pairs && k < pieces.count; k++)
            if (!read_pair(&reader, pieces.items[k]))
                return false;
    }
    return true;
}

bool query_initial_state(Query *query, double *values)
{
    return query_initial_state_from(query, NULL, values);
}

bool query_initial_state_from(Query *query, const double *first, double *values)
{
    const Model *model = query->model;
    Ints states = model_vector(query->arena, model, KIND_STATE);
    for (int i = 0; i < states.count; i++) {
        int id = states.items[i];
        values[id] =
            first && !isnan(first[id]) ? first[id] : model->variables.items[id].start.value;
    }
    if (!query_vector(query, "x0", states, false, values))
        return false;
    for (int i = 0; i < states.count; i++) {
        int id = states.items[i];
        const Variable *state = &model->variables.items[id];
        if (evaluator_out_of_range(model, id, values[id])) {
            report_error(query->diagnostics, state->declaration,
                         "the initial value %.10g of '%s' is %s [%.10g, %.10g]", values[id],
                         state->name,
                         evaluator_not_whole(model, id, values[id]) ? "no whole number in"
                                                                    : "outside its bounds",
                         state->bounds.min.value, state->bounds.max.value);
            report_instances(query->diagnostics, state->instance);
            return false;
        }
    }
    return true;
}

/* They only repeat another column. A CSV file keeps them, as a replay starts from them. */
static void leave_out_delays(Trace *trace)
{
    int kept = 0;
    for (int i = 0; i < trace->shown.count; i++) {
        const Variable *signal = trace_signal(trace, trace->shown.items[i]);
        if (signal->kind != KIND_STATE || signal->origin < 0)
            trace->shown.items[kept++] = trace->shown.items[i];
    }
    trace->shown.count = kept;
}

static bool choose_shown(Query *query, Trace *trace)
{
    Arena *arena = query->arena;
    Strings texts = query_texts(query, "show");
    trace->watch = query->watch;
    if (!query_signal(query, "plot-against", trace, &(int){0}))
        return false;
    if (!texts.count) {
        if (!query_text(query, "csv"))
            leave_out_delays(trace);
        return true;
    }
    Model signals = trace_signals(arena, trace);
    Names names = names_of(arena, &signals);
    Ints all = {0};
    for (int id = 0; id < signals.variables.count; id++)
        PUSH(arena, all, id);
    bool *taken = NEW_ARRAY(arena, bool, all.count);
    Ints shown = {0};
    for (int i = 0; i < texts.count; i++) {
        Strings pieces = split_list(arena, texts.items[i], false);
        if (!pieces.count)
            PUSH(arena, pieces, "");
        for (int k = 0; k < pieces.count; k++) {
            Ints found =
                strcmp(pieces.items[k], "*") != 0 ? names_find(&names, pieces.items[k]) : all;
            if (!found.count) {
                report_stranger(query, &signals, "--show: ", pieces.items[k], found, all);
                return false;
            }
            for (int j = 0; j < found.count; j++) {
                if (!taken[found.items[j]])
                    PUSH(trace->arena, shown, found.items[j]);
                taken[found.items[j]] = true;
            }
        }
    }
    trace->shown = shown;
    trace->chosen = true;
    return true;
}

bool query_show(Query *query, Trace *trace)
{
    if (query->json && query_text(query, "csv")) {
        report_error(query->diagnostics, NO_SPAN, "choose one of --csv and --json");
        return false;
    }
    return choose_shown(query, trace) && query_can_plot(query);
}

bool query_signal(Query *query, const char *name, const Trace *trace, int *id)
{
    const char *text = query_text(query, name);
    if (!text)
        return true;
    Model signals = trace_signals(query->arena, trace);
    Names names = names_of(query->arena, &signals);
    Ints found = names_find(&names, text);
    const char *place = arena_printf(query->arena, "--%s: ", name);
    if (found.count == 1) {
        *id = found.items[0];
    } else if (found.count) {
        report_error(query->diagnostics, NO_SPAN, "%s'%s' is an array; name one entry: %s", place,
                     text, list_names(query->arena, &signals, found));
    } else {
        report_stranger(query, &signals, place, text, found, trace->shown);
    }
    return found.count == 1;
}
