/* Reads a query's settings. */
#include "query/query.h"

#include <stdlib.h>
#include <string.h>

const char *query_text(const Query *query, const char *name)
{
    for (int i = query->settings.count - 1; i >= 0; i--)
        if (strcmp(query->settings.items[i].name, name) == 0)
            return query->settings.items[i].value;
    return NULL;
}

Strings query_texts(const Query *query, const char *name)
{
    Strings texts = {0};
    for (int i = 0; i < query->settings.count; i++)
        if (strcmp(query->settings.items[i].name, name) == 0)
            PUSH(query->arena, texts, query->settings.items[i].value);
    return texts;
}

static bool read_number(const Query *query, const char *name, bool whole, double min, double max,
                        double *value)
{
    const char *text = query_text(query, name);
    if (!text)
        return true;
    char *end = NULL;
    double number = strtod(text, &end);
    if (end != text && !end[strspn(end, " ")] && number >= min && number <= max &&
        (!whole || number == floor(number))) {
        *value = number;
        return true;
    }
    const char *upper = max < 1e300 ? arena_printf(query->arena, "to %.15g", max) : "up";
    report_error(query->diagnostics, NO_SPAN, "--%s needs a %snumber from %.15g %s, not '%s'", name,
                 whole ? "whole " : "", min, upper, text);
    if (*end == ',' && !whole)
        report_hint(query->diagnostics, "a decimal comma? Write the number with a point");
    return false;
}

bool query_int(const Query *query, const char *name, int min, int max, int *value)
{
    double number = *value;
    bool good = read_number(query, name, true, min, max, &number);
    *value = (int)number;
    return good;
}

bool query_number(const Query *query, const char *name, double min, double max, double *value)
{
    return read_number(query, name, false, min, max, value);
}
