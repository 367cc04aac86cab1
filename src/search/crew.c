/* An escape is a jump within one thread, so each member's arena is the root of its own family. */
#include "search/crew.h"

#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <time.h>

enum { STACK_BYTES = 1 << 20, NAP_NANOSECONDS = 20000 };

typedef struct {
    Crew *crew;
    int index;
    Arena *arena;
    Watch watch;
    pthread_t thread;
    bool has_thread;
    atomic_bool done;
    Escape escape;
} Member;

struct Crew {
    Watch *watch;
    Member *members;
    atomic_bool cancelled;
    void (*job)(void *data, int member);
    void *data;
};

static int hear_crew(void *data, const char *stage)
{
    (void)stage;
    return atomic_load(&((Crew *)data)->cancelled);
}

static void free_arena(void *arena)
{
    arena_free(arena);
}

Crew *crew_new(Arena *arena, int count, Watch *watch)
{
    Crew *crew = NEW(arena, Crew);
    crew->watch = watch;
    crew->members = NEW_ARRAY(arena, Member, count);
    for (int i = 0; i < count; i++) {
        Member *member = &crew->members[i];
        member->crew = crew;
        member->index = i;
        member->watch = (Watch){.deadline = watch->deadline, .listener = hear_crew, .data = crew};
        member->arena = i == 0 ? arena : arena_new();
        if (!member->arena)
            arena_escape(arena, ESCAPE_NO_MEMORY);
        if (i > 0)
            arena_defer(arena, free_arena, member->arena);
    }
    return crew;
}

Arena *crew_arena(const Crew *crew, int member)
{
    return crew->members[member].arena;
}

Watch *crew_watch(Crew *crew, int member)
{
    return member == 0 ? crew->watch : &crew->members[member].watch;
}

static void do_job(void *data)
{
    const Member *member = data;
    member->crew->job(member->crew->data, member->index);
}

static void *serve(void *data)
{
    Member *member = data;
    member->escape = arena_guard(member->arena, do_job, member);
    atomic_store(&member->done, true);
    return NULL;
}

/* The new thread takes none of the host's signals. */
static bool start(Member *member)
{
    pthread_attr_t attributes;
    if (pthread_attr_init(&attributes) != 0)
        return false;
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    atomic_store(&member->done, false);
    bool started = pthread_create(&member->thread, &attributes, serve, member) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    pthread_attr_destroy(&attributes);
    return started;
}

static void await(Crew *crew, Member *member)
{
    while (!atomic_load(&member->done)) {
        if (watch_expired(crew->watch) || crew->members[0].escape != ESCAPE_NONE)
            atomic_store(&crew->cancelled, true);
        nanosleep(&(struct timespec){0, NAP_NANOSECONDS}, NULL);
    }
    pthread_join(member->thread, NULL);
}

void crew_run(Crew *crew, int count, void (*job)(void *data, int member), void *data)
{
    crew->job = job;
    crew->data = data;
    for (int i = 1; i < count; i++)
        crew->members[i].has_thread = start(&crew->members[i]);
    Escape escape = ESCAPE_NONE;
    for (int i = 0; i < count; i++) {
        Member *member = &crew->members[i];
        if (member->has_thread)
            await(crew, member);
        else
            serve(member);
        escape = escape != ESCAPE_NONE ? escape : member->escape;
    }
    if (escape != ESCAPE_NONE)
        arena_escape(crew->members[0].arena, escape);
}
