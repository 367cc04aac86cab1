/* The thread ends with its work, so the library still has no state between calls. An errand belongs
 * to the caller, unless that abandons it; then the thread frees it. */
#include "lp/errand.h"

#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <time.h>

enum { STACK_BYTES = 2 << 20, NAP_NANOSECONDS = 10000000, SECOND = 1000000000 };

struct Errand {
    void (*work)(Errand *errand, void *data);
    void *data;
    pthread_mutex_t lock;
    pthread_cond_t ended;
    bool done, stopped, loose, abandoned;
};

static void errand_free(Errand *errand)
{
    pthread_cond_destroy(&errand->ended);
    pthread_mutex_destroy(&errand->lock);
    free(errand);
}

static void *serve(void *data)
{
    Errand *errand = data;
    errand->work(errand, errand->data);
    pthread_mutex_lock(&errand->lock);
    bool abandoned = errand->abandoned;
    errand->done = true;
    pthread_cond_signal(&errand->ended);
    pthread_mutex_unlock(&errand->lock);
    if (abandoned)
        errand_free(errand);
    return NULL;
}

/* The host's signals are for its own threads. */
static bool start(Errand *errand, pthread_t *thread)
{
    pthread_attr_t attributes;
    if (pthread_attr_init(&attributes) != 0)
        return false;
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    sigset_t all;
    sigset_t callers;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &callers);
    bool started = pthread_create(thread, &attributes, serve, errand) == 0;
    pthread_sigmask(SIG_SETMASK, &callers, NULL);
    pthread_attr_destroy(&attributes);
    return started;
}

/* False when the errand has been abandoned, and must not be touched again. */
static bool wait_for(Errand *errand, Watch *watch)
{
    for (bool expired = false;; expired = watch_expired(watch)) {
        struct timespec until;
        clock_gettime(CLOCK_REALTIME, &until);
        until.tv_sec += (until.tv_nsec + NAP_NANOSECONDS) / SECOND;
        until.tv_nsec = (until.tv_nsec + NAP_NANOSECONDS) % SECOND;
        pthread_mutex_lock(&errand->lock);
        errand->stopped = expired;
        if (!errand->done)
            pthread_cond_timedwait(&errand->ended, &errand->lock, &until);
        bool done = errand->done;
        bool abandoned = errand->abandoned = !done && expired && errand->loose;
        pthread_mutex_unlock(&errand->lock);
        if (done || abandoned)
            return done;
    }
}

ErrandResult errand_run(void (*work)(Errand *errand, void *data), void *data, Watch *watch)
{
    Errand *errand = malloc(sizeof *errand);
    if (!errand)
        return ERRAND_NO_THREAD;
    *errand = (Errand){.work = work,
                       .data = data,
                       .lock = PTHREAD_MUTEX_INITIALIZER,
                       .ended = PTHREAD_COND_INITIALIZER};
    pthread_t thread;
    bool started = start(errand, &thread);
    if (started && !wait_for(errand, watch)) {
        pthread_detach(thread);
        return ERRAND_ABANDONED;
    }
    if (started)
        pthread_join(thread, NULL);
    errand_free(errand);
    return started ? ERRAND_DONE : ERRAND_NO_THREAD;
}

bool errand_is_stopped(Errand *errand)
{
    if (!errand)
        return false;
    pthread_mutex_lock(&errand->lock);
    bool stopped = errand->stopped;
    pthread_mutex_unlock(&errand->lock);
    return stopped;
}

/* Returns whether the caller is still there. */
static bool set_loose(Errand *errand, bool loose)
{
    if (!errand)
        return true;
    pthread_mutex_lock(&errand->lock);
    errand->loose = loose;
    bool present = !errand->abandoned;
    pthread_mutex_unlock(&errand->lock);
    return present;
}

void errand_let_go(Errand *errand)
{
    set_loose(errand, true);
}

bool errand_rejoin(Errand *errand)
{
    return set_loose(errand, false);
}
