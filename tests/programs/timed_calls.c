/* On the virtual clock, each way of waiting must move time by exactly as much as it was asked to.
 */
#include <errno.h>
#include <linux/futex.h>
#include <poll.h>
#include <pthread.h>
#include <semaphore.h>
#include <setjmp.h>
#include <signal.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/epoll.h>
#include <sys/select.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <sys/timerfd.h>
#include <threads.h>
#include <time.h>
#include <unistd.h>

/* On the wall, the program would take days. */
enum { HOUR_S = 3600, HOUR_MS = HOUR_S * 1000, TICK_NS = 100 };
#define HOUR_NS INT64_C(3600000000000)
#define HOUR (&(struct timespec){HOUR_S})

static unsigned calls, wrong;
static volatile sig_atomic_t signals;
static sem_t fired;

static int64_t now_ns(clockid_t clock)
{
    struct timespec now;

    clock_gettime(clock, &now);
    return (int64_t)now.tv_sec * 1000000000 + now.tv_nsec;
}

static void judge(const char *what, bool right, int64_t took_ns, int64_t wanted_ns)
{
    calls++;
    wrong += !right || took_ns != wanted_ns;
    if (!right || took_ns != wanted_ns)
        printf("%s: %s after %lld ns\n", what, right ? "true" : "false", (long long)took_ns);
}

/* The second reading takes a tick. */
#define TAKES(duration_ns, outcome)                                                                \
    do {                                                                                           \
        int64_t began_ns = now_ns(CLOCK_MONOTONIC);                                                \
        bool right = (outcome);                                                                    \
        judge(#outcome, right, now_ns(CLOCK_MONOTONIC) - began_ns - TICK_NS, duration_ns);         \
    } while (0)

/* So does finding the deadline. */
#define UNTIL_AN_HOUR(outcome) TAKES(HOUR_NS + TICK_NS, outcome)

static struct timespec *in_an_hour(clockid_t clock)
{
    static struct timespec deadline;

    clock_gettime(clock, &deadline);
    deadline.tv_sec += HOUR_S;
    return &deadline;
}

static void try_readings(void)
{
    struct timeval day;
    struct timespec utc;

    TAKES(TICK_NS, now_ns(CLOCK_BOOTTIME) < HOUR_NS);
    TAKES(2 * (int64_t)TICK_NS, now_ns(CLOCK_MONOTONIC_RAW) < now_ns(CLOCK_MONOTONIC_COARSE));
    TAKES(2 * (int64_t)TICK_NS, gettimeofday(&day, NULL) == 0 && day.tv_sec == time(NULL));
    TAKES(TICK_NS, timespec_get(&utc, TIME_UTC) && utc.tv_sec == day.tv_sec);
    TAKES(0, now_ns(CLOCK_PROCESS_CPUTIME_ID) > 0);
}

static void try_sleeps(void)
{
    TAKES(HOUR_NS, sleep(HOUR_S) == 0);
    TAKES(HOUR_NS, usleep(HOUR_S * 1000000U) == 0);
    TAKES(1, nanosleep(&(struct timespec){0, 1}, NULL) == 0);
    TAKES(0, nanosleep(&(struct timespec){0, 1000000000}, NULL) < 0 && errno == EINVAL);
    TAKES(HOUR_NS, thrd_sleep(HOUR, NULL) == 0);
    TAKES(HOUR_NS, clock_nanosleep(CLOCK_REALTIME, 0, HOUR, NULL) == 0);
    UNTIL_AN_HOUR(
        !clock_nanosleep(CLOCK_REALTIME, TIMER_ABSTIME, in_an_hour(CLOCK_REALTIME), NULL));
    UNTIL_AN_HOUR(
        !clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, in_an_hour(CLOCK_MONOTONIC), NULL));
}

static void try_polls(void)
{
    struct epoll_event event = {EPOLLIN | EPOLLET};
    struct timeval left = {HOUR_S};
    int epoll = epoll_create1(0);
    int ends[2] = {-1, -1};
    fd_set set;

    TAKES(0, pipe(ends) == 0 && epoll_ctl(epoll, EPOLL_CTL_ADD, ends[0], &event) == 0);

    struct pollfd file = {ends[0], POLLIN, 0};
    FD_ZERO(&set);
    FD_SET(ends[0], &set);
    TAKES(HOUR_NS, poll(&file, 1, HOUR_MS) == 0);
    TAKES(TICK_NS, poll(&file, 1, 0) == 0);
    TAKES(HOUR_NS, ppoll(&file, 1, HOUR, NULL) == 0);
    TAKES(HOUR_NS, select(ends[0] + 1, &set, NULL, NULL, &left) == 0 && left.tv_sec == 0 &&
                       !FD_ISSET(ends[0], &set));
    TAKES(HOUR_NS, pselect(0, NULL, NULL, NULL, HOUR, NULL) == 0);
    TAKES(HOUR_NS, epoll_wait(epoll, &event, 1, HOUR_MS) == 0);
    TAKES(HOUR_NS, epoll_pwait(epoll, &event, 1, HOUR_MS, NULL) == 0);

    FD_SET(ends[0], &set);
    TAKES(0, write(ends[1], "", 1) == 1 && poll(&file, 1, HOUR_MS) == 1);
    TAKES(0, pselect(ends[0] + 1, &set, NULL, NULL, HOUR, NULL) == 1 && FD_ISSET(ends[0], &set));
    TAKES(0, epoll_wait(epoll, &event, 1, -1) == 1);
}

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_rwlock_t rwlock = PTHREAD_RWLOCK_INITIALIZER;

static void *hold_locks(void *unused)
{
    pthread_mutex_lock(&mutex);
    pthread_rwlock_wrlock(&rwlock);
    sem_post(&fired);
    sleep(100 * HOUR_S);
    pthread_rwlock_unlock(&rwlock);
    pthread_mutex_unlock(&mutex);
    return unused;
}

/* A wait on a condition may end early, and must then be made again. */
static int wait_out(pthread_cond_t *condition, const struct timespec *deadline, bool clocked)
{
    int result = 0;

    while (result == 0)
        result = clocked ? pthread_cond_clockwait(condition, &mutex, CLOCK_MONOTONIC, deadline)
                         : pthread_cond_timedwait(condition, &mutex, deadline);
    return result;
}

static bool futex_times_out(void)
{
    long result = 0;

    while (result == 0)
        result = syscall(SYS_futex, &(int){0}, FUTEX_WAIT_PRIVATE, 0, (long[]){HOUR_S, 0});
    return errno == ETIMEDOUT;
}

static void try_locks(void)
{
    pthread_cond_t condition = PTHREAD_COND_INITIALIZER;
    pthread_t holder;
    sigset_t all;

    /* The daemon's signal must get through in spite of this. */
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, NULL);
    pthread_mutex_lock(&mutex);
    UNTIL_AN_HOUR(wait_out(&condition, in_an_hour(CLOCK_REALTIME), false) == ETIMEDOUT);
    UNTIL_AN_HOUR(wait_out(&condition, in_an_hour(CLOCK_MONOTONIC), true) == ETIMEDOUT);
    pthread_mutex_unlock(&mutex);
    UNTIL_AN_HOUR(sem_timedwait(&fired, in_an_hour(CLOCK_REALTIME)) < 0 && errno == ETIMEDOUT);
    TAKES(HOUR_NS, futex_times_out());
    TAKES(HOUR_NS, sigtimedwait(&all, NULL, HOUR) < 0 && errno == EAGAIN);

    TAKES(0, pthread_create(&holder, NULL, hold_locks, NULL) == 0 && sem_wait(&fired) == 0);
    UNTIL_AN_HOUR(pthread_mutex_timedlock(&mutex, in_an_hour(CLOCK_REALTIME)) == ETIMEDOUT);
    UNTIL_AN_HOUR(pthread_rwlock_timedrdlock(&rwlock, in_an_hour(CLOCK_REALTIME)) == ETIMEDOUT);
    UNTIL_AN_HOUR(pthread_timedjoin_np(holder, NULL, in_an_hour(CLOCK_REALTIME)) == ETIMEDOUT);
    pthread_join(holder, NULL);
    pthread_sigmask(SIG_UNBLOCK, &all, NULL);
}

static void count_signal(int number)
{
    (void)number;
    signals++;
}

static void post(union sigval value)
{
    sem_post(value.sival_ptr);
}

static void try_timers(void)
{
    struct itimerspec hourly = {{HOUR_S}, {HOUR_S}};
    struct sigevent in_thread = {{.sival_ptr = &fired}, .sigev_notify = SIGEV_THREAD};
    struct timespec left = {0};
    int file = timerfd_create(CLOCK_MONOTONIC, 0);
    uint64_t count = 0;
    timer_t timer = NULL;

    sigaction(SIGALRM, &(struct sigaction){.sa_handler = count_signal}, NULL);
    TAKES(HOUR_NS, alarm(HOUR_S) == 0 && pause() < 0 && signals == 1);
    TAKES(HOUR_NS, alarm(HOUR_S) == 0 && nanosleep(&(struct timespec){HOUR_S + 7}, &left) < 0 &&
                       errno == EINTR && left.tv_sec == 7);
    TAKES(HOUR_NS, alarm(HOUR_S + 9) == 0 && sleep(HOUR_S) == 0 && alarm(0) == 9);
    TAKES(2 * HOUR_NS, !setitimer(ITIMER_REAL, &(struct itimerval){{HOUR_S}, {HOUR_S}}, NULL) &&
                           pause() + pause() == -2 && alarm(0) == HOUR_S && signals == 4);
    TAKES(HOUR_NS, !timer_create(CLOCK_REALTIME, NULL, &timer) &&
                       !timer_settime(timer, 0, &hourly, NULL) && pause() < 0 &&
                       !timer_delete(timer));
    in_thread.sigev_notify_function = post;
    TAKES(2 * HOUR_NS, !timer_create(CLOCK_MONOTONIC, &in_thread, &timer) &&
                           !timer_settime(timer, 0, &hourly, NULL) &&
                           sem_wait(&fired) + sem_wait(&fired) == 0 && !timer_delete(timer));
    TAKES(HOUR_NS,
          !timerfd_settime(file, 0, &hourly, NULL) && read(file, &count, 8) == 8 && count == 1);
    TAKES(3 * HOUR_NS + 1, !nanosleep(&(struct timespec){3L * HOUR_S, 1}, NULL) &&
                               read(file, &count, 8) == 8 && count == 3);
    TAKES(0, !timerfd_gettime(file, &hourly) && hourly.it_value.tv_sec == HOUR_S - 1);
    close(file);
}

static sigjmp_buf escape;

static void jump_out(int number)
{
    siglongjmp(escape, number); // NOLINT(bugprone-signal-handler,cert-sig30-c)
}

static bool sleep_until_thrown_out(void)
{
    signal(SIGALRM, jump_out);
    if (!sigsetjmp(escape, true) && alarm(1) == 0)
        sleep(2);
    return signal(SIGALRM, count_signal) == jump_out;
}

static bool fires_together(int one, int other)
{
    struct itimerspec soon = {.it_value = {0, 1000}};

    return !timerfd_settime(one, 0, &soon, NULL) && !timerfd_settime(other, 0, &soon, NULL) &&
           poll((struct pollfd[]){{one, POLLIN, 0}, {other, POLLIN, 0}}, 2, -1) == 2;
}

static bool forgets_closed_files(void)
{
    bool fine = true;

    for (int i = 0; i < 1100; i++) {
        int file = timerfd_create(CLOCK_MONOTONIC, 0);

        fine &=
            !timerfd_settime(file, 0, &(struct itimerspec){.it_value = {1}}, NULL) && !close(file);
    }
    return fine;
}

static bool counts_overruns(void)
{
    timer_t timer = NULL;
    sigset_t held;

    sigemptyset(&held);
    sigaddset(&held, SIGRTMIN);
    sigprocmask(SIG_BLOCK, &held, NULL);
    return !timer_create(CLOCK_MONOTONIC, &(struct sigevent){.sigev_signo = SIGRTMIN}, &timer) &&
           !timer_settime(timer, 0, &(struct itimerspec){{1}, {1}}, NULL) && !sleep(10) &&
           sigwaitinfo(&held, NULL) > 0 && timer_getoverrun(timer) == 9 && !timer_delete(timer);
}

static void try_oddities(void)
{
    int files[] = {timerfd_create(CLOCK_MONOTONIC, 0), timerfd_create(CLOCK_REALTIME, 0)};

    for (int i = 0; i < 100; i++) {
        TAKES(1000, fires_together(files[0], files[1]));
        TAKES(1000, ualarm(1, 0) == 0 && usleep(1) == 0);
    }
    TAKES(HOUR_NS + 1000000000, sleep_until_thrown_out() && alarm(HOUR_S) == 0 && pause() < 0);
    TAKES(INT64_C(10000000000), counts_overruns());
    TAKES(0, forgets_closed_files());

    /* A deadline by the wrong clock is long past, as on Linux. */
    TAKES(2 * (int64_t)TICK_NS, sem_timedwait(&fired, in_an_hour(CLOCK_MONOTONIC)) < 0);
    TAKES(0, clock_nanosleep(CLOCK_MONOTONIC_RAW, 0, HOUR, NULL) != 0);
}

/* A loop of readings is a wait too, and a timer ends it at the same count every time. */
static void try_spinning(void)
{
    long readings = 0;

    signals = 0;
    ualarm(1000, 0);
    while (!signals && now_ns(CLOCK_MONOTONIC))
        readings++;
    judge("a spin until the alarm", true, readings * TICK_NS, 1000000);
}

int main(void)
{
    sem_init(&fired, 0, 0);
    try_readings();
    try_sleeps();
    try_polls();
    try_locks();
    try_timers();
    try_spinning();
    try_oddities();
    printf("%u calls, %u wrong\n", calls, wrong);
    return wrong ? EXIT_FAILURE : EXIT_SUCCESS;
}
