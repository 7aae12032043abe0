#include "daemon/clock/census.h"

#include <dirent.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#include "proto/gpio_file.h"

enum { TEXT_SIZE = 4096, MAX_PROCESSES = 4096 };
enum thread_file { STAT, SYSCALL, CHILDREN };

struct walk {
    struct census *census;
    pid_t root;
    pid_t processes[MAX_PROCESSES];
    size_t count;
};

static void close_files(struct thread_files *files)
{
    for (int i = 0; files->thread && i < THREAD_FILES; i++) {
        if (files->fds[i] >= 0)
            close(files->fds[i]);
    }
    *files = (struct thread_files){0, {-1, -1, -1}};
}

void census_files_close(struct census_files *files)
{
    for (size_t i = 0; i < CACHED_THREADS; i++)
        close_files(&files->threads[i]);
}

static int open_file(pid_t process, pid_t thread, enum thread_file file)
{
    static const char *const names[] = {"stat", "syscall", "children"};
    char path[64];

    snprintf(path, sizeof path, "/proc/%d/task/%d/%s", process, thread, names[file]);
    return open(path, O_RDONLY | O_CLOEXEC);
}

/* Empty if the thread has gone. A file that was kept may be of an earlier thread with that id. */
static const char *read_file(const struct walk *walk, pid_t process, pid_t thread,
                             enum thread_file file, char text[TEXT_SIZE])
{
    struct thread_files *files = &walk->census->files->threads[thread % CACHED_THREADS];
    ssize_t got = files->thread == thread && files->fds[file] >= 0
                      ? pread(files->fds[file], text, TEXT_SIZE - 1, 0)
                      : -1;

    if (got < 0) {
        if (files->thread != thread || files->fds[file] >= 0)
            close_files(files);
        files->thread = thread;
        files->fds[file] = open_file(process, thread, file);
        got = read(files->fds[file], text, TEXT_SIZE - 1);
    }
    text[got > 0 ? got : 0] = '\0';
    return text;
}

/* A thread's stat is its id, its name in brackets, and then fields from the third on. */
static const char *field_of(const char *stat, int number)
{
    const char *at = strrchr(stat, ')');

    for (int field = 2; at && field < number; field++)
        at = strchr(at + 1, ' ');
    return at ? at + 1 : "";
}

static void name_thread(char name[48], const char *stat)
{
    snprintf(name, 48, "process %.*s", (int)(field_of(stat, 3) - stat - 1), stat);
}

static void sign(struct census *census, clockid_t processor_clock)
{
    struct timespec used = {0};

    clock_gettime(processor_clock, &used);
    census->signature = (census->signature + (uint64_t)processor_clock) * 1000003 +
                        (uint64_t)used.tv_sec * 1000000000 + (uint64_t)used.tv_nsec;
}

static bool look_at_file(pid_t process, long fd, struct stat *status)
{
    char path[48];

    snprintf(path, sizeof path, "/proc/%d/fd/%ld", process, fd);
    return stat(path, status) == 0;
}

static bool is_stream_of(pid_t root, int fd, const struct stat *file)
{
    struct stat stream;

    return look_at_file(root, fd, &stream) && stream.st_ino == file->st_ino &&
           stream.st_dev == file->st_dev;
}

static bool is_signal_wait(long call)
{
#ifdef SYS_rt_sigtimedwait_time64
    if (call == SYS_rt_sigtimedwait_time64)
        return true;
#endif
    return call == SYS_rt_sigtimedwait;
}

/* A slow reader of the command's output must not change the command's timing. */
static bool judge_call(const struct walk *walk, pid_t process, long call, long fd)
{
    bool writes = call == SYS_write || call == SYS_writev;
    struct stat file;

    if (!(writes || call == SYS_read || call == SYS_readv) || !look_at_file(process, fd, &file))
        return true;
    if (writes)
        return !is_stream_of(walk->root, STDOUT_FILENO, &file) &&
               !is_stream_of(walk->root, STDERR_FILENO, &file);
    walk->census->heard |= gpio_file_has_mode(file.st_mode) ? gpio_file_bit(file.st_ino) : 0;
    walk->census->hears_input |= is_stream_of(walk->root, STDIN_FILENO, &file);
    return true;
}

static bool note_waits(struct census *census, pid_t thread)
{
    bool found = false;

    for (struct clock_wait *wait = census->page->waits; wait < clock_waits_end(census->page);
         wait++) {
        uint64_t deadline_ns = wait->deadline_ns;

        if (wait->thread != thread || wait->state != ENTRY_READY)
            continue;
        census->deadline_ns = deadline_ns < census->deadline_ns ? deadline_ns : census->deadline_ns;
        census->heard |= wait->heard;
        census->hears_input |= wait->hears_input;
        census->has_sleepers |= deadline_ns != CLOCK_NEVER && !wait->heard;
        found = true;
    }
    return found;
}

/* A thread shows as asleep a little before it is. Asked for its call, the kernel tells the truth.
 */
static bool is_blocked(const struct walk *walk, pid_t process, pid_t thread, const char *stat)
{
    char text[TEXT_SIZE];
    char *rest = text;
    bool listed = note_waits(walk->census, thread);

    if (*read_file(walk, process, thread, SYSCALL, text) == 'r')
        return false;

    long call = *text ? strtol(text, &rest, 10) : -1;
    if (thread == walk->root)
        return is_signal_wait(call);
    if ((call == SYS_nanosleep || call == SYS_clock_nanosleep) && !strstr(stat, "(qemu-"))
        name_thread(walk->census->on_wall, stat);
    return listed || judge_call(walk, process, call, strtol(rest, NULL, 16));
}

/* A thread that a debugger has stopped is not waiting. One that has ended, or had SIGSTOP, is. */
static bool count_thread(const struct walk *walk, pid_t process, pid_t thread, long *threads)
{
    char stat[TEXT_SIZE];
    char state = *field_of(read_file(walk, process, thread, STAT, stat), 3);

    *threads = strtol(field_of(stat, 20), NULL, 10);
    if (state == 'S' ? !walk->census->thorough || is_blocked(walk, process, thread, stat)
                     : !state || (thread != walk->root && strchr("TZX", state)))
        return true;
    name_thread(walk->census->busy, stat);
    return false;
}

/* With more than there is room for, it is not known that they all wait. */
static bool add_children(struct walk *walk, pid_t process, pid_t thread)
{
    char text[TEXT_SIZE];
    char *rest = text;

    if (strlen(read_file(walk, process, thread, CHILDREN, text)) > TEXT_SIZE - 16)
        return false;
    for (long child = 0; (child = strtol(rest, &rest, 10)) > 0 && walk->count < MAX_PROCESSES;) {
        if (child != walk->census->page->daemon)
            walk->processes[walk->count++] = (pid_t)child;
    }
    return walk->count < MAX_PROCESSES;
}

static bool count_threads(struct walk *walk, pid_t process)
{
    char path[32];
    long threads = 0;
    bool waiting =
        count_thread(walk, process, process, &threads) && add_children(walk, process, process);

    if (!waiting || threads <= 1)
        return waiting;
    snprintf(path, sizeof path, "/proc/%d/task", process);

    DIR *folder = opendir(path);
    for (const struct dirent *entry = NULL; folder && waiting && (entry = readdir(folder));) {
        pid_t thread = (pid_t)strtol(entry->d_name, NULL, 10);

        if (thread > 0 && thread != process)
            waiting = count_thread(walk, process, thread, &threads) &&
                      add_children(walk, process, thread);
    }
    if (folder)
        closedir(folder);
    return waiting;
}

bool census_count_command(struct census *census, pid_t root)
{
    struct walk walk;

    walk.census = census;
    walk.root = walk.processes[0] = root;
    walk.count = 1;
    for (size_t i = 0; i < walk.count; i++) {
        clockid_t clock = CLOCK_MONOTONIC; /* if it has just gone, no two signatures agree */

        clock_getcpuclockid(walk.processes[i], &clock);
        sign(census, clock);
        if (!count_threads(&walk, walk.processes[i]))
            return false;
        sign(census, clock);
    }
    return true;
}

bool census_count_job(struct census *census, pid_t thread)
{
    struct walk walk;

    walk.census = census;
    walk.root = 0;
    if (thread <= 0)
        return false;

    /* As pthread_getcpuclockid() makes it. */
    clockid_t clock = (clockid_t)(~(unsigned)thread << 3 | 6);
    sign(census, clock);

    bool waiting = count_thread(&walk, getpid(), thread, &(long){0});
    sign(census, clock);
    return waiting;
}

static bool can_read(pid_t root, enum thread_file file)
{
    int fd = open_file(root, root, file);
    bool readable = fd >= 0 && read(fd, &(char){0}, 1) >= 0;

    if (fd >= 0)
        close(fd);
    return readable;
}

const char *census_lack(pid_t root)
{
    if (!can_read(root, CHILDREN))
        return "/proc does not list its children; that takes CONFIG_PROC_CHILDREN";
    return can_read(root, SYSCALL)
               ? NULL
               : "/proc does not say what it is blocked in; kernel.yama.ptrace_scope must be 0 or "
                 "1";
}
