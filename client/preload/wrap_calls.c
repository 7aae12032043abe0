/* libc's functions of calls.def, and the few like them that need more. */
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "client/preload/device.h"
#include "client/preload/interpose.h"
#include "client/preload/settings.h"
#include "client/preload/virtual_clock.h"
#include "proto/gpio_file.h"

enum { FD, COMMAND, OPERAND };

static long intercept(struct real_function *real, const struct call_form *form,
                      const long words[CALL_WORDS])
{
    struct call call;
    long result = device_answer(&call, form, words);

    return result == LET_THROUGH || result == REDIRECTED ? forward(real, call.arguments)
                                                         : as_libc_returns(result);
}

static long try_read(const struct wait *wait)
{
    long result = forward(wait->real, wait->words);

    /* The daemon's end closes as a chip would be unplugged. */
    return result > 0 ? result : result == 0 ? -ENODEV : -errno;
}

/* LET_THROUGH unless it is of a GPIO file. */
static long read_gpio(struct real_function *real, const long words[CALL_WORDS])
{
    static const struct call_form form = {answer_gpio_read, "m"};
    struct call call;
    long result = device_answer(&call, &form, words);
    struct wait wait = {try_read, call.arguments, CLOCK_NEVER, .real = real, .takes_no_mask = true};

    if (result != REDIRECTED)
        return result;
    if (!clock_is_virtual())
        return try_read(&wait);
    clock_tick_ns();
    wait.heard = gpio_file_bit(call.file.stx_ino);
    return wait_run(&wait);
}

/* On the device a real read finds the end of the file, and a real write breaks the seal. */
static long move(struct real_function *real, const struct call_form *form,
                 const long words[CALL_WORDS])
{
    int saved_errno = errno;
    long result = form->answer == answer_read && node_has_gpiochip(&settings()->node)
                      ? read_gpio(real, words)
                      : LET_THROUGH;
    struct call call;

    if (result != LET_THROUGH)
        return as_libc_returns(result);
    result = forward(real, words);
    if (result == sizeof(uint64_t) && clock_is_virtual())
        clock_settle(); /* it may be of a timer, and others may be due with it */
    if (result > 0 || (result < 0 && errno != EPERM))
        return result;

    long answer = device_answer(&call, form, words);
    if (answer == LET_THROUGH)
        return result;
    errno = saved_errno;
    return as_libc_returns(answer);
}

#define WRAP(name, answer, signature, ...)                                                         \
    FIND_REAL(name);                                                                               \
    static long wrap_##name(WORDS)                                                                 \
    {                                                                                              \
        static const struct call_form form = {answer, signature};                                  \
                                                                                                   \
        return (*(signature) == 'm' ? move : intercept)(&real_##name, &form, (long[]){WORD_LIST}); \
    }                                                                                              \
    EXPORT(name, wrap_##name)

#define KERNEL(...)
#define LIBC(name, answer, ...) WRAP(name, answer_##answer, __VA_ARGS__, );
#include "client/i2cdev/calls.def"

/* The guard around real buses would say ENOTTY before the kernel could say EBADF. */
static long control(struct call *call)
{
    long result = answer_ioctl(call);

    return result == LET_THROUGH && call_is_guarded(call) &&
                   fcntl((int)call->arguments[FD], F_GETFD) < 0
               ? -EBADF
               : result;
}
WRAP(ioctl, control, "n", );

static long manage(struct call *call)
{
    int command = (int)call->arguments[COMMAND];
    size_t size = command <= 7 ? 4 * sizeof(long) : sizeof(struct flock64);

    if (command == F_GETFL || command == F_SETFL)
        return call->route->use_node(call, device_status_flags);
    if (call_fcntl_kind(call) != SETS_LOCK || !is_device((int)call->arguments[FD]) ||
        call_copy_in(call, OPERAND, call->place.text, size) < 0)
        return answer_fcntl(call);

    /* The program's struct flock may be in read-only memory, so a copy is changed. */
    call->arguments[OPERAND] = (long)call->place.text;
    answer_fcntl(call);
    return REDIRECTED;
}
WRAP(fcntl, manage, "n", );
WRAP(fcntl64, manage, "n", );

#if __SIZEOF_LONG__ == 4
WRAP(__ioctl_time64, control, "n", );
WRAP(__fcntl_time64, manage, "n", );
#endif

/* The kernel's own calls, as libuv and Rust make some. */
FIND_REAL(syscall);
static long wrap_syscall(long number, long w0, long w1, long w2, long w3, long w4, long w5, long w6)
{
    const struct call_form *form = call_form_of(number);
    const long words[CALL_WORDS] = {w0, w1, w2, w3, w4, w5, w6};
    const long *w = words;
    struct call call;

    long timed = clock_is_virtual() ? clock_answer_system_call(number, words) : LET_THROUGH;
    if (timed != LET_THROUGH)
        return timed;
    if (form) {
        const struct call_form managed = {manage, form->signature};
        long result = device_answer(&call, form->answer == answer_fcntl ? &managed : form, words);

        if (result != LET_THROUGH && result != REDIRECTED)
            return as_libc_returns(result);
        w = call.arguments;
    }
    return REAL(syscall)(number, w[0], w[1], w[2], w[3], w[4], w[5], w[6]);
}
EXPORT(syscall, wrap_syscall);

/* These do not fit: one returns 64 bits, one returns its error, and one calls fcntl() inside libc.
 */

FIND_REAL(lseek64);
static off64_t wrap_lseek64(int fd, off64_t offset, int whence)
{
    return is_device(fd) ? as_libc_returns(-ESPIPE) : REAL(lseek64)(fd, offset, whence);
}
EXPORT(lseek64, wrap_lseek64);

FIND_REAL(posix_fallocate64);
static int wrap_posix_fallocate64(int fd, off64_t offset, off64_t size)
{
    return is_device(fd) ? ENODEV : REAL(posix_fallocate64)(fd, offset, size);
}
EXPORT(posix_fallocate64, wrap_posix_fallocate64);

static int wrap_posix_fallocate(int fd, long offset, long size)
{
    return wrap_posix_fallocate64(fd, offset, size);
}
EXPORT(posix_fallocate, wrap_posix_fallocate);

FIND_REAL(lockf64);
static int wrap_lockf64(int fd, int command, off64_t length)
{
    struct flock64 lock = {.l_type = command == F_ULOCK ? F_UNLCK : F_WRLCK, .l_len = length};

    if (command < F_ULOCK || command > F_TEST || !is_device(fd))
        return REAL(lockf64)(fd, command, length);
    if (command != F_TEST)
        return fcntl64(fd, command == F_LOCK ? F_SETLKW64 : F_SETLK64, &lock);
    lock.l_type = F_RDLCK;
    if (fcntl64(fd, F_GETLK64, &lock) < 0)
        return -1;
    return lock.l_type == F_UNLCK ? 0 : (int)as_libc_returns(-EACCES);
}
EXPORT(lockf64, wrap_lockf64);

static int wrap_lockf(int fd, int command, long length)
{
    return wrap_lockf64(fd, command, length);
}
EXPORT(lockf, wrap_lockf);
