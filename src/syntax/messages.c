/* Words the syntax errors. */
#include <ctype.h>
#include <string.h>

#include "base/limits.h"
#include "base/utf8.h"
#include "syntax/reader.h"
#include "syntax/slips.h"

void report_character(Reader *reader)
{
    Span span = reader->token;
    const char *text = reader->source->text + span.start;
    unsigned code = 0;
    int length = (int)utf8_decode(text, (size_t)(span.end - span.start), &code);
    if (code < ' ' || code == 0x7F)
        report_error(reader->diagnostics, span, "there is a control character (code %u) here",
                     code);
    else if (code == '"')
        report_error(reader->diagnostics, span, "this string is not closed on its line");
    else
        report_error(reader->diagnostics, span, "the character '%.*s' cannot stand here", length,
                     text);
    if (code > 0x7F)
        report_hint(reader->diagnostics,
                    "U+%04X may stand in comments; a name has the letters a to z, digits and _",
                    code);
    else if (code == '#')
        report_hint(reader->diagnostics, "a comment starts with //, %% or /*");
}

void report_open_comment(Reader *reader)
{
    report_error(reader->diagnostics, reader->comment, "this comment is never closed");
    report_hint(reader->diagnostics, "end it with */");
    reader->cut_short = true;
}

static bool is(const char *text, const char *word)
{
    return strcmp(text, word) == 0;
}

/* The keyword that was meant, if this is one in the wrong case. */
static const char *miscased(const char *token)
{
    const char *keyword = keyword_like(token);
    return keyword && !is(keyword, token) ? keyword : NULL;
}

/* A digit, a comma and a digit, with the token as the comma or as what follows it. */
static bool at_decimal_comma(const Reader *reader, const Surprise *surprise)
{
    const char *text = reader->source->text;
    int comma = is(surprise->token, ",") ? reader->token.start : reader->token.start - 1;
    return comma > 0 && text[comma] == ',' && isdigit((unsigned char)text[comma - 1]) &&
           isdigit((unsigned char)text[comma + 1]);
}

static bool report_near_miss(Reader *reader, const Surprise *surprise)
{
    static const char *const signs[][2] = {
        {"=<", "write <= for at most"},
        {"=>", "write >= for at least, or -> for implies"},
        {"<>", "write ~= or != for not equal"},
        {"**", "write ^ for a power"},
        {":=", "write = alone"},
    };
    Diagnostics *diagnostics = reader->diagnostics;
    for (int i = 0; i < COUNT_OF(signs); i++) {
        if (is(surprise->token, signs[i][0])) {
            report_error(diagnostics, reader->token, "'%s' is not an operator here: %s",
                         signs[i][0], signs[i][1]);
            return true;
        }
    }
    if (at_decimal_comma(reader, surprise)) {
        report_error(diagnostics, reader->token,
                     "this looks like a decimal comma: write the number with a point, as in 0.5");
        return true;
    }
    bool same_line = span_line(reader->earlier) == span_line(reader->token);
    bool here = miscased(surprise->token) && surprise_expects(surprise, miscased(surprise->token));
    const char *word =
        here || (same_line && miscased(surprise->token)) ? surprise->token : surprise->earlier;
    const char *keyword = miscased(word);
    bool inner = keyword && (is(keyword, "IF") || is(keyword, "THEN") || is(keyword, "ELSE") ||
                             is(keyword, "REAL"));
    if (here || inner)
        report_error(diagnostics, word == surprise->token ? reader->token : reader->earlier,
                     "keywords are in upper case: write %s, not '%s'", keyword, word);
    return here || inner;
}

static const char *list_expected(Arena *arena, const Surprise *surprise)
{
    if (surprise_expects(surprise, "a number"))
        return surprise_expects(surprise, "'}'") ? "a statement or '}'" : "an expression";
    if (surprise_expects(surprise, "BOOL"))
        return "a declaration or '}'";
    if (surprise_expects(surprise, "OUTPUT"))
        return "a section or '}'";
    Buffer list = {.arena = arena};
    for (int i = 0; i < surprise->count; i++) {
        const char *name = surprise->expected[i];
        /* What may merely go on with an expression is never the likely cause. */
        bool goes_on = strstr("'|' '[' '(' '.' 'dot 'integ '=>' ':'", name) && surprise->count > 1;
        if (!goes_on)
            put_format(&list, "%s%s", list.length ? " or " : "", name);
    }
    return buffer_text(&list);
}

void report_unexpected(Reader *reader, const char *const *expected, int count)
{
    Diagnostics *diagnostics = reader->diagnostics;
    Arena *arena = diagnostics->arena;
    if (diagnostics->errors > 4 * LIMIT_REPORTS)
        arena_escape(arena, ESCAPE_ERROR);
    Surprise surprise = {span_excerpt(arena, reader->token), span_excerpt(arena, reader->earlier),
                         expected, count};
    if (reader->cut_short || report_near_miss(reader, &surprise))
        return;
    Span after = {reader->source, reader->earlier.end, reader->earlier.end};
    bool new_line = span_line(reader->earlier) < span_line(reader->token);
    bool ends_here = new_line || is(surprise.token, "}") ||
                     (is(surprise.earlier, "}") && starts_operand(surprise.token));
    if (surprise_expects(&surprise, "';'") && !surprise_expects(&surprise, "']'") &&
        !surprise_expects(&surprise, "a name") && ends_here) {
        report_error(diagnostics, after, "missing ';' after '%s'", surprise.earlier);
        return;
    }
    const char *wanted = list_expected(arena, &surprise);
    if (surprise.token[0])
        report_error(diagnostics, reader->token, "expected %s, not '%s'", wanted, surprise.token);
    else
        report_error(diagnostics, after, "expected %s, but the text %s", wanted,
                     reader->earlier.source ? "ends here" : "is empty");
    const char *cause = reader->earlier.source ? likely_cause(&surprise) : NULL;
    if (surprise_expects(&surprise, "SYSTEM"))
        cause = "a model is SYSTEM name { INTERFACE { ... } IMPLEMENTATION { ... } }";
    if (!reader->earlier.source && strcmp(surprise.token, "{") == 0)
        cause = "this looks like JSON: a problem file goes after --problem, and parameters after "
                "--params";
    if (cause)
        report_hint(diagnostics, "%s", cause);
}
