/* vi2cd: one board, served until SIGINT or SIGTERM. */
#include <getopt.h>
#include <limits.h>
#include <signal.h>
#include <stdlib.h>
#include <strings.h>
#include <sys/resource.h>

#include "daemon/board_file.h"
#include "daemon/log.h"
#include "daemon/server.h"
#include "daemon/socket_file.h"
#include "daemon/usbip/usbip.h"
#include "proto/quantity.h"

enum { EXIT_USAGE = 2, CONTINUE = -1 };

static const char usage[] =
    "Usage: vi2cd [OPTIONS]\n"
    "\n"
    "Serves a board of simulated video chips until SIGINT or SIGTERM.\n"
    "\n"
    "  --board FILE         the chips and their pins (default: all five chips)\n"
    "  --clock real|manual  follow the wall (default), or move only by `vi2c step` and bus "
    "traffic\n"
    "  --socket PATH        where to listen (default: $VI2C_SOCKET, else a path of your own)\n"
    "  --usbip[=HOST:PORT]  be an i2c-tiny-usb adapter for `usbip attach -b 1-1` "
    "(default: " USBIP_DEFAULT_ADDRESS ")\n"
    "  --ready-fd N         once serving, write a line to descriptor N, not to standard error\n"
    "  --help, --version\n";

struct options {
    const char *board;
    const char *socket;
    bool manual;
    struct tcp_address usbip; /* of size 0 if it is off */
    int ready_fd;
};

static int wrong_call(const char *problem, const char *word)
{
    log_line("%s \"%s\"; see vi2cd --help", problem, word);
    return EXIT_USAGE;
}

/* Returns CONTINUE or an exit status. */
static int parse_options(int argc, char **argv, struct options *options)
{
    static const struct option known[] = {
        {"board", required_argument, NULL, 'b'},    {"clock", required_argument, NULL, 'c'},
        {"socket", required_argument, NULL, 's'},   {"usbip", optional_argument, NULL, 'u'},
        {"ready-fd", required_argument, NULL, 'r'}, {"help", no_argument, NULL, 'h'},
        {"version", no_argument, NULL, 'V'},        {0}};
    uint64_t fd = 0;

    for (int option = 0; (option = getopt_long(argc, argv, ":h", known, NULL)) != -1;) {
        switch (option) {
        case 'b':
            options->board = optarg;
            break;
        case 'c':
            options->manual = strcasecmp(optarg, "manual") == 0;
            if (!options->manual && strcasecmp(optarg, "real") != 0)
                return wrong_call("--clock is real or manual, not", optarg);
            break;
        case 's':
            options->socket = optarg;
            break;
        case 'u':
            if (!tcp_parse_address(optarg ? optarg : "", USBIP_DEFAULT_ADDRESS, &options->usbip))
                return wrong_call("--usbip takes HOST:PORT, as in --usbip=" USBIP_DEFAULT_ADDRESS
                                  ", not",
                                  optarg);
            break;
        case 'r':
            if (!parse_integer(optarg, &fd) || fd > INT_MAX)
                return wrong_call("--ready-fd is a descriptor's number, not", optarg);
            options->ready_fd = (int)fd;
            break;
        case 'h':
        case 'V':
            fputs(option == 'h' ? usage : "vi2cd " VI2C_VERSION "\n", stdout);
            return EXIT_SUCCESS;
        default:
            return wrong_call(option == ':' ? "a value must follow" : "unknown option",
                              argv[optind - 1]);
        }
    }
    return optind < argc ? wrong_call("unexpected argument", argv[optind]) : CONTINUE;
}

static void on_signal(evutil_socket_t signal, short events, void *context)
{
    (void)signal;
    (void)events;
    *(bool *)context = true;
}

static bool run_loop(struct event_base *base, struct server *server, const bool *stopping)
{
    while (!*stopping) {
        if (event_base_loop(base, EVLOOP_ONCE | (server_poll(server) ? EVLOOP_NONBLOCK : 0)) < 0)
            return false;
    }
    return true;
}

static void announce(const struct options *options, const char *path, const struct usbip *usbip)
{
    if (options->ready_fd < 0) {
        log_line("ready on %s%s%s", path, usbip ? ", and USB/IP on " : "",
                 usbip ? usbip_address(usbip) : "");
        return;
    }
    dprintf(options->ready_fd, "ready\n");
    close(options->ready_fd);
}

static bool serve(struct event_base *base, struct vi2c_board *board, const struct options *options,
                  const bool *stopping)
{
    struct socket_file socket;

    if (!socket_file_listen(&socket, options->socket))
        return false;

    struct rig rig;
    struct server *server =
        rig_start(&rig, board, options->manual) ? server_new(base, &rig, socket.fd) : NULL;
    struct usbip *usbip =
        server && options->usbip.size ? usbip_new(base, &rig, &options->usbip) : NULL;
    bool served = server && (usbip || !options->usbip.size);
    if (served)
        announce(options, socket.address.sun_path, usbip);
    if (!server || (served && !run_loop(base, server, stopping))) {
        log_line("the event loop failed");
        served = false;
    }
    usbip_free(usbip);
    server_free(server);
    rig_stop(&rig);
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
    int status = parse_options(argc, argv, &options);

    if (status != CONTINUE)
        return status;

    /* A closed pipe or a full `ulimit -f` is an error to report. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);

    struct vi2c_board *board =
        options.board ? board_file_load(options.board) : vi2c_board_new_default();
    if (!board)
        return EXIT_FAILURE;

    bool stopping = false;
    struct event_base *base = event_base_new();
    struct event *signals[] = {evsignal_new(base, SIGINT, on_signal, &stopping),
                               evsignal_new(base, SIGTERM, on_signal, &stopping)};

    allow_more_descriptors();
    status = EXIT_FAILURE;
    if (!base || !signals[0] || !signals[1] || event_add(signals[0], NULL) < 0 ||
        event_add(signals[1], NULL) < 0)
        log_line("cannot set up the event loop");
    else if (serve(base, board, &options, &stopping))
        status = EXIT_SUCCESS;

    for (size_t i = 0; i < COUNT_OF(signals); i++) {
        if (signals[i])
            event_free(signals[i]);
    }
    if (base)
        event_base_free(base);
    rig_free_board(board);
    return status;
}
