/* Reads the names and values that users type, and says what is wrong with those it cannot read. */
#include "query/value.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { MOST_LISTED = 12 };

const char *array_name(Arena *arena, const char *name)
{
    const char *open = strchr(name, '(');
    const char *close = open ? strchr(open, ')') : NULL;
    return close ? arena_printf(arena, "%.*s%s", (int)(open - name), name, close + 1) : name;
}

static void add_to_group(Names *names, const char *name, int variable)
{
    Arena *arena = names->places.arena;
    int place = table_find_name(&names->places, name);
    if (place < 0) {
        place = (int)names->places.count;
        table_put_name(&names->places, name, place);
    }
    PUSH(arena, names->groups[place], variable);
}

Names names_of(Arena *arena, const Model *model)
{
    Names names = {{.arena = arena}, NEW_ARRAY(arena, Ints, 2 * model->variables.count)};
    for (int id = 0; id < model->variables.count; id++) {
        const char *name = model->variables.items[id].name;
        const char *array = array_name(arena, name);
        add_to_group(&names, name, id);
        if (array != name)
            add_to_group(&names, array, id);
    }
    return names;
}

const char *without_spaces(Arena *arena, const char *name)
{
    char *tight = NEW_ARRAY(arena, char, strlen(name) + 1);
    size_t length = 0;
    for (const char *c = name; *c; c++)
        if (!strchr(" \t\n", *c))
            tight[length++] = *c;
    return tight;
}

Ints names_find(const Names *names, const char *name)
{
    int place = table_find_name(&names->places, without_spaces(names->places.arena, name));
    return place < 0 ? (Ints){0} : names->groups[place];
}

const char *nearest_variable(Arena *arena, const Model *model, Ints variables, const char *name)
{
    Nearest nearest = {.word = name};
    for (int i = 0; i < variables.count; i++) {
        const char *candidate = model->variables.items[variables.items[i]].name;
        nearest_offer(&nearest, candidate);
        if (!strchr(name, '('))
            nearest_offer(&nearest, array_name(arena, candidate));
    }
    return nearest.best;
}

const char *list_names(Arena *arena, const Model *model, Ints variables)
{
    Buffer out = {.arena = arena};
    for (int i = 0; i < variables.count && i < MOST_LISTED; i++)
        put_format(&out, "%s%s", i ? ", " : "", model->variables.items[variables.items[i]].name);
    if (variables.count > MOST_LISTED)
        put_format(&out, " and %d more", variables.count - MOST_LISTED);
    return variables.count ? buffer_text(&out) : "none";
}

const char *kind_phrase(Kind kind)
{
    static const char *const phrases[] = {
        [KIND_STATE] = "a state",    [KIND_INPUT] = "an input",    [KIND_OUTPUT] = "an output",
        [KIND_AUX] = "an auxiliary", [KIND_RATE] = "a derivative",
    };
    return phrases[kind];
}

const bool *membership(Arena *arena, const Model *model, Ints variables)
{
    bool *members = NEW_ARRAY(arena, bool, model->variables.count);
    for (int i = 0; i < variables.count; i++)
        members[variables.items[i]] = true;
    return members;
}

static const char *skip_spaces(const char *text)
{
    return text + strspn(text, " \t\n");
}

/* Whether the spaces between this piece and `next` are inside a formula. */
static bool continues(const Buffer *piece, const char *next)
{
    static const char operators[] = "+-*/^&|<>";
    if (!*next || !piece->length)
        return false;
    return strchr(operators, piece->data[piece->length - 1]) ||
           (strchr(operators, *next) && (!strchr("+-", *next) || next[1] == ' '));
}

Strings split_list(Arena *arena, const char *text, bool formulas)
{
    Strings pieces = {0};
    const char *at = skip_spaces(text);
    while (*at) {
        Buffer piece = {.arena = arena};
        for (int depth = 0; *at && (depth > 0 || !strchr(",;", *at));) {
            const char *next = skip_spaces(at);
            if (depth == 0 && *next == '=') {
                put_char(&piece, '=');
                at = skip_spaces(next + 1);
            } else if (depth == 0 && next != at) {
                if (!formulas || !continues(&piece, next))
                    break;
                put_char(&piece, ' ');
                at = next;
            } else {
                depth += (*at == '(' || *at == '[') - (depth > 0 && (*at == ')' || *at == ']'));
                put_char(&piece, *at++);
            }
        }
        PUSH(arena, pieces, buffer_text(&piece));
        at = skip_spaces(at);
        if (*at == ',' || *at == ';')
            at = skip_spaces(at + 1);
    }
    return pieces;
}

/* strtod alone would also take "nan", "inf" and hexadecimal. */
static bool parse_decimal(const char *text, double *value)
{
    if (text[strspn(text, "0123456789+-.eE")])
        return false;
    char *end = NULL;
    *value = strtod(text, &end);
    return end != text && !*end;
}

bool parse_value(const char *text, Type type, double *value)
{
    if (type != TYPE_TERNARY && parse_decimal(text, value))
        return type == TYPE_REAL ? isfinite(*value) : *value == 0 || *value == 1;
    for (int halves = 0; type != TYPE_REAL && halves <= 2; halves += type == TYPE_BOOL ? 2 : 1) {
        *value = halves * TRUTH_UNKNOWN;
        if (strcasecmp(text, truth_name(*value)) == 0)
            return true;
    }
    return false;
}

bool resembles_value(const char *text)
{
    static const char *const words[] = {"true",     "false",   "unknown", "nan",  "inf",
                                        "infinity", "na",      "n/a",     "null", "none",
                                        "nil",      "missing", "err",     "error"};
    const char *word = text + strspn(text, "+-<");
    size_t length = strcspn(word, ">");
    for (int i = 0; i < COUNT_OF(words); i++)
        if (length == strlen(words[i]) && strncasecmp(word, words[i], length) == 0)
            return true;
    if (*text == '#' || *text == '=')
        return true;
    const char *inner = text + strspn(text, "[( ");
    const char *digit = strpbrk(inner, "0123456789");
    if (!digit || strcmp(text, "[1]") == 0)
        return false;
    if (digit == inner)
        return strncmp(inner, "1/", 2) != 0 || isdigit((unsigned char)inner[2]);
    /* An exponent is one digit, after a letter or a sign for it. */
    return isdigit((unsigned char)digit[1]) || digit[1] == '.' || !isalpha((unsigned char)*inner) ||
           digit[-1] == ' ';
}

void report_bad_value(Diagnostics *diagnostics, Span span, const char *place, const char *name,
                      Type type, const char *text)
{
    static const char *const wanted[] = {
        [TYPE_REAL] = "a number",
        [TYPE_BOOL] = "true, false, 1 or 0",
        [TYPE_TERNARY] = "true, false or unknown",
    };
    double number = 0;
    bool decimal = parse_decimal(text, &number);
    if (!*text)
        report_error(diagnostics, span, "%s'%s' has no value; it needs %s", place, name,
                     wanted[type]);
    else
        report_error(diagnostics, span, "%s'%s' needs %s, not '%.60s'", place, name, wanted[type],
                     text);
    if (decimal && type == TYPE_TERNARY)
        report_hint(diagnostics, "programs number the three values in different ways, so a "
                                 "TERNARY is always written as a word");
    else if (decimal && type == TYPE_REAL)
        report_hint(diagnostics, "this number is too large");
    else if (type == TYPE_BOOL && strcasecmp(text, "unknown") == 0)
        report_hint(diagnostics, "only a TERNARY can be unknown, and '%s' is a BOOL", name);
    else if (type == TYPE_REAL && strpbrk(text, "0123456789"))
        report_hint(
            diagnostics, "%s",
            *place ? "write a number or a constant expression, such as 2e-3 or pi/4, with no unit"
                   : "write a plain number such as -1234.5 or 2e-3, with no unit, "
                     "formula or mark between thousands");
}

double sample_period(const Model *model)
{
    for (int id = 0; id < model->variables.count; id++)
        if (model->variables.items[id].kind == KIND_RATE)
            return model->sample_time.value;
    return 0;
}
