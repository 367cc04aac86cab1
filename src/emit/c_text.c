/* Writes C code, strings and comments. */
#include "emit/c_text.h"

#include "emit/identifiers.h"

void put_code(const Header *header, const char *code)
{
    for (; *code; code++) {
        if (*code == '@' || *code == '$')
            put_text(header->out, *code == '@' ? header->lower : header->upper);
        else
            put_char(header->out, *code);
    }
}

void put_c_string(Buffer *out, const char *text)
{
    put_char(out, '"');
    for (; *text; text++) {
        if (!is_printable(*text)) {
            put_format(out, "\\%03o", (unsigned char)*text);
            continue;
        }
        if (*text == '"' || *text == '\\' || *text == '?')
            put_char(out, '\\');
        put_char(out, *text);
    }
    put_char(out, '"');
}

void put_c_comment(Buffer *out, const char *text)
{
    put_text(out, "/* ");
    for (char last = ' '; *text; text++) {
        char c = *text;
        if (!is_printable(c))
            c = '.';
        if ((last == '*' && c == '/') || (last == '/' && c == '*') || (last == '?' && c == '?'))
            put_char(out, ' ');
        put_char(out, c);
        last = c;
    }
    put_text(out, " */");
}
