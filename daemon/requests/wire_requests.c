/* The requests of masters that work on wires, of simulators, and of replayed waveforms. */
#include <errno.h>

#include "daemon/lines/gpio.h"
#include "daemon/requests/requests.h"
#include "daemon/trace/journal.h"

enum { STEP_SIZE = 10, SAMPLE_SIZE = 9 };

_Static_assert((int)HEARD_STOP == PROTO_HEARD_STOP, "what was heard goes straight to the client");

static int begin_batch(const struct call *call, size_t item_size)
{
    size_t size = (size_t)(call->rest.end - call->rest.at);

    if (call->live->clock == MANUAL_CLOCK)
        journal_wait_for_pacer(call->live);
    return size % item_size == 0 && size / item_size <= PROTO_MAX_STEPS
               ? 0
               : board_fail(call->board, EINVAL, "a request has up to %d steps of %zu bytes",
                            PROTO_MAX_STEPS, item_size);
}

static int refuse_real_clock(struct call *call)
{
    return board_fail(call->board, EPERM,
                      "the real clock cannot follow a simulator's time; start the board with "
                      "--clock manual");
}

static int move_time(struct call *call, uint64_t time_ns)
{
    uint64_t now_ns = call->board->time_ns;

    if (time_ns && call->live->clock == REAL_CLOCK)
        return refuse_real_clock(call);
    return time_ns > now_ns ? vi2c_board_step(call->board, time_ns - now_ns) : 0;
}

static enum vi2c_drive take_drive(struct call *call, unsigned wire)
{
    uint64_t drive = get_uint(&call->rest, 1);

    return drive == PROTO_AS_IT_IS ? wires_drive_of(call->board, wire) : (enum vi2c_drive)drive;
}

static int play_step(struct call *call)
{
    struct vi2c_board *board = call->board;
    uint64_t time_ns = get_uint(&call->rest, 8);
    bool looks = call->rest.at[0] == PROTO_AS_IT_IS && call->rest.at[1] == PROTO_AS_IT_IS;
    enum vi2c_drive scl = take_drive(call, VI2C_SCL);
    enum vi2c_drive sda = take_drive(call, VI2C_SDA);

    if (!time_ns)
        spend_tick(call);

    int result = move_time(call, time_ns);
    if (result == 0)
        result = looks ? vi2c_board_get_wires(board) : vi2c_board_set_wires(board, scl, sda);
    if (result >= 0 && !looks)
        call->live->wire_master = call->enclosures;
    put_uint(&call->reply, (unsigned)result, 1);
    put_uint(&call->reply, wires_held(board, board->time_ns), 1);
    return result;
}

/* With no steps, a simulator is asking for the time. */
int handle_wires(struct call *call)
{
    struct vi2c_board *board = call->board;
    struct cursor times = cursor_over(cursor_take(&call->reply, 16), 16);
    int result = begin_batch(call, STEP_SIZE);

    if (cursor_finished(&call->rest) && call->live->clock == REAL_CLOCK)
        return refuse_real_clock(call);
    while (result >= 0 && !cursor_finished(&call->rest)) {
        result = play_step(call);
        if (wires_release_ns(board, board->time_ns) != TIME_NEVER)
            break;
    }
    put_uint(&times, board->time_ns, 8);
    put_uint(&times, wires_release_ns(board, board->time_ns), 8);
    return result < 0 ? result : 0;
}

static void put_heard(struct call *call, struct heard heard)
{
    bool is_ours = board_chip_at(call->board, call->board->bus.address) != NULL;

    put_uint(&call->reply, heard.kind, 1);
    put_uint(&call->reply, heard.byte, 1);
    put_uint(&call->reply, heard.acked, 1);
    put_uint(&call->reply,
             heard.our_ack ? PROTO_ACKED
             : is_ours     ? PROTO_NACKED
                           : PROTO_NO_CHIP_THERE,
             1);
    put_uint(&call->reply, heard.our_byte, 1);
}

int handle_hear(struct call *call)
{
    struct vi2c_board *board = call->board;
    bool begins = get_uint(&call->rest, 1) || !board->wires.recorded;
    int result = begin_batch(call, SAMPLE_SIZE);

    if (result == 0)
        call->live->wire_master = call->enclosures;
    if (call->rest.at == call->rest.end)
        wires_end_recording(board);
    for (; result == 0 && call->rest.at < call->rest.end; begins = false) {
        uint64_t time_ns = get_uint(&call->rest, 8);
        unsigned levels = (unsigned)get_uint(&call->rest, 1);

        if (call->live->clock != REAL_CLOCK)
            result = move_time(call, time_ns);
        if (begins)
            wires_begin_recording(board, levels, call->number);
        put_heard(call, wires_play_recorded(board, levels));
    }
    return result;
}

void request_hang_up(struct live_board *live, const struct enclosures *enclosures)
{
    if (live->wire_master != enclosures)
        return;
    live->wire_master = NULL;
    live_board_lock(live);
    wires_unplug(live->board);
    live_board_offer_bus(live);
    live_board_unlock(live);
}

int handle_drive(struct call *call)
{
    static const enum drive drives[] = {
        [VI2C_LOW] = DRIVE_LOW, [VI2C_RELEASED] = LET_GO, [VI2C_HIGH] = DRIVE_HIGH};
    struct line line;

    if (line_find(call->board, call->words[0], call->words[1], &line) < 0)
        return -ENOENT;
    if (call->number >= COUNT_OF(drives))
        return board_fail(call->board, EINVAL,
                          "a pin is driven low (0), let go (1) or driven high (2)");
    return gpio_drive_pin(call->live->gpio, line, drives[call->number]);
}

int handle_look(struct call *call)
{
    int result = move_time(call, call->number);
    uint64_t now_ns = call->board->time_ns;
    struct course course;
    struct line line;

    if (result < 0)
        return result;
    if (line_find(call->board, call->words[0], call->words[1], &line) < 0)
        return -ENOENT;
    line_course(line, true, &course);

    bool pulled_up = course_level(&course, now_ns);
    line_course(line, false, &course);
    put_uint(&call->reply, course_level(&course, now_ns), 1);
    put_uint(&call->reply, course_level(&course, now_ns) == pulled_up, 1);
    put_uint(&call->reply, line_is_output(line), 1);
    put_uint(&call->reply, course_next_edge_ns(&course, now_ns, VI2C_EITHER_EDGE), 8);
    return 0;
}
