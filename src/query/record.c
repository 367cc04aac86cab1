/* Splits CSV text into records and fields. A quoted field may hold separators, line ends and
 * doubled quotes. */
#include "query/record.h"

#include <string.h>

typedef struct {
    const Source *source;
    int at;
    char separator;
    bool header;
} Scanner;

static char peek(const Scanner *scanner)
{
    return scanner->source->text[scanner->at];
}

static void skip_padding(Scanner *scanner)
{
    while (peek(scanner) == ' ' || (peek(scanner) == '\t' && scanner->separator != '\t'))
        scanner->at++;
}

/* False when the text ends first. */
static bool scan_quoted(Scanner *scanner, Buffer *text)
{
    for (scanner->at++; peek(scanner); scanner->at++) {
        if (peek(scanner) == '"') {
            scanner->at++;
            if (peek(scanner) != '"')
                return true;
        }
        put_char(text, peek(scanner));
    }
    return false;
}

static void scan_plain(Scanner *scanner, Buffer *text)
{
    bool in_index = false;
    for (char c = peek(scanner); c && c != '\n'; c = peek(scanner)) {
        if (c == scanner->separator && !in_index)
            break;
        if (c == '(' && scanner->header) {
            const char *index = scanner->source->text + scanner->at + 1;
            in_index = index[strspn(index, "0123456789, ")] == ')';
        }
        in_index = in_index && c != ')';
        put_char(text, c);
        scanner->at++;
    }
}

static const char *trimmed(Buffer *text)
{
    while (text->length && strchr(" \t\n", text->data[text->length - 1]))
        text->length--;
    const char *start = buffer_text(text);
    return start + strspn(start, " \t\n");
}

Record record_read(Arena *arena, const Source *source, int start, char separator, bool header)
{
    Scanner scanner = {source, start, separator, header};
    Record record = {0};
    for (bool more = true; more;) {
        skip_padding(&scanner);
        int first = scanner.at;
        Buffer text = {.arena = arena};
        if (peek(&scanner) == '"' && !scan_quoted(&scanner, &text))
            record.open_quote = (Span){source, first, first + 1};
        scan_plain(&scanner, &text);
        Field field = {trimmed(&text), {source, first, scanner.at}};
        record.filled += field.text[0] != '\0';
        PUSH(arena, record.fields, field);
        more = peek(&scanner) == separator;
        scanner.at += more;
    }
    record.span = (Span){source, start, scanner.at};
    record.next = scanner.at + (peek(&scanner) == '\n');
    return record;
}

Field record_field(const Record *record, int column)
{
    if (column < record->fields.count)
        return record->fields.items[column];
    return (Field){"", {record->span.source, record->span.end, record->span.end}};
}
