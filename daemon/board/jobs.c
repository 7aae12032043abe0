#include "daemon/board/jobs.h"

#include <errno.h>
#include <fcntl.h>
#include <malloc.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <unistd.h>

#include "daemon/media/clip_store.h"

enum { PIPE_BYTES = 1 << 20, STACK_BYTES = 2 << 20, LARGE_BLOCK_BYTES = 128 << 10, NICENESS = 5 };

struct jobs {
    int stop;
    struct slot {
        struct job job;
        pthread_t thread;
        _Atomic pid_t id;
        bool started;
        atomic_bool finished;
    } slots[MAX_JOBS];
};

struct jobs *jobs_new(void)
{
    struct jobs *jobs = calloc(1, sizeof *jobs);

    /*
     * Left to adapt, glibc would keep a finished job's frames, and an idle daemon would stay large.
     */
    mallopt(M_MMAP_THRESHOLD, LARGE_BLOCK_BYTES);
    if (jobs)
        jobs->stop = eventfd(0, EFD_CLOEXEC);
    if (jobs && jobs->stop < 0) {
        free(jobs);
        return NULL;
    }
    return jobs;
}

void job_give_verdict(const struct job *job, const char *sentence)
{
    if (job->input >= 0)
        send(job->input, sentence, strlen(sentence) + 1, MSG_DONTWAIT | MSG_NOSIGNAL);
}

static void join(struct slot *slot)
{
    if (slot->started)
        pthread_join(slot->thread, NULL);
    slot->started = false;
}

void jobs_free(struct jobs *jobs)
{
    if (!jobs)
        return;
    eventfd_write(jobs->stop, 1);
    for (size_t i = 0; i < MAX_JOBS; i++)
        join(&jobs->slots[i]);
    close(jobs->stop);
    free(jobs);
}

static void end_job(struct slot *slot)
{
    const struct job *job = &slot->job;

    clip_release(snapshot_clip(&job->snapshot));
    if (job->input >= 0)
        close(job->input);

    /* First, so that a client that has seen the end of one job finds room for the next. */
    slot->finished = true;
    close(job->leash.output);
}

static void *run_job(void *context)
{
    struct slot *slot = context;

    slot->id = gettid();

    /* On Linux this is the thread's own. */
    setpriority(PRIO_PROCESS, (id_t)gettid(), getpriority(PRIO_PROCESS, 0) + NICENESS);
    slot->job.run(&slot->job);
    end_job(slot);
    return NULL;
}

static int start_thread(struct slot *slot)
{
    pthread_attr_t attributes;

    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_BYTES);

    int error = pthread_create(&slot->thread, &attributes, run_job, slot);
    pthread_attr_destroy(&attributes);
    slot->started = error == 0;
    return error;
}

int jobs_start(struct jobs *jobs, const struct job *job)
{
    struct slot *slot = jobs->slots;
    int ends[2];

    while (slot < jobs->slots + MAX_JOBS && slot->started && !slot->finished)
        slot++;

    int error = slot == jobs->slots + MAX_JOBS ? EBUSY : pipe2(ends, O_CLOEXEC) < 0 ? errno : 0;
    if (error) {
        if (job->input >= 0)
            close(job->input);
        return -error;
    }
    fcntl(ends[1], F_SETFL, O_NONBLOCK);
    fcntl(ends[1], F_SETPIPE_SZ, PIPE_BYTES);

    join(slot);
    slot->job = *job;
    slot->job.leash = (struct leash){jobs->stop, ends[1]};
    slot->finished = false;
    slot->id = 0;
    clip_hold(snapshot_clip(&job->snapshot));
    error = start_thread(slot);
    if (!error)
        return ends[0];
    end_job(slot);
    close(ends[0]);
    return -error;
}

size_t jobs_list_threads(const struct jobs *jobs, pid_t threads[MAX_JOBS])
{
    size_t count = 0;

    for (const struct slot *slot = jobs->slots; slot < jobs->slots + MAX_JOBS; slot++) {
        if (slot->started && !slot->job.endless)
            threads[count++] = slot->id;
    }
    return count;
}
