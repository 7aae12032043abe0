#include "daemon/clock/census.h"

#include <dirent.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "proto/gpio_file.h"

enum { TEXT_SIZE = 8192, MAX_PROCESSES = 4096 };

struct walk {
    struct census *census;
    pid_t root;
    pid_t processes[MAX_PROCESSES];
    size_t count;
};

/* Empty if the thread has gone. */
static const char *read_entry(pid_t process, pid_t thread, const char *name, char *text,
                              size_t size)
{
    snprintf(text, size, "/proc/%d/task/%d/%s", process, thread, name);

    int fd = open(text, O_RDONLY | O_CLOEXEC);
    ssize_t got = fd < 0 ? 0 : read(fd, text, size - 1);
    if (fd >= 0)
        close(fd);
    text[got > 0 ? got : 0] = '\0';
    return text;
}

static const char *value_of(const char *status, const char *key)
{
    const char *found = strstr(status, key);

    return found ? found + strlen(key) : "";
}

static void name_thread(char name[48], const char *status, pid_t thread)
{
    const char *value = value_of(status, "Name:\t");

    snprintf(name, 48, "%.*s (%d)", (int)strcspn(value, "\n"), value, thread);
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
        found = true;
    }
    return found;
}

/* A thread shows as asleep a little before it is. Asked for its call, the kernel tells the truth.
 */
static bool is_blocked(const struct walk *walk, pid_t process, pid_t thread, const char *status)
{
    char text[256];
    char *rest = text;
    bool listed = note_waits(walk->census, thread);

    if (*read_entry(process, thread, "syscall", text, sizeof text) == 'r')
        return false;

    long call = *text ? strtol(text, &rest, 10) : -1;
    if (thread == walk->root)
        return is_signal_wait(call);
    if ((call == SYS_nanosleep || call == SYS_clock_nanosleep) && !strstr(status, "\tqemu-"))
        name_thread(walk->census->on_wall, status, thread);
    return listed || judge_call(walk, process, call, strtol(rest, NULL, 16));
}

/* A thread that a debugger has stopped is not waiting. One that has ended, or had SIGSTOP, is. */
static bool count_thread(const struct walk *walk, pid_t process, pid_t thread, long *threads)
{
    struct census *census = walk->census;
    char status[TEXT_SIZE];
    char state =
        *value_of(read_entry(process, thread, "status", status, sizeof status), "State:\t");
    uint64_t switches = strtoull(value_of(status, "\nvoluntary_ctxt_switches:"), NULL, 10) +
                        strtoull(value_of(status, "\nnonvoluntary_ctxt_switches:"), NULL, 10);

    *threads = strtol(value_of(status, "\nThreads:"), NULL, 10);
    census->signature = (census->signature * 1000003 + (uint64_t)thread) * 1000003 + switches;
    if (state == 'S' ? !census->thorough || is_blocked(walk, process, thread, status)
                     : !state || (thread != walk->root && strchr("TZX", state)))
        return true;
    name_thread(census->busy, status, thread);
    return false;
}

/* With more than there is room for, it is not known that they all wait. */
static bool add_children(struct walk *walk, pid_t process, pid_t thread)
{
    char text[TEXT_SIZE];
    char *rest = text;

    if (strlen(read_entry(process, thread, "children", text, sizeof text)) > TEXT_SIZE / 2 - 16)
        return false;
    for (long child = 0; (child = strtol(rest, &rest, 10)) > 0 && walk->count < MAX_PROCESSES;) {
        if (child != walk->census->page->daemon)
            walk->processes[walk->count++] = (pid_t)child;
    }
    return walk->count < MAX_PROCESSES;
}

static bool count_process(struct walk *walk, pid_t process)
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
        if (!count_process(&walk, walk.processes[i]))
            return false;
    }
    return true;
}

bool census_count_job(struct census *census, pid_t thread)
{
    struct walk walk;

    walk.census = census;
    walk.root = 0;
    return thread > 0 && count_thread(&walk, getpid(), thread, &(long){0});
}

const char *census_lack(pid_t root)
{
    char text[256];

    snprintf(text, sizeof text, "/proc/%d/task/%d/children", root, root);
    if (access(text, R_OK) < 0)
        return "/proc does not list its children; that takes CONFIG_PROC_CHILDREN";
    return *read_entry(root, root, "syscall", text, sizeof text)
               ? NULL
               : "/proc does not say what it is blocked in; kernel.yama.ptrace_scope must be 0 or "
                 "1";
}
