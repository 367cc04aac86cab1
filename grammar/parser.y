/* The grammar. An action only builds a node. There is one expression grammar for all types, and
 * one statement grammar for all sections, so that elaboration can say what belongs where. */

%require "3.6"
%define api.pure full
%define api.prefix {hysdel_}
%define api.token.prefix {TOKEN_}
%define api.value.type union
%define api.location.type {Span}
%define parse.error custom
%locations
%param {Reader *reader}
%expect 0

%code requires {
#include "syntax/reader.h"
}

%code {
#include "base/limits.h"

#pragma GCC diagnostic ignored "-Wunused-but-set-variable" /* bison's count of errors */

#define hysdel_lex(value, span, reader) reader_next(&(value)->TOKEN_NAME, span, reader)
/* With parse.error custom, this hears only of a full stack. */
#define hysdel_error(span, reader, message) report_too_deep((reader)->diagnostics, *(span))
#define YYMAXDEPTH (4 * LIMIT_NESTING)
#define YYMALLOC(size) arena_alloc(reader->diagnostics->arena, size, 1)
#define YYFREE(memory) ((void)(memory))
#define YYLLOC_DEFAULT(span, parts, n) \
    ((span) = (n) ? span_join(YYRHSLOC(parts, 1), YYRHSLOC(parts, n)) : YYRHSLOC(parts, 0))

#define NODE(kind, span, first, second) node_new(reader->diagnostics, kind, span, first, second)
#define APPEND(parent, child) node_append(reader->diagnostics, parent, child)
#define HEAD(kind, span, head, list) node_head(reader->diagnostics, kind, span, head, list)
#define CHAIN(kind, left, sign, right) node_chain(reader->diagnostics, kind, left, sign, right)
#define LIST(span, first) NODE(NODE_LIST, span, first, NULL)
#define STATEMENT(node) number_statement(reader, node)

static Node *group(Node *node, Span span)
{
    node->grouped = true;
    node->span = span;
    return node;
}
}

%token END 0 "the end of the text"
%token GOAL_SYSTEM GOAL_EXPRESSION
%token SYSTEM "SYSTEM" IF "IF" THEN "THEN" ELSE "ELSE"
%token <Node *> INTERFACE "INTERFACE" IMPLEMENTATION "IMPLEMENTATION" OUTPUT "OUTPUT"
%token <Node *> DECLARING DEFINING REAL "REAL" BOOL "BOOL"
%token <Node *> NAME "a name" NUMBER "a number" TRUTH STRING
%token DOT "'dot" INTEG "'integ" DELAYED "'delayed" QUOTE BECOMES "'=>'"
%token IMPLIES IMPLIED IFF LE GE EQ NE EACH_TIMES EACH_OVER EACH_POWER

%nterm <Node *> system parts part interface implementation section
%nterm <Node *> declaring declarations declaration type declarators declarator typed declared
%nterm <Node *> defining statements statement choice branch
%nterm <Node *> expression arrows conjunction comparison sum product unary power exponent
%nterm <Node *> postfix
%type <Node *> raised transposed reference primary matrix rows row arguments argument range
%nterm <Sign> arrow relation adding multiplying raising

%%

goal
    : GOAL_SYSTEM system                { reader->result = $2; }
    | GOAL_EXPRESSION range             { reader->result = $2; }
    ;

system
    : SYSTEM NAME '{' parts '}'         { $$ = HEAD(NODE_SYSTEM, @$, $2, $4); }
    ;

parts
    : %empty                            { $$ = LIST(@$, NULL); }
    | parts part                        { $$ = APPEND($1, $2); }
    ;

part
    : INTERFACE '{' interface '}'           { $$ = HEAD(NODE_PART, @$, $1, $3); }
    | IMPLEMENTATION '{' implementation '}' { $$ = HEAD(NODE_PART, @$, $1, $3); }
    ;

interface
    : %empty                            { $$ = LIST(@$, NULL); }
    | interface section                 { $$ = APPEND($1, $2); }
    | interface OUTPUT declaring        { $$ = APPEND($1, HEAD(NODE_SECTION, @2, $2, $3)); }
    | interface NAME declaring          { $$ = APPEND($1, HEAD(NODE_SECTION, @2, $2, $3)); }
    ;

implementation
    : %empty                            { $$ = LIST(@$, NULL); }
    | implementation section            { $$ = APPEND($1, $2); }
    | implementation OUTPUT defining    { $$ = APPEND($1, HEAD(NODE_SECTION, @2, $2, $3)); }
    | implementation NAME defining      { $$ = APPEND($1, HEAD(NODE_SECTION, @2, $2, $3)); }
    ;

section
    : DECLARING declaring               { $$ = HEAD(NODE_SECTION, @1, $1, $2); }
    | DEFINING defining                 { $$ = HEAD(NODE_SECTION, @1, $1, $2); }
    ;

/* Declarations */

declaring
    : '{' declarations '}'              { $$ = $2; }
    | '{' declarations error '}'        { $$ = $2; }
    ;

declarations
    : %empty                            { $$ = LIST(@$, NULL); }
    | declarations declaration ';'      { $$ = APPEND($1, $2); }
    | declarations error ';'            { $$ = $1; }
    ;

declaration
    : type declarators                  { $$ = HEAD(NODE_DECLARATION, @$, $1, $2); }
    | declared '=' range                { $$ = NODE(NODE_SETTING, @$, $1, $3); }
    ;

type : REAL | BOOL | NAME ;

declarators
    : declarator                        { $$ = LIST(@$, $1); }
    | declarators ',' declarator        { $$ = APPEND($1, $3); }
    ;

declarator
    : typed
    | typed '=' range                   { $$ = APPEND($1, NODE(NODE_VALUE, @3, $3, NULL)); }
    ;

/* Attributes with no bounds before them parse as a shape. */
typed
    : declared                          { $$ = NODE(NODE_DECLARATOR, @$, $1, NULL); }
    | declared matrix                   { $$ = NODE(NODE_DECLARATOR, @$, $1, $2); }
    | declared matrix '(' arguments ')' { $$ = APPEND(NODE(NODE_DECLARATOR, @$, $1, $2), $4); }
    ;

declared
    : NAME
    | declared '(' arguments ')'        { $$ = HEAD(NODE_CALL, @$, $1, $3); }
    | declared '.' NAME                 { $$ = NODE(NODE_MEMBER, @$, $1, $3); }
    | declared DOT                      { $$ = NODE(NODE_DOT, @$, $1, NULL); }
    | declared INTEG                    { $$ = NODE(NODE_INTEG, @$, $1, NULL); }
    ;

/* Statements */

defining
    : '{' statements '}'                { $$ = $2; }
    | '{' statements error '}'          { $$ = $2; }
    ;

statements
    : %empty                            { $$ = LIST(@$, NULL); }
    | statements statement              { $$ = APPEND($1, $2); }
    | statements ';'                    { $$ = $1; }
    | statements error ';'              { $$ = $1; }
    ;

statement
    : expression '=' branch ';'         { $$ = STATEMENT(NODE(NODE_EQUATION, @$, $1, $3)); }
    | expression ';'                    { $$ = STATEMENT(NODE(NODE_CONSTRAINT, @$, $1, NULL)); }
    | expression BECOMES expression ';' { $$ = STATEMENT(NODE(NODE_RESET, @$, $1, $3)); }
    | expression BECOMES expression NAME expression ';'
        { $$ = STATEMENT(APPEND(APPEND(NODE(NODE_RESET, @$, $1, $3), $4), $5)); }
    | postfix defining                  { $$ = HEAD(NODE_LOOP, @1, $1, $2); }
    ;

choice
    : IF expression THEN branch             { $$ = NODE(NODE_IF, @$, $2, $4); }
    | IF expression THEN branch ELSE branch { $$ = APPEND(NODE(NODE_IF, @$, $2, $4), $6); }
    | IF expression THEN branch ELSE choice { $$ = APPEND(NODE(NODE_IF, @$, $2, $4), $6); }
    ;

branch
    : expression
    | expression matrix                 { $$ = NODE(NODE_BOUNDED, @$, $1, $2); }
    ;

/* Expressions, loosest first */

expression
    : arrows
    | expression '|' arrows             { $$ = CHAIN(NODE_OR, $1, SIGN_NONE, $3); }
    ;

arrows
    : conjunction
    | arrows arrow conjunction          { $$ = CHAIN(NODE_ARROWS, $1, $2, $3); }
    ;

conjunction
    : comparison
    | conjunction '&' comparison        { $$ = CHAIN(NODE_AND, $1, SIGN_NONE, $3); }
    ;

comparison
    : sum
    | comparison relation sum           { $$ = CHAIN(NODE_COMPARISON, $1, $2, $3); }
    ;

sum
    : product
    | sum adding product                { $$ = CHAIN(NODE_SUM, $1, $2, $3); }
    ;

product
    : unary
    | product multiplying unary         { $$ = CHAIN(NODE_PRODUCT, $1, $2, $3); }
    ;

unary
    : power
    | '-' unary                         { $$ = NODE(NODE_NEGATE, @$, $2, NULL); }
    | '+' unary                         { $$ = $2; }
    | '~' unary                         { $$ = NODE(NODE_NOT, @$, $2, NULL); }
    ;

power : postfix | raised ;

/* As in MATLAB, a transpose after an exponent turns the whole power. */
raised
    : power raising exponent            { $$ = CHAIN(NODE_POWER, $1, $2, $3); }
    | raised QUOTE                      { $$ = NODE(NODE_TRANSPOSE, @$, $1, NULL); }
    ;

exponent
    : reference
    | '-' exponent                      { $$ = NODE(NODE_NEGATE, @$, $2, NULL); }
    | '+' exponent                      { $$ = $2; }
    ;

postfix : reference | transposed ;

transposed
    : postfix QUOTE                     { $$ = NODE(NODE_TRANSPOSE, @$, $1, NULL); }
    | transposed '(' arguments ')'      { $$ = HEAD(NODE_CALL, @$, $1, $3); }
    ;

reference
    : primary
    | reference '(' arguments ')'       { $$ = HEAD(NODE_CALL, @$, $1, $3); }
    | reference '.' NAME                { $$ = NODE(NODE_MEMBER, @$, $1, $3); }
    | reference DOT                     { $$ = NODE(NODE_DOT, @$, $1, NULL); }
    | reference INTEG                   { $$ = NODE(NODE_INTEG, @$, $1, NULL); }
    | reference DELAYED '(' range ')'   { $$ = NODE(NODE_DELAYED, @$, $1, $4); }
    ;

primary
    : NAME
    | NUMBER
    | TRUTH
    | matrix
    | '(' range ')'                     { $$ = group($2, @$); }
    | '(' REAL expression ')'           { $$ = NODE(NODE_CAST, @$, $3, NULL); }
    | '{' choice '}'                    { $$ = group($2, @$); }
    | '{' error '}'                     { $$ = LIST(@$, NULL); }
    ;

matrix
    : '[' rows ']'                      { $$ = HEAD(NODE_MATRIX, @$, NULL, $2); }
    | '[' rows ';' ']'                  { $$ = HEAD(NODE_MATRIX, @$, NULL, $2); }
    | '[' error ']'                     { $$ = LIST(@$, NULL); }
    ;

rows
    : row                               { $$ = LIST(@$, $1); }
    | rows ';' row                      { $$ = APPEND($1, $3); }
    ;

row
    : range                             { $$ = LIST(@$, $1); }
    | row ',' range                     { $$ = APPEND($1, $3); }
    ;

arguments
    : argument                          { $$ = LIST(@$, $1); }
    | arguments ',' argument            { $$ = APPEND($1, $3); }
    ;

argument
    : range
    | ':'                               { $$ = NODE(NODE_RANGE, @$, NULL, NULL); }
    | REAL expression                   { $$ = NODE(NODE_CAST, @$, $2, NULL); }
    | NAME '=' range                    { $$ = NODE(NODE_SETTING, @$, $1, $3); }
    | NAME '=' STRING                   { $$ = NODE(NODE_SETTING, @$, $1, $3); }
    ;

range
    : expression
    | expression ':' expression                 { $$ = NODE(NODE_RANGE, @$, $1, $3); }
    | expression ':' expression ':' expression  { $$ = APPEND(NODE(NODE_RANGE, @$, $1, $3), $5); }
    ;

arrow
    : IMPLIES { $$ = SIGN_IMPLIES; } | IMPLIED { $$ = SIGN_IMPLIED; } | IFF { $$ = SIGN_IFF; }
    ;

relation
    : LE { $$ = SIGN_LE; } | '<' { $$ = SIGN_LT; } | GE { $$ = SIGN_GE; } | '>' { $$ = SIGN_GT; }
    | EQ { $$ = SIGN_EQ; } | NE { $$ = SIGN_NE; }
    ;

adding : '+' { $$ = SIGN_PLUS; } | '-' { $$ = SIGN_MINUS; } ;

multiplying
    : '*' { $$ = SIGN_TIMES; } | EACH_TIMES { $$ = SIGN_EACH_TIMES; }
    | '/' { $$ = SIGN_OVER; } | EACH_OVER { $$ = SIGN_EACH_OVER; }
    ;

raising : '^' { $$ = SIGN_POWER; } | EACH_POWER { $$ = SIGN_EACH_POWER; } ;

%%

static int yyreport_syntax_error(const yypcontext_t *context, Reader *reader)
{
    yysymbol_kind_t kinds[YYNTOKENS];
    const char *names[YYNTOKENS];
    int count = yypcontext_expected_tokens(context, kinds, YYNTOKENS);
    for (int i = 0; i < count; i++)
        names[i] = yysymbol_name(kinds[i]);
    report_unexpected(reader, names, count);
    return 0;
}
