/*
 * HyperDebug on an ST NUCLEO-L552ZE-Q. The other end is board/hyperdebug/i2c.c in ChromiumOS's EC
 * firmware. It takes one request at a time, and says nothing unasked, so its ports are polled in
 * turn. Those polls do not wait, since a stretched read would not end the wait.
 */
#include <stdio.h>
#include <string.h>

#include "common/clock.h"
#include "daemon/ports/bridge/kind.h"

enum { DATA, CONSOLE };
enum { PORTS = 4, RING_SIZE = 4096, MAX_PREPARED = 1024, MAX_HEADER = 256 };
enum { INFO = 0x80, DEVICE = 0x82, TRANSCRIPT = 0, PREPARE = 1 };

/* The second is for a TPM, but no firmware that has it lacks room for our 1029-byte PREPARE. */
enum { CAN_BE_DEVICE = 0x02, CAN_POLL_TPM = 0x20 };
enum { STATUS_SIZE = 6, STRETCHING = 2, RECORD_SIZE = 4, TIMED_OUT = 1, INTERFERENCE = 2 };

/* A one-byte write fills the ring fastest: eight bytes in twenty clocks. */
enum { CLOCKS_TO_FILL_RING = RING_SIZE / 8 * 20 };

static const char *const pins[PORTS][2] = {
    {"CN7_2", "CN7_4"}, {"CN9_19", "CN9_21"}, {"CN9_11", "CN9_9"}, {"CN10_8", "CN10_12"}};

/* The request that is out. */
enum step {
    RESTARTING, /* drops half a request or reply from before */
    ASKING,

    /* For each port. Setting the speed clears a slave's interrupts, so that comes first. */
    JOINING_SCL,
    JOINING_SDA,
    SETTING_SPEED,
    UNPREPARING,
    EMPTYING,
    ADDRESSING,

    POLLING,
    PREPARING,
    READDRESSING,

    /* For each port. Only setting the speed ends a stretch. */
    LEAVING,
    RELEASING,
};

struct port {
    unsigned address;
    unsigned earlier_address;
    uint64_t polled_ns; /* when the last poll that was answered had been sent */
    struct read_ahead ahead;
};

struct hyperdebug {
    struct bridge *bridge;
    enum step step;
    unsigned port;
    struct port ports[PORTS];
    const struct port *last_polled;
    uint64_t sent_ns;
    char command[48]; /* empty while the request is on the data channel */
    uint8_t reply[2 * RING_SIZE + MAX_HEADER];
    size_t size;
};

static unsigned word_at(const uint8_t *bytes)
{
    return bytes[0] | (unsigned)bytes[1] << 8;
}

static void send_data(struct hyperdebug *state, const uint8_t *bytes, size_t size)
{
    *state->command = '\0';
    state->sent_ns = monotonic_ns();
    bridge_send(state->bridge, DATA, bytes, size);
}

/* Control-C drops any half-typed line. */
PRINTF_LIKE(2) static void type(struct hyperdebug *state, const char *format, ...)
{
    char line[sizeof state->command + 2];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(state->command, sizeof state->command, format, arguments);
    va_end(arguments);
    state->size = 0;
    bridge_send(state->bridge, CONSOLE, line,
                (size_t)snprintf(line, sizeof line, "\003%s\n", state->command));
}

static void begin(struct hyperdebug *state, enum step step)
{
    unsigned number = state->port;
    struct port *port = &state->ports[number];

    state->step = step;
    switch (step) {
    case RESTARTING:
        type(state, "reinit");
        break;
    case ASKING:
        send_data(state, (const uint8_t[]){INFO, 0}, 2);
        break;
    case JOINING_SCL:
    case JOINING_SDA:
        type(state, "gpiomode %s alternate", pins[number][step == JOINING_SDA]);
        break;
    case SETTING_SPEED:
    case RELEASING:
        type(state, "i2c set speed %u %u", number, bridge_speed_hz(state->bridge));
        break;
    case ADDRESSING:
    case READDRESSING:
        port->earlier_address = port->address;
        port->address = bridge_address(state->bridge, number);
        type(state, "i2c set mode %u device %u", number, port->address);
        break;
    case LEAVING:
        type(state, "i2c set mode %u host", number);
        break;
    default:
        send_data(state,
                  (const uint8_t[]){DEVICE, (uint8_t)number,
                                    step == UNPREPARING ? PREPARE : TRANSCRIPT, 0, 0},
                  5);
    }
}

/* Moves to the first port in use from `number` on, if there is one. */
static bool find_port(struct hyperdebug *state, unsigned number)
{
    while (number < PORTS && !bridge_address(state->bridge, number))
        number++;
    if (number < PORTS)
        state->port = number;
    return number < PORTS;
}

static void poll_next_port(struct hyperdebug *state)
{
    if (!find_port(state, state->port + 1))
        find_port(state, 0);
    begin(state, state->ports[state->port].address == bridge_address(state->bridge, state->port)
                     ? POLLING
                     : READDRESSING);
}

/* After a good reply. */
static void advance(struct hyperdebug *state)
{
    enum step step = state->step;

    if (step < LEAVING && bridge_is_stopping(state->bridge)) {
        find_port(state, 0);
        begin(state, LEAVING);
    } else if (step == RELEASING) {
        if (find_port(state, state->port + 1))
            begin(state, LEAVING);
        else
            bridge_stopped(state->bridge);
    } else if (step < ADDRESSING || step == LEAVING) {
        begin(state, step + 1);
    } else if (step == ADDRESSING && find_port(state, state->port + 1)) {
        begin(state, JOINING_SCL);
    } else {
        if (step == ADDRESSING)
            bridge_ready(state->bridge);
        poll_next_port(state);
    }
}

/* What comes is the echo, a line of complaint if there is any, and the prompt. */
static void take_console(struct hyperdebug *state)
{
    char *text = (char *)state->reply;
    char *end = text + state->size;
    char *echo = memmem(text, state->size, state->command, strlen(state->command));
    char *said = echo ? echo + strlen(state->command) : end;
    char symptom[160];

    if (end - said < 3 || memcmp(end - 3, "\n> ", 3) != 0)
        return;
    end[-2] = '\0';
    said += strspn(said, "\r\n");
    state->size = 0;

    /* Firmware that lacks the first three commands is judged by those that matter. */
    if (!*said || state->step <= JOINING_SDA) {
        advance(state);
        return;
    }
    snprintf(symptom, sizeof symptom, "\"%s\" got \"%.*s\"", state->command,
             (int)strcspn(said, "\r\n") % 64, said);
    bridge_too_old(state->bridge, symptom);
}

static void consume(struct hyperdebug *state, size_t size)
{
    state->size -= size;
    memmove(state->reply, state->reply + size, state->size);
}

static size_t record_size(const uint8_t *record)
{
    return RECORD_SIZE + (record[0] & 1 ? 0 : (word_at(record + 2) + 3) & ~3U);
}

static bool answers_at(const struct port *port, uint8_t address_byte)
{
    unsigned address = address_byte >> 1;

    return port && address && (address == port->address || address == port->earlier_address);
}

static bool awaits_receipt(const struct hyperdebug *state)
{
    return state->step == PREPARING || state->step == UNPREPARING;
}

/*
 * A write to 0x41 begins with the same byte as a reply, but has flags where that has a larger size.
 * None comes before a receipt, since the bus is stretched then.
 */
static bool begins_reply(const struct hyperdebug *state)
{
    return state->reply[0] == DEVICE &&
           (awaits_receipt(state) || (state->size > 1 && state->reply[1] >= STATUS_SIZE));
}

/*
 * A transcript that wraps round the ring can run on past its stated length, into records that the
 * next poll gives again. Returns false while one of those has not come whole.
 */
static bool skip_surplus(struct hyperdebug *state)
{
    while (state->size > 0 && answers_at(state->last_polled, state->reply[0]) &&
           !begins_reply(state)) {
        if (state->size < RECORD_SIZE || state->size < record_size(state->reply))
            return false;
        consume(state, record_size(state->reply));
    }
    return true;
}

static bool is_sound(const struct port *port, const uint8_t *records, size_t size)
{
    size_t at = 0;

    while (at + RECORD_SIZE <= size && answers_at(port, records[at]))
        at += record_size(records + at);
    return at == size;
}

/* A byte that was left in the STM32's transmit register goes out uncounted. */
static void replay_record(struct vi2c_board *board, struct port *port, const uint8_t *record)
{
    unsigned address = record[0] >> 1;

    if (record[1] & TIMED_OUT)
        relay_report(board, RELAY_TIME_OUT, address, "a read of 0x%02x ended before its bytes came",
                     address);
    else if ((record[0] & 1) && word_at(record + 2) == 0)
        relay_report(board, RELAY_WRONG_READ, address,
                     "a second read of 0x%02x with no STOP between got a byte left from the first",
                     address);
    else if (record[0] & 1)
        relay_read(board, &port->ahead, address, word_at(record + 2));
    else
        relay_write(board, &port->ahead, address, record + RECORD_SIZE, word_at(record + 2));
    if (record[1] & INTERFERENCE)
        relay_report(board, RELAY_INTERFERENCE, address, "a %s 0x%02x was disturbed",
                     record[0] & 1 ? "read of" : "write to", address);
}

/*
 * The ring has no overflow check, and one that has been lapped by like records still looks sound.
 */
static void replay(struct vi2c_board *board, struct port *port, const uint8_t *records, size_t size)
{
    uint64_t unpolled_ns = monotonic_ns() - port->polled_ns;

    if (!is_sound(port, records, size)) {
        relay_report(board, RELAY_OVERFLOW, port->address,
                     "%zu bytes of messages to 0x%02x were overwritten, and have been dropped",
                     size, port->address);
        return;
    }
    if (size > 0 && port->polled_ns &&
        unpolled_ns > CLOCKS_TO_FILL_RING * NS_PER_S / board->bus.speed_hz)
        relay_report(
            board, RELAY_OVERFLOW, port->address,
            "0x%02x went unpolled for %.0f ms, in which messages may have been overwritten",
            port->address, (double)unpolled_ns / 1e6);
    for (size_t at = 0; at < size; at += record_size(records + at))
        replay_record(board, port, records + at);
}

static void prepare(struct hyperdebug *state, struct vi2c_board *board, unsigned address)
{
    uint8_t request[5 + MAX_PREPARED] = {DEVICE, (uint8_t)state->port, PREPARE, MAX_PREPARED & 0xff,
                                         MAX_PREPARED >> 8};

    relay_prepare(board, &state->ports[state->port].ahead, address, request + 5, MAX_PREPARED);
    state->step = PREPARING;
    send_data(state, request, sizeof request);
}

static void take_transcript(struct hyperdebug *state)
{
    const uint8_t *status = state->reply + 1;
    struct port *port = &state->ports[state->port];

    if (state->size < 1 + STATUS_SIZE)
        return;

    size_t header = word_at(status);
    size_t size = word_at(status + 4);
    bool stretching = state->step == POLLING && status[2] == STRETCHING;
    if (header < STATUS_SIZE || header > MAX_HEADER || status[2] > STRETCHING || size > RING_SIZE ||
        (stretching && !answers_at(port, status[3]))) {
        bridge_garbled(state->bridge);
        return;
    }

    struct vi2c_board *board =
        state->size < 1 + header + size ? NULL : bridge_take_board(state->bridge);
    if (!board)
        return;
    if (state->step == POLLING || bridge_has_served(state->bridge))
        replay(board, port, status + header, size);
    port->polled_ns = state->sent_ns;
    state->last_polled = port;
    if (stretching)
        prepare(state, board, status[3] >> 1);
    bridge_give_board(state->bridge);
    consume(state, 1 + header + size);
    if (state->size > 0 && !answers_at(port, state->reply[0]))
        bridge_garbled(state->bridge);
    else if (!stretching)
        advance(state);
}

static void take_capabilities(struct hyperdebug *state)
{
    if (state->size < 2 || state->size < 2U + state->reply[1])
        return;
    if (state->reply[1] == 0 || !(state->reply[2] & CAN_BE_DEVICE)) {
        bridge_too_old(state->bridge, "it cannot be an I2C device");
        return;
    }
    if (!(state->reply[2] & CAN_POLL_TPM)) {
        bridge_too_old(state->bridge,
                       "it may not take a whole read's data; use 20250131_01 or later");
        return;
    }
    state->size = 0;
    advance(state);
}

static void take_data(struct hyperdebug *state)
{
    bool is_receipt = awaits_receipt(state);

    if (!skip_surplus(state) || state->size == 0)
        return;
    if (state->reply[0] != (state->step == ASKING ? INFO : DEVICE) ||
        (is_receipt && state->size > 1)) {
        bridge_garbled(state->bridge);
    } else if (is_receipt) {
        state->size = 0;
        advance(state);
    } else {
        (state->step == ASKING ? take_capabilities : take_transcript)(state);
    }
}

static void receive(struct bridge *bridge, void *context, unsigned channel, const uint8_t *bytes,
                    size_t size)
{
    struct hyperdebug *state = context;

    if (channel != (*state->command ? CONSOLE : DATA))
        return;
    if (size > sizeof state->reply - state->size) {
        bridge_garbled(bridge);
        return;
    }
    if (bytes)
        memcpy(state->reply + state->size, bytes, size);
    state->size += size;
    (channel == CONSOLE ? take_console : take_data)(state);
}

static void start(struct bridge *bridge, void *context)
{
    struct hyperdebug *state = context;

    state->bridge = bridge;
    for (unsigned number = 0; number < PORTS; number++)
        state->ports[number].address = bridge_address(bridge, number);
    find_port(state, 0);
    begin(state, RESTARTING);
}

static bool silence_means_old(const void *context)
{
    return ((const struct hyperdebug *)context)->step == ASKING;
}

const struct bridge_kind hyperdebug_kind = {
    .name = "hyperdebug",
    .usb = {0x18d1, 0x520e, {[DATA] = {0x00, "CMSIS-DAP"}, [CONSOLE] = {0x50, "Shell"}}},
    .if_absent = "plug it in by its own USB socket, not the debugger's",
    .port_count = PORTS,
    .state_size = sizeof(struct hyperdebug),
    .start = start,
    .receive = receive,
    .silence_means_old = silence_means_old,
};
