/* Small pieces are cut from chunks. A large piece is a block of its own, so that a vector can grow
 * in place. Under AddressSanitizer every piece is a block, so that overruns are seen. */
#include "base/arena.h"

#include <limits.h>
#include <setjmp.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "base/buffer.h"

#if defined(__has_feature)
#if __has_feature(address_sanitizer)
#define SEPARATE_PIECES
#endif
#endif

#if defined(SEPARATE_PIECES) || defined(__SANITIZE_ADDRESS__)
enum { LARGE = 0 };
#else
enum { LARGE = 4096 };
#endif
enum { FIRST_CHUNK = 8192, LAST_CHUNK = 1 << 20, ALIGNMENT = 8 };

/* A member of a circular list. */
typedef struct Link {
    struct Link *previous, *next;
} Link;

typedef struct Deferred {
    struct Deferred *next;
    void (*release)(void *);
    void *resource;
} Deferred;

typedef struct {
    jmp_buf jump;
    volatile Escape reason;
} Guard;

struct Arena {
    Link siblings;
    Link children;
    Link blocks;
    Arena *root;
    Guard *guard; /* only the root's is used */
    Deferred *deferred;
    char *free;
    size_t room;
    size_t chunk_size;
};

static void link_after(Link *head, Link *link)
{
    *link = (Link){head, head->next};
    link->previous->next = link->next->previous = link;
}

Arena *arena_new(void)
{
    Arena *arena = malloc(sizeof *arena);
    if (arena)
        *arena = (Arena){.siblings = {&arena->siblings, &arena->siblings},
                         .children = {&arena->children, &arena->children},
                         .blocks = {&arena->blocks, &arena->blocks},
                         .root = arena,
                         .chunk_size = FIRST_CHUNK};
    return arena;
}

Arena *arena_child(Arena *parent)
{
    Arena *arena = arena_new();
    if (!arena)
        arena_escape(parent, ESCAPE_NO_MEMORY);
    arena->root = parent->root;
    link_after(&parent->children, &arena->siblings);
    return arena;
}

void arena_adopt(Arena *parent, Arena *arena)
{
    arena->siblings.previous->next = arena->siblings.next;
    arena->siblings.next->previous = arena->siblings.previous;
    link_after(&parent->children, &arena->siblings);
}

void arena_free(Arena *arena)
{
    if (!arena)
        return;
    for (Link *child = arena->children.next, *next; child != &arena->children; child = next) {
        next = child->next;
        arena_free((Arena *)child);
    }
    for (const Deferred *deferred = arena->deferred; deferred; deferred = deferred->next)
        deferred->release(deferred->resource);
    for (Link *block = arena->blocks.next, *next; block != &arena->blocks; block = next) {
        next = block->next;
        free(block);
    }
    arena->siblings.previous->next = arena->siblings.next;
    arena->siblings.next->previous = arena->siblings.previous;
    free(arena);
}

static void *add_block(Arena *arena, Link *block)
{
    if (!block)
        return NULL;
    link_after(&arena->blocks, block);
    return block + 1;
}

static void *try_alloc(Arena *arena, size_t size)
{
    if (size + 1 > LARGE)
        return add_block(arena, calloc(1, sizeof(Link) + size));
    size = (size + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    if (size >= arena->room) {
        char *chunk = add_block(arena, malloc(sizeof(Link) + arena->chunk_size));
        if (!chunk)
            return NULL;
        arena->free = chunk;
        arena->room = arena->chunk_size;
        if (arena->chunk_size < LAST_CHUNK)
            arena->chunk_size *= 2;
    }
    arena->free += size;
    arena->room -= size;
    /* Clearing a whole chunk at once would touch pages that are never used. */
    return memset(arena->free - size, 0, size);
}

void *arena_alloc(Arena *arena, size_t count, size_t size)
{
    size_t bytes = 0;
    bool absurd = __builtin_mul_overflow(count, size, &bytes) || bytes > SIZE_MAX / 4;
    void *memory = absurd ? NULL : try_alloc(arena, bytes);
    if (!memory)
        arena_escape(arena, ESCAPE_NO_MEMORY);
    return memory;
}

void *arena_grow(Arena *arena, void *memory, size_t old_size, size_t new_size)
{
    if (!memory)
        return arena_alloc(arena, new_size, 1);
    if (old_size + 1 <= LARGE)
        return memcpy(arena_alloc(arena, new_size, 1), memory, old_size);
    Link *block = realloc((Link *)memory - 1, sizeof *block + new_size);
    if (!block)
        arena_escape(arena, ESCAPE_NO_MEMORY);
    block->previous->next = block->next->previous = block;
    return block + 1;
}

void *arena_copy(Arena *arena, const void *memory, size_t count, size_t size)
{
    void *copy = arena_alloc(arena, count, size);
    return count ? memcpy(copy, memory, count * size) : copy;
}

char *arena_string(Arena *arena, const char *text, size_t length)
{
    char *copy = arena_alloc(arena, length + 1, 1);
    return length ? memcpy(copy, text, length) : copy;
}

char *arena_printf(Arena *arena, const char *format, ...)
{
    Buffer out = {.arena = arena};
    va_list arguments;
    va_start(arguments, format);
    put_vformat(&out, format, arguments);
    va_end(arguments);
    buffer_text(&out);
    return out.data;
}

void arena_defer(Arena *arena, void (*release)(void *), void *resource)
{
    Deferred *deferred = try_alloc(arena, sizeof *deferred);
    if (!deferred) {
        release(resource);
        arena_escape(arena, ESCAPE_NO_MEMORY);
    }
    *deferred = (Deferred){arena->deferred, release, resource};
    arena->deferred = deferred;
}

Escape arena_guard(Arena *arena, void (*work)(void *), void *data)
{
    Arena *root = arena->root;
    Guard *outer = root->guard;
    Guard guard = {.reason = ESCAPE_NONE};
    root->guard = &guard;
    if (!setjmp(guard.jump))
        work(data);
    root->guard = outer;
    return guard.reason;
}

_Noreturn void arena_escape(Arena *arena, Escape reason)
{
    Guard *guard = arena->root->guard;
    if (!guard)
        abort(); /* every entry point of the library sets one */
    guard->reason = reason;
    longjmp(guard->jump, 1);
}

void *vector_grow(Arena *arena, void *items, int *capacity, size_t size)
{
    if (*capacity > INT_MAX / 2)
        arena_escape(arena, ESCAPE_NO_MEMORY);
    int larger = *capacity ? 2 * *capacity : 4;
    items = arena_grow(arena, items, (size_t)*capacity * size, (size_t)larger * size);
    *capacity = larger;
    return items;
}
