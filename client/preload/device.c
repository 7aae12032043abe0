#include "client/preload/device.h"

#include <pthread.h>
#include <signal.h>
#include <string.h>
#include <sys/syscall.h>

#include "client/preload/interpose.h"
#include "client/preload/settings.h"
#include "proto/node_file.h"

/* Below 2^44, which is as far as a 32-bit kernel seeks. */
#define MAGIC ((off64_t)0x5693263 << 16)

enum { STATE_BITS = 0xffff };

FIND_REAL(fcntl64);
FIND_REAL(lseek64);

/* One connection serves the process; its threads take turns, as they would on the bus. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct i2cdev file;
static _Atomic unsigned state_changes; /* to any descriptor, by this process */

/* The thread that held the lock does not exist in the child. */
static void unlock_in_child(void)
{
    pthread_mutex_init(&lock, NULL);
}

__attribute__((constructor)) static void watch_forks(void)
{
    pthread_atfork(NULL, NULL, unlock_in_child);
}

/* A disk may be at that offset too, but has no seals. Linux 6.3 may add one against running it. */
static bool read_state(int fd, unsigned *state)
{
    int saved_errno = errno;
    off64_t offset = settings()->active ? REAL(lseek64)(fd, 0, SEEK_CUR) : 0;
    int seals = (offset & ~(off64_t)STATE_BITS) == MAGIC ? REAL(fcntl64)(fd, F_GET_SEALS) : -1;

    *state = (unsigned)offset & STATE_BITS;
    errno = saved_errno;
    return seals >= 0 && (seals & NODE_FILE_SEALS) == NODE_FILE_SEALS;
}

bool is_device(int fd)
{
    return read_state(fd, &(unsigned){0});
}

const char *place_find(struct place *place, int directory, const char *path, bool follow)
{
    node_find_place(&settings()->node, place, directory, path, follow);
    if (follow && place->descriptor >= 0 && is_device(place->descriptor))
        node_take_place(&settings()->node, place, BUS_DEVICE);
    return place->path;
}

/* Only a system call could tell a wild pointer from a good one. */
static bool copy(const struct caller_memory *unused, void *to, const void *from, size_t size)
{
    (void)unused;
    if (to && from)
        memcpy(to, from, size);
    return size == 0 || (to && from);
}

static const struct caller_memory memory = {copy, copy};

struct turn {
    sigset_t signals;
    int cancel_state;
};

/* As in the kernel, neither a signal nor a cancellation cuts into a transfer. */
static bool begin_turn(struct turn *turn)
{
    sigset_t all;

    sigfillset(&all);
    sigdelset(&all, SIGSEGV);
    sigdelset(&all, SIGBUS);
    pthread_sigmask(SIG_BLOCK, &all, &turn->signals);
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &turn->cancel_state);
    pthread_mutex_lock(&lock);
    if (!file.client) {
        file.client = vi2c_client_new(settings()->socket);
        file.adapter = settings()->adapter;
        file.memory = memory;
    }
    return file.client != NULL;
}

static long end_turn(const struct turn *turn, long result)
{
    const char *warning = i2cdev_take_warning(&file, result);

    if (warning)
        warn_user("%s", warning);
    pthread_mutex_unlock(&lock);
    pthread_setcancelstate(turn->cancel_state, NULL);
    pthread_sigmask(SIG_SETMASK, &turn->signals, NULL);
    return result;
}

/* Appending keeps a real write away from the offset, which may be past any `ulimit -f`. */
static long open_node(const struct call *call, int flags)
{
    struct turn turn;
    long result = begin_turn(&turn) ? i2cdev_open(&file, flags) : -ENOMEM;

    if (result == 0)
        result = node_open_file(call->node, flags | O_APPEND, MAGIC | file.state);
    return end_turn(&turn, result);
}

long device_status_flags(struct i2cdev *device, const struct call *call)
{
    int fd = (int)call->arguments[0];
    int given = (int)call->arguments[2];

    if ((int)call->arguments[1] == F_GETFL)
        return REAL(fcntl64)(fd, F_GETFL) & ~(device->state & I2CDEV_APPENDS ? 0 : O_APPEND);
    if (REAL(fcntl64)(fd, F_SETFL, given | O_APPEND) < 0)
        return -errno;
    device->state = (device->state & ~I2CDEV_APPENDS) | (given & O_APPEND ? I2CDEV_APPENDS : 0);
    return 0;
}

static long use_node(const struct call *call, call_action *act)
{
    int fd = (int)call->arguments[0];
    unsigned changes = state_changes;
    unsigned state = 0;
    struct turn turn;

    if (!read_state(fd, &state))
        return LET_THROUGH;
    if (!begin_turn(&turn))
        return end_turn(&turn, -ENOMEM);

    /* Another thread may have changed it while this one waited. */
    if (changes != state_changes)
        state = (unsigned)REAL(lseek64)(fd, 0, SEEK_CUR) & STATE_BITS;
    file.state = state;

    long result = act(&file, call);
    if (file.state != state) {
        REAL(lseek64)(fd, MAGIC | file.state, SEEK_SET);
        state_changes++;
    }
    return end_turn(&turn, result);
}

// NOLINTNEXTLINE(readability-non-const-parameter): the other route changes it
static const char *read_path(struct call *call, int *directory, const char *pointer)
{
    (void)call;
    (void)directory;
    return pointer;
}

static bool is_node(const struct call *call, int fd)
{
    (void)call;
    return is_device(fd);
}

static void hint(const struct call *call, const char *text)
{
    (void)call;
    warn_user("%s", text);
}

static bool look_at(const struct call *call, int fd, struct statx *status)
{
    *status = (struct statx){0};
    return call->node->system_call(SYS_statx, fd, "", AT_EMPTY_PATH, STATX_MODE | STATX_INO,
                                   status) == 0;
}

static long use_daemon(const struct call *call, call_action *act)
{
    struct turn turn;

    return end_turn(&turn, begin_turn(&turn) ? act(&file, call) : -ENOMEM);
}

static long give(const struct call *call, int fd, int flags)
{
    (void)call;
    REAL(fcntl64)(fd, F_SETFD, flags & O_CLOEXEC ? FD_CLOEXEC : 0);
    return fd;
}

long device_answer(struct call *call, const struct call_form *form, const long words[CALL_WORDS])
{
    static const struct route route = {read_path, is_node, open_node,  use_node,
                                       hint,      look_at, use_daemon, give};
    int saved_errno = errno;

    memcpy(call->arguments, words, sizeof call->arguments);
    if (!settings()->active)
        return LET_THROUGH;
    call->route = &route;
    call->node = &settings()->node;
    call->memory = &memory;
    call->form = form;

    long result = form->answer(call);
    errno = saved_errno;
    return result;
}
