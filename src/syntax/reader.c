/* Drives the lexer and the parser, and makes the tokens' nodes. */
#include "syntax/reader.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/limits.h"
#include "parser.h"

static const struct {
    const char *word;
    int token;
} KEYWORDS[] = {
    {"SYSTEM", TOKEN_SYSTEM},
    {"INTERFACE", TOKEN_INTERFACE},
    {"IMPLEMENTATION", TOKEN_IMPLEMENTATION},
    {"STATE", TOKEN_DECLARING},
    {"INPUT", TOKEN_DECLARING},
    {"PARAMETER", TOKEN_DECLARING},
    {"AUX", TOKEN_DECLARING},
    {"OUTPUT", TOKEN_OUTPUT},
    {"AD", TOKEN_DEFINING},
    {"DA", TOKEN_DEFINING},
    {"LOGIC", TOKEN_DEFINING},
    {"LINEAR", TOKEN_DEFINING},
    {"CONTINUOUS", TOKEN_DEFINING},
    {"AUTOMATA", TOKEN_DEFINING},
    {"MUST", TOKEN_DEFINING},
    {"REAL", TOKEN_REAL},
    {"BOOL", TOKEN_BOOL},
    {"IF", TOKEN_IF},
    {"THEN", TOKEN_THEN},
    {"ELSE", TOKEN_ELSE},
    {"TRUE", TOKEN_TRUTH},
    {"FALSE", TOKEN_TRUTH},
};

static int find_keyword(const char *word)
{
    for (int i = 0; i < COUNT_OF(KEYWORDS); i++)
        if (strcasecmp(word, KEYWORDS[i].word) == 0)
            return i;
    return -1;
}

const char *keyword_like(const char *word)
{
    int found = find_keyword(word);
    return found < 0 ? NULL : KEYWORDS[found].word;
}

Node *read_leaf(Reader *reader, NodeKind kind, double number)
{
    Node *node = node_new(reader->diagnostics, kind, reader->token, NULL, NULL);
    node->number = number;
    return node;
}

static Node *read_text(Reader *reader, NodeKind kind, int margin)
{
    Span token = reader->token;
    Node *node = read_leaf(reader, kind, 0);
    if (token.end - token.start > LIMIT_NAME_LENGTH)
        report_fatal(reader->diagnostics, token, "this is longer than the limit of %d characters",
                     LIMIT_NAME_LENGTH);
    node->text = arena_string(reader->diagnostics->arena, token.source->text + token.start + margin,
                              (size_t)(token.end - token.start - 2 * margin));
    return node;
}

Node *read_name(Reader *reader)
{
    return read_text(reader, NODE_NAME, 0);
}

Node *read_string(Reader *reader)
{
    return read_text(reader, NODE_STRING, 1);
}

Node *read_number(Reader *reader, const char *text)
{
    double number = strtod(text, NULL);
    if (!isfinite(number))
        report_error(reader->diagnostics, reader->token, "this number is too large");
    return read_leaf(reader, NODE_NUMBER, number);
}

/* Outside the sections only keywords stand, so there one in the wrong case is taken as meant. */
static int mend_keyword(Reader *reader, Node *name)
{
    bool outside = reader->braces ? reader->braces <= 2 : !reader->earlier.source;
    int found = outside ? find_keyword(name->text) : -1;
    if (found < 0)
        return TOKEN_NAME;
    report_error(reader->diagnostics, name->span, "keywords are in upper case: write %s, not '%s'",
                 KEYWORDS[found].word, name->text);
    name->text = KEYWORDS[found].word;
    return KEYWORDS[found].token;
}

int reader_next(Node **value, Span *span, Reader *reader)
{
    int token = reader->goal;
    reader->goal = 0;
    if (!token) {
        reader->earlier = reader->token;
        token = scanner_next(value, reader->scanner);
    }
    if (token == TOKEN_END)
        reader->token = (Span){reader->source, reader->source->length, reader->source->length};
    else if (token == TOKEN_NAME)
        token = mend_keyword(reader, *value);
    reader->braces += (token == '{') - (token == '}');
    *span = reader->token;
    return token;
}

Node *number_statement(Reader *reader, Node *statement)
{
    statement->ordinal = reader->statements++;
    return statement;
}

static const Node *parse(Diagnostics *diagnostics, const Source *source, int goal)
{
    /* An expression reads as if it stood inside a section. */
    Reader reader = {.diagnostics = diagnostics,
                     .source = source,
                     .goal = goal,
                     .braces = goal == TOKEN_GOAL_EXPRESSION ? 3 : 0};
    int errors = diagnostics->errors;
    scanner_open(&reader);
    if (hysdel_parse(&reader) != 0 || diagnostics->errors > errors)
        return NULL;
    if (goal == TOKEN_GOAL_SYSTEM)
        reader.result->ordinal = reader.statements;
    return reader.result;
}

const Node *parse_system(Diagnostics *diagnostics, const Source *source)
{
    return parse(diagnostics, source, TOKEN_GOAL_SYSTEM);
}

const Node *parse_expression(Diagnostics *diagnostics, const Source *source)
{
    return parse(diagnostics, source, TOKEN_GOAL_EXPRESSION);
}
