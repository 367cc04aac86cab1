/* Recognises the usual slips behind a syntax error: habits from other languages, mostly. */
#include "syntax/slips.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "syntax/parse.h"

static bool is(const char *text, const char *word)
{
    return strcmp(text, word) == 0;
}

bool surprise_expects(const Surprise *surprise, const char *name)
{
    for (int i = 0; i < surprise->count; i++)
        if (is(surprise->expected[i], name))
            return true;
    return false;
}

bool starts_operand(const char *token)
{
    return isalnum((unsigned char)token[0]) || token[0] == '_' || token[0] == '[' ||
           (token[0] == '.' && token[1]);
}

static const char CHOICE[] = "a choice is written { IF a THEN x ELSE IF b THEN y ELSE z }";
static const char RESET[] = "an item of BREAK is written state => value WHEN condition;";
static const char DERIVATIVE[] = "a derivative is written x'dot, and an integral x'integ";
static const char DELAY[] = "the value of n steps ago is written e'delayed(n)";
static const char LOOP[] = "a loop is written FOR (i = 1:N) { ... }";

const char *advice_for_word(const char *word)
{
    static const char *const words[][2] = {
        {"and", "'and' is written &"},
        {"or", "'or' is written |"},
        {"not", "'not' is written ~"},
        {"xor", "an exclusive or is written a ~= b"},
        {"elseif", CHOICE},
        {"when", RESET},
        {"for", LOOP},
        {"der", DERIVATIVE},
        {"dot", DERIVATIVE},
        {"dt", DERIVATIVE},
        {"integ", DERIVATIVE},
        {"end", "end stands only in an index, for the last one"},
        {"delay", DELAY},
        {"delayed", DELAY},
        {"pre", DELAY},
        {"norm", "the norms are norm_1 and norm_inf"},
    };
    for (int i = 0; i < COUNT_OF(words); i++)
        if (strcasecmp(word, words[i][0]) == 0)
            return words[i][1];
    return NULL;
}

static const char *misplaced_keyword(const Surprise *surprise)
{
    const char *token = surprise->token;
    if (!keyword_like(token) || !is(keyword_like(token), token))
        return NULL;
    if (surprise_expects(surprise, "a name") && !surprise_expects(surprise, "a number") &&
        !surprise_expects(surprise, "'}'") && !surprise_expects(surprise, "';'"))
        return "a keyword cannot be a name";
    if (is(token, "REAL") || is(token, "BOOL"))
        return "declarations stand in INTERFACE or AUX and end in ';'; a cast is written (REAL d)";
    if (is(token, "IF"))
        return surprise_expects(surprise, "a name") && surprise_expects(surprise, "';'") &&
                       !surprise_expects(surprise, "a number")
                   ? RESET
                   : CHOICE;
    return surprise_expects(surprise, "'}'") ? "a '}' may be missing before this" : NULL;
}

static const char *misplaced_sign(const Surprise *surprise)
{
    const char *token = surprise->token;
    const char *earlier = surprise->earlier;
    if (is(earlier, "'delayed"))
        return DELAY;
    if (is(token, "=") && earlier[0] && strchr("+-*/", earlier[0]))
        return "write it out, as in x = x + 1";
    if (is(token, "="))
        return "to compare, write ==";
    if (is(token, "'") && is(earlier, "="))
        return "text stands in double quotes";
    if (is(token, ";") && surprise_expects(surprise, "'='"))
        return "a declaration is a type and a name, as in REAL x; or, in MODULE, tank T1;";
    return NULL;
}

const char *likely_cause(const Surprise *surprise)
{
    const char *token = surprise->token;
    const char *earlier = surprise->earlier;
    if (!token[0])
        return "a closing brace or bracket may be missing";
    const char *cause = misplaced_keyword(surprise);
    cause = cause ? cause : misplaced_sign(surprise);
    if (cause || !starts_operand(token))
        return cause;
    cause = advice_for_word(token) ? advice_for_word(token) : advice_for_word(earlier);
    if (cause)
        return cause;
    if (surprise_expects(surprise, "']'"))
        return "the entries of a row are separated by commas, and the rows by semicolons";
    if (isdigit((unsigned char)earlier[0]) && isalpha((unsigned char)token[0]) &&
        !keyword_like(token))
        return "a product needs its sign, as in 2*x";
    return is(earlier, ")") ? "an operator may be missing; the body of a loop stands in braces"
                            : NULL;
}
