/* The few things that every user of jansson here needs. */
#include "base/json.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/utf8.h"

static void release_document(void *value)
{
    json_decref(value);
}

json_t *document_keep(Arena *arena, json_t *value)
{
    if (!value)
        arena_escape(arena, ESCAPE_NO_MEMORY);
    arena_defer(arena, release_document, value);
    return value;
}

json_t *document_set(Arena *arena, json_t *object, const char *key, json_t *value)
{
    if (json_object_set_new(object, key, value) != 0)
        arena_escape(arena, ESCAPE_NO_MEMORY);
    return value;
}

json_t *document_append(Arena *arena, json_t *array, json_t *value)
{
    if (json_array_append_new(array, value) != 0)
        arena_escape(arena, ESCAPE_NO_MEMORY);
    return value;
}

json_t *document_number(double value)
{
    if (!isfinite(value))
        return json_null();
    return value == floor(value) && fabs(value) < 1e15 ? json_integer((json_int_t)value)
                                                       : json_real(value);
}

json_t *document_string(Arena *arena, const char *text)
{
    json_t *value = json_string(text);
    if (value)
        return value;
    size_t length = strlen(text);
    char *clean = arena_string(arena, text, length);
    unsigned code = 0;
    for (size_t at = 0; at < length;) {
        size_t step = utf8_decode(clean + at, length - at, &code);
        if (!step)
            clean[at++] = '?';
        at += step;
    }
    return json_string(clean);
}

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

/* Names the usual slips. `at` is the end of the token that jansson could not take. */
static const char *syntax_hint(const Source *source, int at)
{
    const char *text = source->text;
    int start = at;
    while (start > 0 && (is_digit(text[start - 1]) || text[start - 1] == '.'))
        start--;
    if (start < at && start > 1 && text[start - 1] == ',' && is_digit(text[start - 2]))
        return "a decimal comma? Write the number with a point, as in 0.5";
    if (start < at && (text[start] == '.' || text[at - 1] == '.'))
        return "JSON needs a digit on both sides of the point, as in 0.5 and 1.0";
    switch (at > 0 ? text[at - 1] : ' ') {
    case '}':
    case ']':
        return "JSON allows no comma after the last entry";
    case '\'':
        return "JSON needs double quotes";
    case '/':
    case '#':
    case '%':
        return "JSON has no comments";
    default:
        return "JSON looks like {\"k\": 0.5, \"on\": true, \"A\": [[1, 2], [3, 4]]}";
    }
}

/* A number of the source, and where its other spelling ends in the text that jansson reads. */
typedef struct {
    int start, end;
    size_t new_end;
} Respelt;

typedef VECTOR(Respelt) Respellings;

static const char *skip_digits(const char *text)
{
    return text + strspn(text, "0123456789");
}

/* Writes 1.25 as 125e-2, and returns the end of the number. */
static const char *put_without_point(Buffer *out, const char *first, const char *point)
{
    const char *end = skip_digits(point + 1);
    long exponent = point + 1 - end;
    size_t start = out->length;
    for (const char *c = first; c < end; c++)
        if (c != point && (*c != '0' || out->length > start || c + 1 == end))
            put_char(out, *c);
    if ((*end == 'e' || *end == 'E') && is_digit(end[1 + (end[1] == '-' || end[1] == '+')])) {
        char *rest = NULL;
        exponent += (long)fmax(-1e9, fmin(1e9, (double)strtol(end + 1, &rest, 10)));
        end = rest;
    }
    put_format(out, "e%ld", exponent);
    return end;
}

/* jansson puts localeconv's decimal mark in place of a point, and aborts if strtod then disagrees.
 * localeconv has one result for all threads, so another thread's call can bring that about. A
 * number with no point is safe. */
static Respellings remove_points(Buffer *out, const char *text)
{
    Respellings respellings = {0};
    bool quoted = false;
    for (const char *at = text; *at;) {
        const char *end =
            quoted || !is_digit(*at) ? at + 1 + (quoted && *at == '\\' && at[1]) : skip_digits(at);
        quoted ^= *at == '"';
        bool decimal = !quoted && is_digit(*at) && end[0] == '.' && is_digit(end[1]) &&
                       (*at != '0' || end == at + 1);
        if (decimal) {
            end = put_without_point(out, at, end);
            PUSH(out->arena, respellings,
                 ((Respelt){(int)(at - text), (int)(end - text), out->length}));
        } else {
            put_bytes(out, at, (size_t)(end - at));
        }
        at = end;
    }
    return respellings;
}

static void report_invalid(Diagnostics *diagnostics, const Source *source, Respellings respellings,
                           const json_error_t *error)
{
    Respelt last = {0};
    for (int i = 0;
         i < respellings.count && respellings.items[i].new_end <= (size_t)error->position; i++)
        last = respellings.items[i];
    int end = last.end + error->position - (int)last.new_end;
    end = end < source->length ? end : source->length;
    int at = end > 0 ? end - 1 : 0;
    while (at > 0 && utf8_continues(source->text[at]))
        at--;
    const char *near = last.end && end == last.end ? strstr(error->text, " near '") : NULL;
    const char *reason =
        !near
            ? error->text
            : arena_printf(diagnostics->arena, "%.*s near '%.*s'", (int)(near - error->text),
                           error->text, (int)fmin(end - last.start, 40), source->text + last.start);
    report_error(diagnostics, (Span){source, at, at}, "this is not valid JSON: %s", reason);
    if (json_error_code(error) == json_error_invalid_syntax)
        report_hint(diagnostics, "%s", syntax_hint(source, end));
}

json_t *document_read(Arena *arena, Diagnostics *diagnostics, const char *path)
{
    const Source *source = source_read(diagnostics->arena, diagnostics, path);
    return source ? document_parse(arena, diagnostics, source) : NULL;
}

json_t *document_parse(Arena *arena, Diagnostics *diagnostics, const Source *source)
{
    Buffer text = {.arena = arena_child(arena)};
    Respellings respellings = remove_points(&text, source->text);
    const char *respelt = buffer_text(&text);
    json_error_t error;
    errno = 0;
    json_t *value =
        json_loadb(respelt, text.length, JSON_DECODE_ANY | JSON_REJECT_DUPLICATES, &error);
    /* jansson reports some failed allocations as syntax errors. */
    if (value || errno == ENOMEM || !error.text[0] ||
        json_error_code(&error) == json_error_out_of_memory)
        document_keep(arena, value);
    else
        report_invalid(diagnostics, source, respellings, &error);
    arena_free(text.arena);
    return value;
}

/* The host may have given jansson an allocator. */
static void release_text(void *text)
{
    json_malloc_t allocate = NULL;
    json_free_t release = NULL;
    json_get_alloc_funcs(&allocate, &release);
    release(text);
}

void put_document(Buffer *out, const json_t *value)
{
    Arena *scratch = arena_child(out->arena);
    char *text = json_dumps(value, JSON_ENCODE_ANY);
    if (!text)
        arena_escape(out->arena, ESCAPE_NO_MEMORY);
    arena_defer(scratch, release_text, text);
    put_text(out, text);
    arena_free(scratch);
}
