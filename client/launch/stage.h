/*
 * What `vi2c run` sets up around its command: a private folder, and a daemon.
 *
 * A keeper process owns the folder and the daemon, and clears both away when we ask, or when
 * its socket to us closes. That happens however we end, SIGKILL included.
 */
#ifndef CLIENT_LAUNCH_STAGE_H
#define CLIENT_LAUNCH_STAGE_H

#include <limits.h>
#include <stdbool.h>
#include <sys/types.h>

struct stage_plan {
    const char *socket; /* of a daemon to join; NULL starts one */
    const char *board;
    const char *clock;
    const char *trace;
    const char *http; /* empty for the usual address */
    bool gpio;        /* the daemon is to offer GPIO lines, even if its board has none */
};

struct stage {
    char folder[96];
    char socket[PATH_MAX];
    pid_t keeper;
    int lifeline;
};

/* Says why it fails. Close the stage either way. */
bool stage_open(struct stage *stage, const struct stage_plan *plan);

/*
 * Returns once the daemon and the folder are gone. The daemon first waits for its trace's reader,
 * unless a signal tells us to end. False if the daemon failed, which has been said.
 */
bool stage_close(struct stage *stage);

/* A file of ours, by its path from this program's folder. False after saying why. */
bool find_beside_us(const char *relative, char found[PATH_MAX]);

/* For the folder's contents too. The first says what failed, by errno, and returns false. */
bool stage_failed(const char *action, const char *object);
__attribute__((format(printf, 2, 3))) const char *make_path(char path[PATH_MAX], const char *format,
                                                            ...);

/* LD_PRELOAD has no quoting. */
#define PRELOAD_SEPARATORS " :"

#endif
