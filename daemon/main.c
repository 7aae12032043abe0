/* vi2cd: one board, served until SIGINT or SIGTERM. */
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include "common/files/output_file.h"
#include "common/text/log.h"
#include "daemon/board_file/board_file.h"
#include "daemon/clock/timekeeper.h"
#include "daemon/lines/gpio.h"
#include "daemon/options.h"
#include "daemon/ports/bridge/bridge.h"
#include "daemon/ports/socket/server.h"
#include "daemon/ports/socket/socket_file.h"
#include "daemon/ports/usbip/usbip.h"
#include "daemon/ports/web/web.h"
#include "daemon/state/keeper.h"
#include "daemon/trace/follower.h"

struct stop_signals {
    int fd; /* after the first, it is readable once a second has come */
    bool came;
};

static void on_signal(evutil_socket_t fd, short events, void *context)
{
    struct stop_signals *stop = context;
    struct signalfd_siginfo first;

    (void)events;
    stop->came = read(fd, &first, sizeof first) > 0;
}

/* No handler, since ThreadSanitizer puts handlers off and can lose the signal. */
static int open_stop_signals(void)
{
    sigset_t signals;

    sigemptyset(&signals);
    sigaddset(&signals, SIGINT);
    sigaddset(&signals, SIGTERM);
    sigprocmask(SIG_BLOCK, &signals, NULL);
    return signalfd(-1, &signals, SFD_CLOEXEC);
}

static bool run_loop(struct event_base *base, const struct live_board *live, struct server *server,
                     const struct stop_signals *stop)
{
    while (!stop->came) {
        bool busy = server_poll(server);

        busy |= timekeeper_poll(live->timekeeper);
        if (event_base_loop(base, EVLOOP_ONCE | (busy ? EVLOOP_NONBLOCK : 0)) < 0)
            return false;
    }
    return true;
}

/* As sd_notify(3) does, so that `systemctl start` returns once the bus is there. */
static void notify_systemd(void)
{
    static const char ready[] = "READY=1";
    const char *path = getenv("NOTIFY_SOCKET");
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    int fd = path && strlen(path) <= sizeof address.sun_path
                 ? socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0)
                 : -1;

    if (fd < 0)
        return;

    char *end = mempcpy(address.sun_path, path, strlen(path));
    if (*path == '@')
        *address.sun_path = '\0';
    sendto(fd, ready, strlen(ready), 0, (struct sockaddr *)&address,
           (socklen_t)(end - (char *)&address));
    close(fd);
}

static void announce(const struct options *options, const char *path, const struct usbip *usbip)
{
    if (options->ready_fd < 0) {
        log_line("ready on %s%s%s", path, usbip ? ", and USB/IP on " : "",
                 usbip ? usbip_address(usbip) : "");
        notify_systemd();
        return;
    }
    dprintf(options->ready_fd, "ready\n");
    close(options->ready_fd);
}

static bool serve_clients(struct event_base *base, struct live_board *live,
                          const struct options *options, const struct socket_file *socket,
                          const struct stop_signals *stop, struct trace_file **trace)
{
    struct server *server = server_new(base, live, socket->fd);
    struct usbip *usbip =
        server && options->usbip.size ? usbip_new(base, live, &options->usbip) : NULL;
    bool served = server && (usbip || !options->usbip.size);
    struct web *web =
        served && options->http ? web_new(base, live, &options->http_address, options->http) : NULL;

    served = served && (web || !options->http);

    /* Last, so that a daemon that cannot start leaves an old trace alone. */
    *trace = served && options->trace ? trace_file_open(live, options->trace) : NULL;
    served = served && (*trace || !options->trace);
    if (served)
        announce(options, socket->address.sun_path, usbip);
    if (!server || (served && !run_loop(base, live, server, stop))) {
        log_line("the event loop failed");
        served = false;
    }
    usbip_free(usbip);
    server_free(server);
    web_finish(served ? web : NULL, base, options->ready_fd >= 0);
    web_free(web);
    return served;
}

static bool serve(struct event_base *base, struct vi2c_board *board, struct wiring *wiring,
                  const struct options *options, const struct stop_signals *stop)
{
    struct bridge *bridges[MAX_BRIDGES] = {0};
    struct trace_file *trace = NULL;
    struct socket_file socket;
    struct live_board live;

    if (!socket_file_listen(&socket, options->socket))
        return false;

    bool served = live_board_start(&live, board, options->clock) &&
                  gpio_start(base, &live, wiring) &&
                  (options->clock != VIRTUAL_CLOCK || timekeeper_start(base, &live));
    if (!served)
        log_line("out of memory or descriptors");

    struct keeper *keeper = served && options->state ? keeper_start(&live, options->state) : NULL;
    served = served && (keeper || !options->state);
    for (size_t i = 0; served && i < options->bridge_count; i++)
        served = (bridges[i] = bridge_open(base, &live, &options->bridges[i])) != NULL;
    served = served && serve_clients(base, &live, options, &socket, stop, &trace);
    for (size_t i = 0; i < options->bridge_count; i++)
        bridge_close(bridges[i]);
    served = keeper_stop(keeper) && served;
    served = trace_file_close(trace, stop->fd) && served;
    live_board_stop(&live);
    timekeeper_stop(&live);
    gpio_stop(&live);
    socket_file_close(&socket);
    return served;
}

static void allow_more_descriptors(void)
{
    struct rlimit limit;

    if (getrlimit(RLIMIT_NOFILE, &limit) == 0) {
        limit.rlim_cur = limit.rlim_max;
        setrlimit(RLIMIT_NOFILE, &limit);
    }
}

int main(int argc, char **argv)
{
    struct options options = {.ready_fd = -1};

    log_set_program("vi2cd");
    output_hold_closed_streams();

    int status = options_parse(argc, argv, &options);
    if (status != CONTINUE)
        return status;

    /* A closed pipe or a full `ulimit -f` is an error to report. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);

    struct port_choices choices = {0};
    struct vi2c_board *board =
        options.board ? board_file_load(options.board, &choices) : vi2c_board_new_default();
    if (!board || !plan_ports(options.bridges, options.bridge_count, board, &choices)) {
        board_free_with_clips(board);
        return EXIT_FAILURE;
    }

    struct event_base *base = event_base_new();
    struct stop_signals signals = {open_stop_signals()};
    struct event *stop =
        base && signals.fd >= 0 ? event_new(base, signals.fd, EV_READ, on_signal, &signals) : NULL;

    choices.wiring.offered |= options.gpio;
    allow_more_descriptors();
    status = EXIT_FAILURE;
    if (!stop || event_add(stop, NULL) < 0)
        log_line("cannot set up the event loop");
    else if (serve(base, board, &choices.wiring, &options, &signals))
        status = EXIT_SUCCESS;

    if (stop)
        event_free(stop);
    if (signals.fd >= 0)
        close(signals.fd);
    if (base)
        event_base_free(base);
    board_free_with_clips(board);
    return status;
}
