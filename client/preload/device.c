#include "client/preload/device.h"

#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <string.h>

#include "client/i2cdev/i2cdev.h"
#include "client/preload/interpose.h"
#include "client/preload/settings.h"

#define MAGIC ((off_t)0x76693263 << 16)

enum { STATE_BITS = 0xffff };

/* One connection serves the process; its threads take turns, as they would on the bus. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct i2cdev file;

/* The thread that held the lock does not exist in the child. */
static void unlock_in_child(void)
{
    pthread_mutex_init(&lock, NULL);
}

__attribute__((constructor)) static void watch_forks(void)
{
    pthread_atfork(NULL, NULL, unlock_in_child);
}

bool is_device(int fd)
{
    int saved_errno = errno;
    bool ours =
        settings()->active && (real()->lseek(fd, 0, SEEK_CUR) & ~(off_t)STATE_BITS) == MAGIC;

    errno = saved_errno;
    return ours;
}

struct call {
    int fd;
    unsigned state;
    sigset_t signals;
    int cancel_state;
    int saved_errno;
};

/* Only a system call could tell a wild pointer from a good one. */
static bool copy(const struct i2cdev *unused, void *to, const void *from, size_t size)
{
    (void)unused;
    if (to && from)
        memcpy(to, from, size);
    return size == 0 || (to && from);
}

/* As in the kernel, neither a signal nor a cancellation cuts into a transfer. */
static bool begin_call(struct call *call, int fd)
{
    sigset_t all;

    call->saved_errno = errno;
    sigfillset(&all);
    sigdelset(&all, SIGSEGV);
    sigdelset(&all, SIGBUS);
    pthread_sigmask(SIG_BLOCK, &all, &call->signals);
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &call->cancel_state);
    pthread_mutex_lock(&lock);
    if (!file.client) {
        file.client = vi2c_client_new(settings()->socket);
        file.adapter = settings()->adapter;
        file.copy_in = file.copy_out = copy;
    }
    call->fd = fd;
    call->state = file.state = (unsigned)real()->lseek(fd, 0, SEEK_CUR) & STATE_BITS;
    return file.client != NULL;
}

static ssize_t end_call(struct call *call, ssize_t result)
{
    const char *warning = i2cdev_take_warning(&file, result);

    if (file.state != call->state)
        real()->lseek(call->fd, MAGIC | file.state, SEEK_SET);
    if (warning)
        warn_user("%s", warning);
    pthread_mutex_unlock(&lock);
    pthread_setcancelstate(call->cancel_state, NULL);
    pthread_sigmask(SIG_SETMASK, &call->signals, NULL);
    errno = result < 0 ? (int)-result : call->saved_errno;
    return result < 0 ? -1 : result;
}

int device_open(int flags)
{
    struct call call;
    int fd = node_make_descriptor(&settings()->node, flags);

    if (fd < 0)
        return -1;
    if (real()->lseek(fd, MAGIC, SEEK_SET) >= 0 &&
        end_call(&call, begin_call(&call, fd) ? i2cdev_open(&file, flags) : -ENOMEM) == 0)
        return fd;
    close(fd);
    return -1;
}

int device_ioctl(int fd, unsigned request, void *argument)
{
    struct call call;

    return (int)end_call(&call,
                         begin_call(&call, fd) ? i2cdev_ioctl(&file, request, argument) : -ENOMEM);
}

static ssize_t move(int fd, bool reading, void *buffer, size_t size)
{
    struct call call;

    return end_call(&call,
                    begin_call(&call, fd) ? i2cdev_move(&file, reading, buffer, size) : -ENOMEM);
}

ssize_t device_read(int fd, void *buffer, size_t size)
{
    return move(fd, true, buffer, size);
}

ssize_t device_write(int fd, const void *buffer, size_t size)
{
    return move(fd, false, (void *)buffer, size);
}

ssize_t device_move_pieces(int fd, bool reading, const struct iovec *pieces, int count)
{
    struct call call;

    return end_call(&call, begin_call(&call, fd) ? i2cdev_move_pieces(&file, reading, pieces, count)
                                                 : -ENOMEM);
}
