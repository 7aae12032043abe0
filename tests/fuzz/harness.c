#include "tests/fuzz/harness.h"

#include <errno.h>
#include <ftw.h>
#include <limits.h>
#include <signal.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/un.h>
#include <unistd.h>

#include "daemon/lines/gpio.h"
#include "daemon/requests/reports.h"
#include "devices/video/display/capture.h"

struct live_board live;
struct event_base *base;
static struct wiring wiring;
static char folder[] = "/tmp/vi2c-fuzz-XXXXXX";

void fresh_board(void)
{
    signal(SIGPIPE, SIG_IGN);
    base = event_base_new();
    REQUIRE(live_board_start(&live, vi2c_board_new_default(), MANUAL_CLOCK));
    memset(&wiring, 0, sizeof wiring);
    REQUIRE(gpio_start(base, &live, &wiring));
}

void end_board(void)
{
    const struct vi2c_board *board = live.board;

    /* As on silicon, a master that leaves the wires in mid-byte may leave a chip holding one. */
    REQUIRE(!board->bus.busy || (board->bus.by_wires && wires_held(board, board->time_ns)));
    live_board_stop(&live);
    gpio_stop(&live);
    board_free_with_clips(live.board);
    event_base_free(base);
}

static void check_json(json_t *json)
{
    REQUIRE(json_dumpb(json, NULL, 0, 0) > 0);
    json_decref(json);
}

void check_reports(struct live_board *looked_at)
{
    struct vi2c_board *board = looked_at->board;
    json_t *status = report_status(looked_at);
    json_t *findings = report_findings(board);

    REQUIRE(json_array_size(json_object_get(status, "chips")) == board->chip_count);
    REQUIRE(!vi2c_board_finding(board, json_array_size(findings)));
    check_json(status);
    check_json(findings);
    for (const struct chip *chip = board->chips; chip < board->chips + board->chip_count; chip++) {
        json_t *registers = report_registers(chip);

        REQUIRE(json_array_size(json_object_get(registers, "measurements")) ==
                chip->model->measurements.count);
        check_json(registers);
        check_json(report_pins(chip));
    }
}

void check_render(const struct chip *chip, unsigned output)
{
    const struct video *video = chip->model->video;
    enum signal signal = video->outputs.rows[output % video->outputs.count].signal;
    struct capture *capture = capture_new(best_kernels());
    struct recording promised = capture_measure(chip, signal);

    capture_start(capture, chip, signal);
    REQUIRE(capture_frame(capture).size == promised.size);
    if (signal <= SIGNAL_ALL)
        REQUIRE(capture_view(capture)->height > 0);
    capture_free(capture);
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *walk)
{
    (void)status;
    (void)type;
    (void)walk;
    return remove(path);
}

static void remove_folder(void)
{
    nftw(folder, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
}

const char *private_path(const char *name)
{
    static char path[PATH_MAX];

    if (!*path)
        REQUIRE(mkdtemp(folder) && atexit(remove_folder) == 0);
    snprintf(path, sizeof path, "%s/%s", folder, name);
    return path;
}

int file_of(const void *data, size_t size)
{
    int fd = memfd_create("input", 0);

    REQUIRE(pwrite(fd, data, size, 0) == (ssize_t)size);
    return fd;
}

const struct tcp_address *private_address(void)
{
    static struct tcp_address address = {.size = sizeof(struct sockaddr_un)};
    struct sockaddr_un *name = (struct sockaddr_un *)&address.storage;

    name->sun_family = AF_UNIX;
    snprintf(name->sun_path + 1, sizeof name->sun_path - 1, "vi2c-fuzz-%d", getpid());
    return &address;
}

/* False once the other end has hung up. */
static bool turn(int fd)
{
    char reply[65536];
    ssize_t got = 0;

    event_base_loop(base, EVLOOP_NONBLOCK);
    while ((got = recv(fd, reply, sizeof reply, 0)) > 0)
        continue;
    return got < 0 && errno == EAGAIN;
}

void converse(const uint8_t *data, size_t size)
{
    const struct tcp_address *address = private_address();
    int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0);
    size_t piece = 1 + size / (1 + size % 4);

    REQUIRE(connect(fd, (const struct sockaddr *)&address->storage, address->size) == 0);
    for (size_t done = 0; turn(fd) && done < size;) {
        ssize_t sent = send(fd, data + done, piece < size - done ? piece : size - done, 0);

        done += sent > 0 ? (size_t)sent : 0;
    }
    shutdown(fd, SHUT_WR);
    while (turn(fd))
        continue;
    close(fd);
}
