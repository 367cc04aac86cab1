/* Makes identifiers that stay close to the modeller's names and never collide. */
#include "emit/identifiers.h"

#include <string.h>

#include "base/buffer.h"
#include "base/limits.h"

/* Room is left for the number that settles a collision. */
enum { LONGEST_STEM = LIMIT_NAME_LENGTH - 16 };

static bool is_letter(char c)
{
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}

static bool is_word_part(char c)
{
    return is_letter(c) || (c >= '0' && c <= '9') || c == '_';
}

static bool is_identifier(const char *name, bool underscore_first)
{
    size_t length = 0;
    while (is_word_part(name[length]))
        length++;
    return !name[length] && (is_letter(name[0]) || (underscore_first && name[0] == '_'));
}

const char *identifier_from(Arena *arena, const char *text)
{
    char stem[LONGEST_STEM + 2];
    size_t length = 0;
    bool gap = false;
    for (; *text && length < LONGEST_STEM; text++) {
        if (!is_word_part(*text)) {
            gap = length > 0;
            continue;
        }
        if (length == 0 && !is_letter(*text))
            stem[length++] = 'm';
        else if (gap)
            stem[length++] = '_';
        stem[length++] = *text;
        gap = false;
    }
    return length ? arena_string(arena, stem, length) : "m";
}

/* A word's value in the table is the last number tried after it, so that many names with one stem
 * take linear time. */
static const char *free_identifier(Table *taken, const char *name)
{
    const char *stem = identifier_from(taken->arena, name), *word = stem;
    int number = table_find_name(taken, stem);
    if (number >= 0) {
        do
            word = arena_printf(taken->arena, "%s_%d", stem, ++number);
        while (table_find_name(taken, word) >= 0);
        table_put_name(taken, stem, number);
    }
    table_put_name(taken, word, 0);
    return word;
}

const char **identifiers_for(Table *taken, const char *const *names, int count,
                             bool underscore_first)
{
    const char **words = NEW_ARRAY(taken->arena, const char *, count);
    for (int i = 0; i < count; i++) {
        if (is_identifier(names[i], underscore_first) && table_find_name(taken, names[i]) < 0) {
            words[i] = names[i];
            table_put_name(taken, names[i], 0);
        }
    }
    for (int i = 0; i < count; i++) {
        if (!words[i])
            words[i] = free_identifier(taken, names[i]);
    }
    return words;
}

void reserve_words(Table *taken, const char *words)
{
    while (*words) {
        size_t length = strcspn(words, " ");
        table_put(taken, words, length, 0);
        words += length + (words[length] == ' ');
    }
}
