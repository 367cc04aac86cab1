/* The tokens. Only the words of HYSDEL 2 are keywords; later ones, such as FOR, are plain names. */

%top{
/* flex's own code is not written for these warnings. */
#pragma GCC diagnostic ignored "-Wconversion"
#pragma GCC diagnostic ignored "-Wsign-conversion"
#pragma GCC diagnostic ignored "-Wsign-compare"
#pragma GCC diagnostic ignored "-Wunused-function"
#pragma GCC diagnostic ignored "-Wunused-parameter"
#pragma GCC diagnostic ignored "-Wmissing-prototypes"
}

%{
#include "parser.h"

#define YY_DECL int scanner_next(Node **value, yyscan_t yyscanner)
#define YY_USER_ACTION                                                                     \
    yyextra->token = (Span){yyextra->source, yyextra->offset, yyextra->offset + yyleng};   \
    yyextra->offset += yyleng;
#define YY_FATAL_ERROR(message) \
    report_fatal(yyget_extra(yyscanner)->diagnostics, NO_SPAN, "%s", message)
#define WORD(token) (*value = read_name(yyextra), token)
#define KEEP(length) (yyextra->offset = yyextra->token.end = yyextra->token.start + (length))
%}

%option reentrant prefix="hysdel_" extra-type="Reader *"
%option 8bit never-interactive nodefault noyywrap noinput nounput nounistd
%option noyyalloc noyyrealloc noyyfree

%x COMMENT

DIGITS      [0-9]+
NUMBER      ({DIGITS}\.?|[0-9]*\.{DIGITS})([eE][-+]?{DIGITS})?
NAME        [A-Za-z_][A-Za-z0-9_]*

%%

[ \t\n]+                ;
("//"|"%")[^\n]*        ;
"/*"                    { yyextra->comment = yyextra->token; BEGIN(COMMENT); }
<COMMENT>"*/"           BEGIN(INITIAL);
<COMMENT>[^*]+|"*"      ;
<COMMENT><<EOF>>        { report_open_comment(yyextra); BEGIN(INITIAL); return TOKEN_END; }

SYSTEM                  return TOKEN_SYSTEM;
INTERFACE               return WORD(TOKEN_INTERFACE);
IMPLEMENTATION          return WORD(TOKEN_IMPLEMENTATION);
STATE|INPUT|PARAMETER|AUX                       return WORD(TOKEN_DECLARING);
AD|DA|LOGIC|LINEAR|CONTINUOUS|AUTOMATA|MUST     return WORD(TOKEN_DEFINING);
OUTPUT                  return WORD(TOKEN_OUTPUT);
REAL                    return WORD(TOKEN_REAL);
BOOL                    return WORD(TOKEN_BOOL);
IF                      return TOKEN_IF;
THEN                    return TOKEN_THEN;
ELSE                    return TOKEN_ELSE;
TRUE|FALSE              { *value = read_leaf(yyextra, NODE_TRUTH, *yytext == 'T'); return TOKEN_TRUTH; }
{NAME}                  return WORD(TOKEN_NAME);
\"[^"\n]*\"             { *value = read_string(yyextra); return TOKEN_STRING; }

    /* In 2.^v the point belongs to the operator, unless the slash of 2./ opens a comment. */
{DIGITS}\."/"[*/]       { KEEP(yyleng - 2); yyless(yyleng - 2); *value = read_number(yyextra, yytext); return TOKEN_NUMBER; }
{DIGITS}\.[*/^]         { KEEP(yyleng - 2); yyless(yyleng - 2); *value = read_number(yyextra, yytext); return TOKEN_NUMBER; }
{NUMBER}                { *value = read_number(yyextra, yytext); return TOKEN_NUMBER; }

"'dot"                  return TOKEN_DOT;
"'integ"                return TOKEN_INTEG;
"'delayed"              return TOKEN_DELAYED;
"'"{NAME}               { KEEP(1); yyless(1); return TOKEN_QUOTE; }
"'"|".'"                return TOKEN_QUOTE;

"|"|"||"                return '|';
"&"|"&&"                return '&';
"~"|"!"                 return '~';
"->"                    return TOKEN_IMPLIES;
"<-"                    return TOKEN_IMPLIED;
"<->"                   return TOKEN_IFF;
"<="                    return TOKEN_LE;
">="                    return TOKEN_GE;
"=="                    return TOKEN_EQ;
"~="|"!="               return TOKEN_NE;
"=>"                    return TOKEN_BECOMES;
".*"                    return TOKEN_EACH_TIMES;
"./"                    return TOKEN_EACH_OVER;
".^"                    return TOKEN_EACH_POWER;
"=<"|"<>"|"**"|":="     return TOKEN_HYSDEL_UNDEF;
[-+*/^<>=(){}\[\],;:.]  return *yytext;

[\x80-\xff]+|.          { report_character(yyextra); return TOKEN_HYSDEL_error; }

%%

/* The scanner's memory is the arena's, so that an abandoned parse leaks nothing. */
void *yyalloc(yy_size_t size, yyscan_t scanner)
{
    return arena_alloc(yyget_extra(scanner)->diagnostics->arena, size, 1);
}

/* The whole text is in one buffer, which never grows. */
void *yyrealloc(void *memory, yy_size_t size, yyscan_t scanner)
{
    return NULL;
}

void yyfree(void *memory, yyscan_t scanner)
{
}

void scanner_open(Reader *reader)
{
    yylex_init_extra(reader, &reader->scanner);
    yy_scan_bytes(reader->source->text, reader->source->length, reader->scanner);
}
