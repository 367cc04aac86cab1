/* What the lexer, the parser and their messages share. */
#ifndef MLDC_SYNTAX_READER_H
#define MLDC_SYNTAX_READER_H

#include "syntax/parse.h"

typedef struct {
    Diagnostics *diagnostics;
    const Source *source;
    void *scanner;
    int goal;     /* the token that tells the parser what to read; 0 once it is sent */
    int offset;   /* of the next byte */
    Span token;   /* the latest */
    Span earlier; /* the token before it */
    Span comment; /* where the open comment starts */
    int braces;
    int statements;
    bool cut_short; /* the lexer has reported why the text ends here */
    Node *result;
} Reader;

/* From the lexer. */
void scanner_open(Reader *reader);
int scanner_next(Node **value, void *scanner);

/* For the lexer: each reads the latest token. */
Node *read_name(Reader *reader);
Node *read_number(Reader *reader, const char *text);
Node *read_leaf(Reader *reader, NodeKind kind, double number);
Node *read_string(Reader *reader);
void report_character(Reader *reader);
void report_open_comment(Reader *reader);

/* For the parser. */
int reader_next(Node **value, Span *span, Reader *reader);
Node *number_statement(Reader *reader, Node *statement);
/* `expected` holds the names of the tokens that could stand here. */
void report_unexpected(Reader *reader, const char *const *expected, int count);

#endif
