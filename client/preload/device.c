#include "client/preload/device.h"

#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <sys/mman.h>

#include "client/i2cdev/i2cdev.h"
#include "client/preload/interpose.h"
#include "client/preload/settings.h"

#define MAGIC ((off_t)0x76693263 << 16)

enum {
    ADDRESS_BITS = 0x03ff,
    TEN_BIT = 0x0400,
    PEC = 0x0800,
    READABLE = 0x1000,
    WRITABLE = 0x2000,
    STATE_BITS = 0xffff,
};

/* One connection serves the process; its threads take turns, as they would on the bus. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct vi2c_client *client;
static bool warned;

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
    off_t state;
    struct i2cdev file;
    sigset_t signals;
    int cancel_state;
    int saved_errno;
};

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
    if (!client)
        client = vi2c_client_new(settings()->socket);

    call->fd = fd;
    call->state = real()->lseek(fd, 0, SEEK_CUR);
    call->file = (struct i2cdev){.adapter = settings()->adapter,
                                 .client = client,
                                 .address = (uint16_t)(call->state & ADDRESS_BITS),
                                 .ten_bit = call->state & TEN_BIT,
                                 .pec = call->state & PEC};
    return client != NULL;
}

static ssize_t end_call(struct call *call, ssize_t result)
{
    off_t state = (call->state & ~(off_t)(ADDRESS_BITS | TEN_BIT | PEC)) | call->file.address |
                  (call->file.ten_bit ? TEN_BIT : 0) | (call->file.pec ? PEC : 0);

    if (state != call->state)
        real()->lseek(call->fd, state, SEEK_SET);

    /* These are no fault of the driver's, and their errno alone would not say so. */
    if (!warned && (result == -ENODEV || result == -ETIMEDOUT || result == -EBUSY)) {
        warn_user("%s", vi2c_client_error(client));
        warned = true;
    }
    pthread_mutex_unlock(&lock);
    pthread_setcancelstate(call->cancel_state, NULL);
    pthread_sigmask(SIG_SETMASK, &call->signals, NULL);
    errno = result < 0 ? (int)-result : call->saved_errno;
    return result < 0 ? -1 : result;
}

static int make_descriptor(int flags)
{
    int access = flags & O_ACCMODE;
    off_t state = MAGIC | (access == O_RDONLY || access == O_RDWR ? READABLE : 0) |
                  (access == O_WRONLY || access == O_RDWR ? WRITABLE : 0);
    int fd =
        memfd_create(settings()->node, MFD_ALLOW_SEALING | (flags & O_CLOEXEC ? MFD_CLOEXEC : 0));

    if (fd < 0)
        return -1;

    /* Appending keeps a write away from the offset, which is past any `ulimit -f`. */
    if (fcntl(fd, F_SETFL, O_APPEND | (flags & O_NONBLOCK)) < 0 ||
        fcntl(fd, F_ADD_SEALS, F_SEAL_GROW | F_SEAL_WRITE | F_SEAL_SEAL) < 0 ||
        real()->lseek(fd, state, SEEK_SET) < 0) {
        close(fd);
        return -1;
    }
    return fd;
}

int device_open(int flags)
{
    struct call call;

    if ((flags & O_DIRECTORY) || ((flags & O_CREAT) && (flags & O_EXCL))) {
        errno = flags & O_DIRECTORY ? ENOTDIR : EEXIST;
        return -1;
    }

    int fd = make_descriptor(flags);
    if (fd < 0)
        return -1;
    if (end_call(&call, begin_call(&call, fd) ? vi2c_client_connect(client) : -ENOMEM) == 0)
        return fd;
    close(fd);
    return -1;
}

int device_ioctl(int fd, unsigned request, void *argument)
{
    struct call call;

    if (!begin_call(&call, fd))
        return (int)end_call(&call, -ENOMEM);
    return (int)end_call(&call, i2cdev_ioctl(&call.file, request, argument));
}

ssize_t device_read(int fd, void *buffer, size_t size)
{
    struct call call;

    if (!begin_call(&call, fd))
        return end_call(&call, -ENOMEM);
    return end_call(&call, call.state & READABLE ? i2cdev_read(&call.file, buffer, size) : -EBADF);
}

ssize_t device_write(int fd, const void *buffer, size_t size)
{
    struct call call;

    if (!begin_call(&call, fd))
        return end_call(&call, -ENOMEM);
    return end_call(&call, call.state & WRITABLE ? i2cdev_write(&call.file, buffer, size) : -EBADF);
}
