/* The trapped calls that a stand-in must answer. We make them, for the caller. */
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ptrace.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#include "client/trap/service.h"
#include "proto/gpio_file.h"

enum { BUFFER_SIZE = 128, LISTING_SIZE = 32768 };

/*
 * The caller's very file, with its position, or -1. That is had by the process, not by the thread.
 */
static int share_descriptor(const struct service *service, int fd)
{
    char line[256];
    long process = 0;

    snprintf(line, sizeof line, "/proc/%u/status", service->notice.pid);

    FILE *status = fopen(line, "re");
    while (status && !process && fgets(line, sizeof line, status))
        process = strncmp(line, "Tgid:", strlen("Tgid:")) == 0
                      ? strtol(line + strlen("Tgid:"), NULL, 10)
                      : 0;
    if (status)
        fclose(status);

    int handle = (int)syscall(__NR_pidfd_open, process, 0);
    int shared = (int)syscall(__NR_pidfd_getfd, handle, fd, 0);
    close(handle);
    return shared;
}

/* A descriptor of only a path cannot be handed over. */
static long open_for_caller(const struct call *call)
{
    int flags = call_open_flags(call);
    int fd = open(call->place.path, (flags & ~O_PATH) | O_CLOEXEC, 0);

    return fd < 0 ? -errno : service_give_descriptor(call->context, fd, flags);
}

static void pause_briefly(void)
{
    nanosleep(&(struct timespec){.tv_nsec = 1000000}, NULL);
}

/* Lets the call go on with `detour` for its path, and stops the thread until the path is back. */
static long take_detour(const struct service *service, int memory, const char *detour)
{
    pid_t thread = (pid_t)service->notice.pid;
    off_t address = (off_t)(unsigned long)service->notice.data.args[0];
    size_t size = strlen(detour) + 1;
    char kept[PROC_PATH_SIZE];
    char directory[PROC_PATH_SIZE];

    if (pread(memory, kept, size, address) != (ssize_t)size ||
        ptrace(PTRACE_SEIZE, thread, NULL, NULL) < 0)
        return -EPERM;

    /* Before Linux 6.17, a reply that comes hard on an interruption makes the call start again. */
    ptrace(PTRACE_INTERRUPT, thread, NULL, NULL);
    pause_briefly();
    service_reply(service,
                  pwrite(memory, detour, size, address) == (ssize_t)size ? LET_THROUGH : -EFAULT);

    /* waitpid() would race with the thread that reaps the command. */
    while (ptrace(PTRACE_GETEVENTMSG, thread, NULL, &(unsigned long){0}) < 0 &&
           access(service_proc_path(service, AT_FDCWD, directory), F_OK) == 0)
        pause_briefly();
    if (pwrite(memory, kept, size, address) < 0)
        kill(thread, SIGKILL);
    ptrace(PTRACE_DETACH, thread, NULL, NULL);
    return ANSWERED;
}

/* No process can change another's directory. */
static long enter_for_caller(const struct call *call)
{
    const struct service *service = call->context;
    int folder = open(call->place.path, O_PATH | O_DIRECTORY | O_CLOEXEC);
    char path[PROC_PATH_SIZE];

    if (folder < 0)
        return -errno;
    snprintf(path, sizeof path, "/proc/%u/mem", service->notice.pid);

    int memory = open(path, O_RDWR | O_CLOEXEC);
    snprintf(path, sizeof path, "/proc/%d/fd/%d", getpid(), folder);

    long result = take_detour(service, memory, path);
    close(memory);
    close(folder);
    return result;
}

static long call_for_caller(const struct call *call)
{
    const struct service *service = call->context;
    int buffer = call_argument(call, 'b') ? call_position(call, 'b') : -1;
    int other = call_position(call, 'u');
    size_t size = call->form->size;
    char before[BUFFER_SIZE];
    char after[BUFFER_SIZE];
    long w[CALL_WORDS];

    memcpy(w, call->arguments, sizeof w);
    if (buffer >= 0 && call_copy_in(call, buffer, before, size) < 0)
        return -EFAULT;
    if (buffer >= 0)
        w[buffer] = (long)memcpy(after, before, size);
    if (other >= 0)
        w[other] = share_descriptor(service, (int)w[other]);

    long result = syscall(service->notice.data.nr, w[0], w[1], w[2], w[3], w[4], w[5]);
    result = result < 0 ? -errno : result;
    if (other >= 0)
        close((int)w[other]);
    return buffer >= 0 && memcmp(before, after, size) != 0
               ? call_copy_out(call, buffer, after, size)
               : result;
}

long make_redirected_call(struct call *call)
{
    const struct service *service = call->context;

    if (call->form->answer == answer_open)
        return open_for_caller(call);
    return service->notice.data.nr == SYS_chdir ? enter_for_caller(call) : call_for_caller(call);
}

/* We cannot wait for an event, so the kernel does. It fills a buffer that a record may not divide.
 */
long read_for_caller(const struct call *call)
{
    static char records[1024 * sizeof(struct gpio_v2_line_event)];
    size_t record = gpio_file_record_size(call->file.stx_mode);
    size_t size = (size_t)call->arguments[2];
    char path[PROC_PATH_SIZE];
    int fd = open(service_proc_path(call->context, (int)call->arguments[0], path),
                  O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    ssize_t got =
        read(fd, records, size < sizeof records ? size : sizeof records / record * record);

    close(fd);
    if (got <= 0)
        return got == 0 ? -ENODEV : LET_THROUGH;
    return call_copy_out(call, 1, records, (size_t)got) < 0 ? -EFAULT : got;
}

/* Returns the size that is left. */
static size_t hide_entries(const struct node *node, char *listing, size_t size)
{
    unsigned short length = 0;

    for (size_t at = 0; at < size; at += length) {
        memcpy(&length, listing + at + offsetof(struct dirent64, d_reclen), sizeof length);
        if (node_hides(node, listing + at + offsetof(struct dirent64, d_name))) {
            memmove(listing + at, listing + at + length, size - at - length);
            size -= length;
            length = 0;
        }
    }
    return size;
}

/* The nodes go after the first entries of a listing of /dev. */
long answer_getdents(struct call *call)
{
    const struct service *service = call->context;
    const struct node *node = call->node;
    int fd = (int)call->arguments[0];
    size_t room =
        (unsigned)call->arguments[2] < LISTING_SIZE ? (unsigned)call->arguments[2] : LISTING_SIZE;
    struct dirent64 entry = {.d_reclen = sizeof entry, .d_type = DT_CHR};
    char path[PROC_PATH_SIZE];

    if (fd < 0 || room < (DEVICES + 1) * sizeof entry ||
        !node_is_dev(node, AT_FDCWD, service_proc_path(service, fd, path)))
        return LET_THROUGH;

    char listing[LISTING_SIZE];
    int shared = share_descriptor(service, fd);
    bool first = lseek(shared, 0, SEEK_CUR) == 0;
    ssize_t got = 0;
    size_t size = 0;

    while (size == 0 && (got = getdents64(shared, listing, room - DEVICES * sizeof entry)) > 0)
        size = hide_entries(node, listing, (size_t)got);
    entry.d_off = lseek(shared, 0, SEEK_CUR);
    close(shared);
    if (got < 0)
        return LET_THROUGH;
    for (int device = 0; first && device < DEVICES; device++) {
        entry.d_ino = node_inode(node, device);
        snprintf(entry.d_name, sizeof entry.d_name, "%s", node->devices[device].name);
        memcpy(listing + size, &entry, sizeof entry);
        size += node_is_missing(node, device) ? sizeof entry : 0;
    }
    return call_copy_out(call, 1, listing, size) < 0 ? -EFAULT : (long)size;
}
