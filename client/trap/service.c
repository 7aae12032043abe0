#include "client/trap/service.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "common/text/log.h"

enum { SMALLEST_PAGE = 4096 };

static bool copy_in(const struct caller_memory *memory, void *to, const void *from, size_t size)
{
    return process_vm_readv(memory->thread, &(struct iovec){to, size}, 1,
                            &(struct iovec){(void *)from, size}, 1, 0) == (ssize_t)size;
}

static bool copy_out(const struct caller_memory *memory, void *to, const void *from, size_t size)
{
    return process_vm_writev(memory->thread, &(struct iovec){(void *)from, size}, 1,
                             &(struct iovec){to, size}, 1, 0) == (ssize_t)size;
}

bool service_open(struct service *service, const struct trap_plan *plan)
{
    service->plan = *plan;
    service->listener = -1;
    service->file.adapter = plan->adapter;
    service->file.memory = (struct caller_memory){copy_in, copy_out};
    service->file.client = vi2c_client_new(plan->socket);
    return service->file.client != NULL;
}

void service_close(struct service *service)
{
    vi2c_client_free(service->file.client);
    free(service->states);
    close(service->listener);
}

const char *service_proc_path(const struct service *service, int fd, char path[PROC_PATH_SIZE])
{
    if (fd == AT_FDCWD)
        snprintf(path, PROC_PATH_SIZE, "/proc/%u/cwd", service->notice.pid);
    else
        snprintf(path, PROC_PATH_SIZE, "/proc/%u/fd/%d", service->notice.pid, fd);
    return path;
}

/* A page at a time, since the string may end just before one that is not mapped. */
static bool copy_string(const struct caller_memory *memory, char text[PLACE_SIZE], const char *from)
{
    for (size_t done = 0; done < PLACE_SIZE;) {
        size_t size = SMALLEST_PAGE - ((uintptr_t)from + done) % SMALLEST_PAGE;

        size = size < PLACE_SIZE - done ? size : PLACE_SIZE - done;
        if (!copy_in(memory, text + done, from + done, size))
            break;
        if (memchr(text + done, '\0', size))
            return true;
        done += size;
    }
    return false;
}

static const char *read_path(struct call *call, int *directory, const char *pointer)
{
    struct service *service = call->context;
    char base[PROC_PATH_SIZE];
    char text[PLACE_SIZE];

    if (!copy_string(call->memory, text, pointer))
        return NULL;

    bool relative = *text && *text != '/';
    snprintf(service->path, sizeof service->path, "%s%s%s",
             relative ? service_proc_path(service, *directory, base) : "", relative ? "/" : "",
             text);
    *directory = AT_FDCWD;
    return service->path;
}

static void hint(const struct call *call, const char *text)
{
    const struct service *service = call->context;

    if (!service->is_heir)
        log_line("%s", text);
}

static bool look_at(const struct call *call, int fd, struct statx *status)
{
    char path[PROC_PATH_SIZE];

    return statx(AT_FDCWD, service_proc_path(call->context, fd, path), 0, STATX_MODE | STATX_INO,
                 status) == 0;
}

static long give(const struct call *call, int fd, int flags)
{
    return service_give_descriptor(call->context, fd, flags);
}

/* Whatever else such an ioctl is made on may be real hardware. */
static long guard(const struct service *service, int fd)
{
    char path[PROC_PATH_SIZE];

    return fd < 0 || (access(service_proc_path(service, fd, path), F_OK) < 0 && errno == ENOENT)
               ? -EBADF
               : -ENOTTY;
}

static long dispatch(struct service *service)
{
    static const struct route route = {read_path, is_node, open_node,  use_node,
                                       hint,      look_at, use_daemon, give};
    static const struct call_form listing = {answer_getdents, "-b"};
    const struct seccomp_data *data = &service->notice.data;
    struct call call = {&route, &service->plan.node, &service->file.memory,
                        data->nr == SYS_getdents64 ? &listing : call_form_of(data->nr),
                        .context = service};

    for (size_t i = 0; i < sizeof data->args / sizeof data->args[0]; i++)
        call.arguments[i] = (long)data->args[i];
    service->file.memory.thread = (pid_t)service->notice.pid;

    long result = data->nr == SYS_read ? answer_gpio_read(&call) : LET_THROUGH;
    if (result != LET_THROUGH)
        return result == REDIRECTED ? read_for_caller(&call) : result;
    result = call.form ? call.form->answer(&call) : LET_THROUGH;
    if (result == LET_THROUGH && data->nr == SYS_ioctl && service->plan.guarded &&
        call_is_guarded(&call))
        return guard(service, (int)call.arguments[0]);
    return result == REDIRECTED ? make_redirected_call(&call) : result;
}

/* This ioctl and the next fail if the caller has been interrupted or killed. Nothing is then owed.
 */
void service_reply(const struct service *service, long result)
{
    struct seccomp_notif_resp reply = {.id = service->notice.id};

    if (result == LET_THROUGH)
        reply.flags = SECCOMP_USER_NOTIF_FLAG_CONTINUE;
    else if (result < 0)
        reply.error = (int)result;
    else
        reply.val = result;
    while (ioctl(service->listener, SECCOMP_IOCTL_NOTIF_SEND, &reply) < 0 && errno == EINTR)
        continue;
}

void service_answer(struct service *service)
{
    service->notice = (struct seccomp_notif){0};
    if (ioctl(service->listener, SECCOMP_IOCTL_NOTIF_RECV, &service->notice) < 0)
        return;

    long result = dispatch(service);
    if (result != ANSWERED)
        service_reply(service, result);
}

/*
 * The reply goes apart from the gift. With SECCOMP_ADDFD_FLAG_SEND the kernel counts the call as
 * answered at once, so if a signal then stops us, it takes back the gift and the call returns 0.
 */
long service_give_descriptor(const struct service *service, int fd, int flags)
{
    struct seccomp_notif_addfd gift = {.id = service->notice.id,
                                       .srcfd = (uint32_t)fd,
                                       .newfd_flags = (uint32_t)flags & O_CLOEXEC};
    long result = -EINTR;

    while (result == -EINTR) {
        result = ioctl(service->listener, SECCOMP_IOCTL_NOTIF_ADDFD, &gift);
        result = result < 0 ? -errno : result;
    }
    close(fd);
    return result;
}
