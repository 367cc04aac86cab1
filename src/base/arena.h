/* Memory that is freed all at once, and the one way to abandon work.
 *
 * Allocation never returns NULL. When memory runs out, control goes back to the innermost
 * arena_guard of the arena's family, so no pass checks for it. Whatever is not arena memory, such
 * as a solver's problem, is tied to an arena with arena_defer and so is released on that path too.
 */
#ifndef MLDC_BASE_ARENA_H
#define MLDC_BASE_ARENA_H

#include <stdbool.h>
#include <stddef.h>

typedef struct Arena Arena;

typedef enum {
    ESCAPE_NONE,
    ESCAPE_NO_MEMORY,
    ESCAPE_ERROR,   /* a diagnostic says why */
    ESCAPE_STOPPED, /* a watch has expired; only for work that has a guard of its own */
} Escape;

/* NULL when there is no memory. */
Arena *arena_new(void);
/* Scratch memory. It is freed with its parent, or earlier by arena_free. */
Arena *arena_child(Arena *parent);
/* Gives an arena to another parent of the same family. */
void arena_adopt(Arena *parent, Arena *arena);
void arena_free(Arena *arena);

/* Zeroed memory for `count` things. */
void *arena_alloc(Arena *arena, size_t count, size_t size) __attribute__((returns_nonnull));
/* Moves `memory` to a larger piece. The added bytes are not zeroed. */
void *arena_grow(Arena *arena, void *memory, size_t old_size, size_t new_size);
void *arena_copy(Arena *arena, const void *memory, size_t count, size_t size);
char *arena_string(Arena *arena, const char *text, size_t length);
char *arena_printf(Arena *arena, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* Calls release(resource) when the arena is freed, latest first, or at once if this call fails. */
void arena_defer(Arena *arena, void (*release)(void *), void *resource);

/* Runs work(data) and tells whether it was abandoned. Guards nest. */
Escape arena_guard(Arena *arena, void (*work)(void *), void *data);
_Noreturn void arena_escape(Arena *arena, Escape reason);

#define NEW(arena, type) ((type *)arena_alloc(arena, 1, sizeof(type)))
#define NEW_ARRAY(arena, type, count) ((type *)arena_alloc(arena, (size_t)(count), sizeof(type)))
#define COPY_ARRAY(arena, items, count) arena_copy(arena, items, (size_t)(count), sizeof *(items))
#define COUNT_OF(array) ((int)(sizeof(array) / sizeof *(array)))

/* A growing array, empty when zeroed. PUSH may move the items, so `value` must not itself push
 * onto the same vector, and pointers into it do not last. */
#define VECTOR(type)  \
    struct {          \
        type *items;  \
        int count;    \
        int capacity; \
    }
#define PUSH(arena, vector, value)                                                                 \
    ((void)((vector).count == (vector).capacity &&                                                 \
            ((vector).items =                                                                      \
                 vector_grow(arena, (vector).items, &(vector).capacity, sizeof *(vector).items))), \
     (vector).items[(vector).count] = (value), (void)(vector).count++)
/* Gives a vector its own copy of its items. */
#define COPY_VECTOR(arena, vector) \
    ((vector).items = COPY_ARRAY(arena, (vector).items, (vector).capacity = (vector).count))

void *vector_grow(Arena *arena, void *items, int *capacity, size_t size)
    __attribute__((returns_nonnull));

typedef VECTOR(int) Ints;
typedef VECTOR(double) Doubles;
typedef VECTOR(const char *) Strings;

/* A map from small numbers: the vector is lengthened with zeros to reach `index`. */
static inline int *ints_at(Arena *arena, Ints *ints, int index)
{
    while (ints->count <= index)
        PUSH(arena, *ints, 0);
    return &ints->items[index];
}

#endif
