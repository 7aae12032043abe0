#include "client/trap/calls.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <unistd.h>

/* In an order, a digit is one of the call's own arguments, and these stand for constants. */
enum { HERE = '.', NO_FOLLOW = 'n', CREATE = 'c', ZERO = '-' };

// clang-format off
const struct trapped_call trapped_calls[] = {
    {SYS_read, answer_read, "012-"},
    {SYS_write, answer_write, "012-"},
    {SYS_ioctl, answer_ioctl},
    {SYS_pread64, answer_read},
    {SYS_pwrite64, answer_write},
    {SYS_readv, answer_readv},
    {SYS_writev, answer_writev},
    {SYS_preadv, answer_readv},
    {SYS_pwritev, answer_writev},
    {SYS_preadv2, answer_readv},
    {SYS_pwritev2, answer_writev},
    {SYS_lseek, answer_lseek},

    {SYS_openat, answer_openat},
    {SYS_openat2, answer_openat2},
    {SYS_fstat, answer_fstat},
    {SYS_newfstatat, answer_fstatat},
    {SYS_statx, answer_statx},
    {SYS_faccessat, answer_faccessat, "012-"},
    {SYS_faccessat2, answer_faccessat},
    {SYS_readlinkat, answer_readlinkat},
    {SYS_getxattr, answer_getxattr, ".0-"},
    {SYS_lgetxattr, answer_getxattr, ".0n"},
    {SYS_listxattr, answer_listxattr, ".0-"},
    {SYS_llistxattr, answer_listxattr, ".0n"},
    {SYS_getdents64, answer_getdents},
#ifdef SYS_open
    {SYS_open, answer_openat, ".01"},
    {SYS_creat, answer_openat, ".0c"},
    {SYS_stat, answer_fstatat, ".01-"},
    {SYS_lstat, answer_fstatat, ".01n"},
    {SYS_access, answer_faccessat, ".01-"},
    {SYS_readlink, answer_readlinkat, ".0"},
#endif
    {0},
};
// clang-format on

static bool copy_in(const struct i2cdev *file, void *to, const void *from, size_t size)
{
    return process_vm_readv(file->caller, &(struct iovec){to, size}, 1,
                            &(struct iovec){(void *)from, size}, 1, 0) == (ssize_t)size;
}

static bool copy_out(const struct i2cdev *file, void *to, const void *from, size_t size)
{
    return process_vm_writev(file->caller, &(struct iovec){(void *)from, size}, 1,
                             &(struct iovec){to, size}, 1, 0) == (ssize_t)size;
}

bool service_open(struct service *service, const struct trap_plan *plan)
{
    service->plan = *plan;
    service->listener = -1;
    service->stamp = (time_t)NODE_INODE << 24 | getpid();
    service->file.adapter = plan->adapter;
    service->file.copy_in = copy_in;
    service->file.copy_out = copy_out;
    service->file.client = vi2c_client_new(plan->socket);
    return service->file.client != NULL;
}

void service_close(struct service *service)
{
    vi2c_client_free(service->file.client);
    close(service->listener);
}

static uint64_t argument_for(char from, const struct seccomp_data *data)
{
    switch (from) {
    case HERE:
        return (uint64_t)AT_FDCWD;
    case NO_FOLLOW:
        return AT_SYMLINK_NOFOLLOW;
    case CREATE:
        return O_CREAT | O_WRONLY | O_TRUNC;
    case ZERO:
        return 0;
    default:
        return data->args[from - '0'];
    }
}

static long dispatch(struct service *service, const struct seccomp_notif *notice)
{
    const struct trapped_call *row = trapped_calls;
    struct call call = {service, notice->id};

    while (row->answer && row->number != notice->data.nr)
        row++;
    for (const char *order = row->order ? row->order : "012345", *from = order; *from; from++)
        call.arguments[from - order] = argument_for(*from, &notice->data);
    service->file.caller = (pid_t)notice->pid;
    return row->answer ? row->answer(&call) : LET_THROUGH;
}

/* Either ioctl fails if the caller has been interrupted or killed, and nothing is then owed. */
void service_answer(struct service *service)
{
    struct seccomp_notif notice = {0};

    if (ioctl(service->listener, SECCOMP_IOCTL_NOTIF_RECV, &notice) < 0)
        return;

    long result = dispatch(service, &notice);
    struct seccomp_notif_resp reply = {.id = notice.id};
    if (result == LET_THROUGH)
        reply.flags = SECCOMP_USER_NOTIF_FLAG_CONTINUE;
    else if (result < 0)
        reply.error = (int)result;
    else
        reply.val = result;
    if (result != ANSWERED)
        ioctl(service->listener, SECCOMP_IOCTL_NOTIF_SEND, &reply);
}

const char *call_proc_path(const struct call *call, int fd, char path[PROC_PATH_SIZE])
{
    if (fd == AT_FDCWD)
        snprintf(path, PROC_PATH_SIZE, "/proc/%d/cwd", call->service->file.caller);
    else
        snprintf(path, PROC_PATH_SIZE, "/proc/%d/fd/%d", call->service->file.caller, fd);
    return path;
}

void *call_pointer(const struct call *call, int argument)
{
    void *pointer = NULL;

    memcpy(&pointer, &call->arguments[argument], sizeof pointer);
    return pointer;
}

long call_copy_out(const struct call *call, int argument, const void *bytes, size_t size)
{
    return copy_out(&call->service->file, call_pointer(call, argument), bytes, size) ? 0 : -EFAULT;
}

long call_give_descriptor(const struct call *call, int fd, int flags)
{
    struct seccomp_notif_addfd gift = {.id = call->id,
                                       .flags = SECCOMP_ADDFD_FLAG_SEND,
                                       .srcfd = (uint32_t)fd,
                                       .newfd_flags = (uint32_t)flags & O_CLOEXEC};
    long result =
        ioctl(call->service->listener, SECCOMP_IOCTL_NOTIF_ADDFD, &gift) < 0 ? -errno : ANSWERED;

    close(fd);
    return result;
}
