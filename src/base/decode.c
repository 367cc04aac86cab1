/* From the bytes of a file to clean text. The encoding is told by a byte-order mark, else by where
 * the zero bytes stand; a byte that is not UTF-8 is read as Windows-1252, which covers Latin-1. */
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "base/diagnostics.h"
#include "base/limits.h"
#include "base/utf8.h"

enum { REPLACEMENT = 0xFFFD, CONTROL_Z = 0x1A };

typedef struct {
    const char *at, *end;
    size_t unit; /* bytes: 1, or 2 for UTF-16, or 4 for UTF-32 */
    bool big_endian;
} Reader;

/* What word processors and PDF viewers put in place of the characters that were typed. */
static const struct {
    unsigned first, last;
    const char *text;
} STAND_INS[] = {
    {0x85, 0x85, " "},       {0xA0, 0xA0, " "},      {0xAC, 0xAC, "~"},
    {0xAD, 0xAD, "-"},       {0xD7, 0xD7, "*"},      {0x2C6, 0x2C6, "^"},
    {0x2DC, 0x2DC, "~"},     {0x2000, 0x200A, " "},  {0x200B, 0x200F, ""},
    {0x2010, 0x2015, "-"},   {0x2018, 0x2019, "'"},  {0x201C, 0x201E, "\""},
    {0x2028, 0x2029, "\n"},  {0x202A, 0x202E, ""},   {0x202F, 0x202F, " "},
    {0x2032, 0x2032, "'"},   {0x2044, 0x2044, "/"},  {0x2053, 0x2053, "~"},
    {0x205F, 0x205F, " "},   {0x2060, 0x2060, ""},   {0x2066, 0x2069, ""},
    {0x2190, 0x2190, "<-"},  {0x2192, 0x2192, "->"}, {0x2194, 0x2194, "<->"},
    {0x2212, 0x2212, "-"},   {0x2215, 0x2215, "/"},  {0x2217, 0x2217, "*"},
    {0x2223, 0x2223, "|"},   {0x223C, 0x223C, "~"},  {0x2260, 0x2260, "!="},
    {0x2264, 0x2264, "<="},  {0x2265, 0x2265, ">="}, {0x2A7D, 0x2A7D, "<="},
    {0x2A7E, 0x2A7E, ">="},  {0x3000, 0x3000, " "},  {0xFB00, 0xFB00, "ff"},
    {0xFB01, 0xFB01, "fi"},  {0xFB02, 0xFB02, "fl"}, {0xFB03, 0xFB03, "ffi"},
    {0xFB04, 0xFB04, "ffl"}, {0xFEFF, 0xFEFF, ""},
};

static unsigned from_windows_1252(unsigned char byte)
{
    static const unsigned short codes[32] = {
        0x20AC, 0xFFFD, 0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021, 0x02C6, 0x2030, 0x0160,
        0x2039, 0x0152, 0xFFFD, 0x017D, 0xFFFD, 0xFFFD, 0x2018, 0x2019, 0x201C, 0x201D, 0x2022,
        0x2013, 0x2014, 0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0xFFFD, 0x017E, 0x0178};
    return byte >= 0x80 && byte < 0xA0 ? codes[byte - 0x80] : byte;
}

static unsigned read_unit(Reader *reader)
{
    unsigned code = 0;
    for (size_t i = 0; i < reader->unit && reader->at < reader->end; i++) {
        unsigned byte = (unsigned char)*reader->at++;
        code = reader->big_endian ? code << 8 | byte : code | byte << (8 * i);
    }
    return code;
}

static unsigned read_character(Reader *reader)
{
    unsigned code = 0;
    if (reader->unit == 1) {
        size_t length = utf8_decode(reader->at, (size_t)(reader->end - reader->at), &code);
        if (!length)
            return from_windows_1252((unsigned char)*reader->at++);
        reader->at += length;
        return code;
    }
    code = read_unit(reader);
    if (code >= 0xD800 && code < 0xDC00) {
        Reader ahead = *reader;
        unsigned low = read_unit(&ahead);
        if (low >= 0xDC00 && low < 0xE000) {
            *reader = ahead;
            return 0x10000 + ((code - 0xD800) << 10) + (low - 0xDC00);
        }
    }
    return (code >= 0xD800 && code < 0xE000) || code > 0x10FFFF ? REPLACEMENT : code;
}

static bool starts_with(const char *bytes, size_t length, const char *mark, size_t mark_length)
{
    return length >= mark_length && memcmp(bytes, mark, mark_length) == 0;
}

static Reader open_reader(const char *bytes, size_t length)
{
    Reader reader = {bytes, bytes + length, 1, false};
    if (starts_with(bytes, length, "\xFF\xFE\0\0", 4) ||
        starts_with(bytes, length, "\0\0\xFE\xFF", 4)) {
        reader.unit = 4;
        reader.big_endian = !bytes[0];
    } else if (starts_with(bytes, length, "\xFF\xFE", 2) ||
               starts_with(bytes, length, "\xFE\xFF", 2)) {
        reader.unit = 2;
        reader.big_endian = bytes[0] == '\xFE';
    } else if (length >= 4 && !bytes[0] != !bytes[1] && !bytes[0] == !bytes[2] &&
               !bytes[1] == !bytes[3]) {
        reader.unit = 2;
        reader.big_endian = !bytes[0];
    }
    return reader;
}

static const char *document_kind(const char *bytes, size_t length)
{
    static const char *const marks[][2] = {
        {"%PDF-", "a PDF document"},
        {"{\\rtf", "a rich-text (RTF) document"},
        {"PK\3\4", "a ZIP archive or an Office document"},
        {"\xD0\xCF\x11\xE0", "an Office document"},
        {"MATLAB 5.0 MAT", "a MATLAB data file"},
        {"MATLAB 7.3 MAT", "a MATLAB data file"},
    };
    for (int i = 0; i < COUNT_OF(marks); i++)
        if (starts_with(bytes, length, marks[i][0], strlen(marks[i][0])))
            return marks[i][1];
    return NULL;
}

static void put_character(Buffer *out, unsigned code)
{
    if (code >= 0xFF01 && code <= 0xFF5E) /* the full-width forms of East Asian keyboards */
        code -= 0xFF01 - '!';
    for (int i = 0; i < COUNT_OF(STAND_INS) && code >= STAND_INS[i].first; i++) {
        if (code <= STAND_INS[i].last) {
            put_text(out, STAND_INS[i].text);
            return;
        }
    }
    put_utf8(out, code == '\f' || code == '\v' ? ' ' : code);
}

/* DOS ends a file with Ctrl-Z, and some editors pad it after that. */
static bool only_padding_is_left(Reader reader)
{
    while (reader.at < reader.end) {
        unsigned code = read_character(&reader);
        if (code > ' ')
            return false;
    }
    return true;
}

/* False for what is not text. */
static bool decode(Buffer *out, Reader reader)
{
    bool past_padding_check = false;
    while (reader.at < reader.end) {
        const char *plain = reader.at;
        while (reader.unit == 1 && reader.at < reader.end &&
               ((*reader.at >= ' ' && *reader.at < 0x7F) || *reader.at == '\n'))
            reader.at++;
        put_bytes(out, plain, (size_t)(reader.at - plain));
        if (reader.at == reader.end)
            break;
        unsigned code = read_character(&reader);
        if ((code == CONTROL_Z || !code) && !past_padding_check) {
            if (only_padding_is_left(reader))
                return code || out->length;
            past_padding_check = true;
        } else if (code > ' ') {
            past_padding_check = false;
        }
        if (!code)
            return false;
        if (code == '\r') {
            Reader ahead = reader;
            if (ahead.at < ahead.end && read_character(&ahead) == '\n')
                reader = ahead;
            code = '\n';
        }
        put_character(out, code);
    }
    return true;
}

static void report_too_large(Diagnostics *diagnostics, const char *name)
{
    report_error(diagnostics, NO_SPAN, "'%s' is larger than the limit of %d MB", name,
                 LIMIT_FILE_BYTES >> 20);
}

const Source *source_decode(Arena *arena, Diagnostics *diagnostics, const char *name,
                            const char *bytes, size_t length)
{
    if (length > LIMIT_FILE_BYTES) {
        report_too_large(diagnostics, name);
        return NULL;
    }
    Buffer text = {.arena = arena};
    const char *kind = document_kind(bytes, length);
    if (kind || !decode(&text, open_reader(bytes, length))) {
        report_error(diagnostics, NO_SPAN, "'%s' is %s, not plain text", name,
                     kind ? kind : "a binary file");
        report_hint(diagnostics, "copy what it holds into a text editor and save that");
        return NULL;
    }
    Source *source = NEW(arena, Source);
    source->name = arena_string(arena, name, strlen(name));
    source->text = buffer_text(&text);
    source->length = (int)text.length;
    PUSH(arena, source->line_starts, 0);
    for (const char *end = source->text; (end = strchr(end, '\n')); end++)
        PUSH(arena, source->line_starts, (int)(end + 1 - source->text));
    return source;
}

static void close_file(void *file)
{
    fclose(file);
}

/* Returns 0, or the errno. */
static int read_all(Buffer *bytes, const char *path)
{
    FILE *file = path ? fopen(path, "rb") : stdin;
    if (!file)
        return errno;
    if (path)
        arena_defer(bytes->arena, close_file, file);
    struct stat status;
    if (fstat(fileno(file), &status) == 0 && status.st_size > LIMIT_FILE_BYTES)
        return EFBIG;
    char piece[1 << 14];
    for (size_t length; (length = fread(piece, 1, sizeof piece, file));) {
        put_bytes(bytes, piece, length);
        if (bytes->length > LIMIT_FILE_BYTES)
            return EFBIG;
    }
    return ferror(file) ? errno : 0;
}

const FileContent *source_supplied(const Diagnostics *diagnostics, const char *path)
{
    for (int i = 0; path && i < diagnostics->supplied.count; i++)
        if (strcmp(diagnostics->supplied.items[i].path, path) == 0)
            return &diagnostics->supplied.items[i];
    return NULL;
}

void source_note(Diagnostics *diagnostics, const char *path, const Source *source)
{
    Arena *arena = diagnostics->arena;
    FileContent file = {arena_string(arena, path, strlen(path)), source->text,
                        (size_t)source->length};
    PUSH(arena, diagnostics->read, file);
}

const Source *source_read(Arena *arena, Diagnostics *diagnostics, const char *path)
{
    const char *name = path ? path : "stdin";
    const Source *source = NULL;
    Buffer bytes = {.arena = arena_child(arena)};
    const FileContent *supplied = source_supplied(diagnostics, path);
    int failure = supplied ? 0 : read_all(&bytes, path);
    if (supplied)
        source = source_decode(arena, diagnostics, name, supplied->data, supplied->length);
    else if (failure == EFBIG)
        report_too_large(diagnostics, name);
    else if (failure)
        report_error(diagnostics, NO_SPAN, "cannot read '%s': %s", name, strerror(failure));
    else
        source = source_decode(arena, diagnostics, name, buffer_text(&bytes), bytes.length);
    arena_free(bytes.arena);
    const char *kept = path ? arena_string(diagnostics->arena, path, strlen(path)) : "/dev/stdin";
    PUSH(diagnostics->arena, diagnostics->inputs, kept);
    if (source && path)
        source_note(diagnostics, path, source);
    return source;
}
