/* Each file is written under a temporary name beside its place. Only when all are complete are they
 * renamed, which cannot run out of space. A device or a pipe is written to directly. */
#include "base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MOST_LINKS = 40, MOST_ATTEMPTS = 1000 };

typedef struct {
    const char *place; /* the path with its links followed */
    bool direct;
    char *temporary; /* NULL when there is none to remove */
} Pending;

const char *path_base(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

const char *path_ending(const char *path)
{
    const char *dot = strrchr(path_base(path), '.');
    return dot ? dot : "";
}

static const char *beside(Arena *arena, const char *path, const char *name)
{
    return arena_printf(arena, "%.*s%s", (int)(path_base(path) - path), path, name);
}

/* Renaming onto a link would replace the link, and not the file that it names. */
static const char *follow_links(Arena *arena, const char *path)
{
    char target[PATH_MAX];
    for (int i = 0; i < MOST_LINKS; i++) {
        ssize_t length = readlink(path, target, sizeof target - 1);
        if (length <= 0)
            break;
        target[length] = '\0';
        path = beside(arena, target[0] == '/' ? "" : path, target);
    }
    return path;
}

static bool same_node(const char *a, const char *b)
{
    struct stat first;
    struct stat second;
    return stat(a, &first) == 0 && stat(b, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

/* Also for files that do not exist yet. */
static bool same_place(Arena *arena, const char *a, const char *b)
{
    return strcmp(path_base(a), path_base(b)) == 0 &&
           same_node(beside(arena, a, "."), beside(arena, b, "."));
}

/* Such a signal goes to the thread that wrote, so it can be held back there and taken away. One
 * that was pending before is the host's, and stays. */
int write_quietly(int descriptor, const char *data, size_t length)
{
    sigset_t held;
    sigset_t callers;
    sigset_t before;
    sigemptyset(&held);
    sigaddset(&held, SIGPIPE);
    sigaddset(&held, SIGXFSZ);
    pthread_sigmask(SIG_BLOCK, &held, &callers);
    sigpending(&before);
    int failure = 0;
    for (size_t done = 0; done < length && !failure;) {
        ssize_t written = write(descriptor, data + done, length - done);
        if (written >= 0)
            done += (size_t)written;
        else if (errno != EINTR)
            failure = errno;
    }
    int raised = failure == EPIPE ? SIGPIPE : SIGXFSZ;
    sigset_t after;
    if (failure && !sigismember(&before, raised) && sigpending(&after) == 0 &&
        sigismember(&after, raised)) {
        sigemptyset(&held);
        sigaddset(&held, raised);
        sigwait(&held, &raised);
    }
    pthread_sigmask(SIG_SETMASK, &callers, NULL);
    return failure;
}

/* Closes the descriptor. Returns 0, or the errno, as do the next two. */
static int write_all(int descriptor, const FileContent *file)
{
    int failure = write_quietly(descriptor, file->data, file->length);
    return close(descriptor) != 0 && !failure ? errno : failure;
}

static int write_temporary(Arena *arena, const FileContent *file, Pending *pending)
{
    struct stat old;
    bool exists = stat(pending->place, &old) == 0;
    if (exists && access(pending->place, W_OK) != 0)
        return errno;
    for (int attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
        char *name = arena_printf(arena, "%s.mldc-%ld-%d", beside(arena, pending->place, ""),
                                  (long)getpid(), attempt);
        int descriptor = open(name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        if (descriptor >= 0) {
            pending->temporary = name;
            if (exists)
                (void)fchmod(descriptor, old.st_mode & 0777);
            return write_all(descriptor, file);
        }
        if (errno != EEXIST)
            break;
    }
    return errno;
}

static int write_directly(const FileContent *file)
{
    int descriptor = open(file->path, O_WRONLY | O_CLOEXEC);
    return descriptor < 0 ? errno : write_all(descriptor, file);
}

static void remove_temporary(void *data)
{
    const Pending *pending = data;
    if (pending->temporary)
        unlink(pending->temporary);
}

static bool may_replace(Arena *arena, Diagnostics *diagnostics, const Pending *pending, int index,
                        const char *path)
{
    for (int i = 0; i < diagnostics->inputs.count; i++) {
        if (same_node(path, diagnostics->inputs.items[i])) {
            report_error(diagnostics, NO_SPAN, "the output '%s' would overwrite an input", path);
            return false;
        }
    }
    for (int i = 0; i < index; i++) {
        if (same_place(arena, pending[i].place, pending[index].place)) {
            report_error(diagnostics, NO_SPAN, "two outputs would be written to '%s'", path);
            return false;
        }
    }
    return true;
}

static bool succeeded(Diagnostics *diagnostics, const FileContent *file, int failure)
{
    if (failure)
        report_error(diagnostics, NO_SPAN, "cannot write '%s': %s", file->path, strerror(failure));
    return !failure;
}

bool files_write(Arena *arena, Diagnostics *diagnostics, const FileContent *files, int count)
{
    Arena *scratch = arena_child(arena);
    Pending *pending = NEW_ARRAY(scratch, Pending, count);
    bool good = true;
    for (int i = 0; good && i < count; i++) {
        struct stat status;
        pending[i].direct = stat(files[i].path, &status) == 0 && !S_ISREG(status.st_mode);
        pending[i].place = follow_links(scratch, files[i].path);
        arena_defer(scratch, remove_temporary, &pending[i]);
        if (!pending[i].direct)
            good =
                may_replace(scratch, diagnostics, pending, i, files[i].path) &&
                succeeded(diagnostics, &files[i], write_temporary(scratch, &files[i], &pending[i]));
    }
    for (int i = 0; good && i < count; i++)
        if (pending[i].direct)
            good = succeeded(diagnostics, &files[i], write_directly(&files[i]));
    for (int i = 0; good && i < count; i++) {
        if (!pending[i].temporary)
            continue;
        good = succeeded(diagnostics, &files[i],
                         rename(pending[i].temporary, pending[i].place) == 0 ? 0 : errno);
        if (good)
            pending[i].temporary = NULL;
    }
    arena_free(scratch);
    return good;
}
