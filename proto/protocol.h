/* The messages between a client and vi2cd. docs/reference/protocol.md is their specification. */
#ifndef PROTO_PROTOCOL_H
#define PROTO_PROTOCOL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    PROTO_VERSION = 1,
    PROTO_HEADER_SIZE = 8,
    PROTO_MAX_PAYLOAD = 512 * 1024,
    PROTO_MAX_FRAME = PROTO_HEADER_SIZE + PROTO_MAX_PAYLOAD,
    PROTO_MAX_MESSAGES = 42,
    PROTO_MAX_LENGTH = 8192,
    PROTO_MAX_COUNT = 32,
};

enum proto_type {
    PROTO_TRANSFER = 1,
    PROTO_STATUS = 2,
    PROTO_REGISTERS = 3,
    PROTO_GET = 4,
    PROTO_PINS = 5,
    PROTO_GET_PIN = 6,
    PROTO_SET_PIN = 7,
    PROTO_RESET = 8,
    PROTO_STEP = 9,
    PROTO_STEP_VSYNC = 10,
    PROTO_FINDINGS = 11,
    PROTO_CLEAR_FINDINGS = 12,
    PROTO_BAD_ADDRESS = 13,
    PROTO_MAILBOX = 14,
    PROTO_SOURCE = 15,
    PROTO_CAPTURE = 16,
    PROTO_SNAP = 17,
    PROTO_WATCH = 18,
    PROTO_ADD_FAULT = 19,
    PROTO_FAULTS = 20,
    PROTO_CLEAR_FAULT = 21,
    PROTO_SET_TIMEOUT = 22,
    PROTO_SET_RETRIES = 23,
    PROTO_TRACE = 24,
    PROTO_SAVE = 25,
    PROTO_LOAD = 26,
    PROTO_SNAP_JPEG = 27,
    PROTO_NODE_FILE = 28,
    PROTO_LEVEL = 29,
    PROTO_WAIT_EDGE = 30,
    PROTO_LINES = 31,
    PROTO_GPIO_OPEN = 32,
    PROTO_GPIO_CALL = 33,
    PROTO_CLOCK = 34,
    PROTO_WIRES = 35,
    PROTO_HEAR = 36,
    PROTO_DRIVE = 37,
    PROTO_LOOK = 38,
    PROTO_SET = 39,
    PROTO_EXPORT = 40,
};

/* In a PROTO_WIRES step, in place of a drive. */
enum { PROTO_AS_IT_IS = 3, PROTO_MAX_STEPS = 4096 };

enum proto_heard {
    PROTO_HEARD_NOTHING,
    PROTO_HEARD_START, /* or a repeated one */
    PROTO_HEARD_ADDRESS,
    PROTO_HEARD_WRITE,
    PROTO_HEARD_READ,
    PROTO_HEARD_STOP,
};

/* What the board's chips made of a recorded byte. A read's is that of its address. */
enum proto_answer { PROTO_NO_CHIP_THERE, PROTO_NACKED, PROTO_ACKED };

enum proto_status {
    PROTO_OK = 0,
    PROTO_ADDRESS_NACK = 1,
    PROTO_DATA_NACK = 2,
    PROTO_BAD_COUNT = 3,
    PROTO_UNKNOWN_NAME = 4,
    PROTO_BAD_VALUE = 5,
    PROTO_NOT_POSSIBLE = 6,
    PROTO_UNKNOWN_TYPE = 7,
    PROTO_MALFORMED = 8,
    PROTO_BAD_VERSION = 9,
    PROTO_REFUSED = 10,
    PROTO_ARBITRATION_LOST = 11,
    PROTO_TIMED_OUT = 12,
    PROTO_BUS_BUSY = 13,
};

struct proto_header {
    uint8_t version;
    uint8_t type;
    uint16_t status;
    uint32_t length;
};

enum { PROTO_READ = 1, PROTO_COUNTED = 2 };

/* One message of a transfer. `data` is a write's bytes. */
struct proto_message {
    uint16_t address;
    uint8_t flags;
    uint16_t length;
    const uint8_t *data;
};

/*
 * A position in a buffer, for reading or for writing. Running past the end sets `failed` and does
 * nothing else, so a caller checks once, at the end.
 */
struct cursor {
    uint8_t *at;
    uint8_t *end;
    bool failed;
};

struct cursor cursor_over(uint8_t *buffer, size_t size);

/* Whether everything was read, and nothing more. */
bool cursor_finished(const struct cursor *cursor);

/* Moves past `size` bytes and returns them, or NULL. */
uint8_t *cursor_take(struct cursor *cursor, size_t size);

void put_uint(struct cursor *cursor, uint64_t value, size_t size);
void put_double(struct cursor *cursor, double value);
void put_bytes(struct cursor *cursor, const void *bytes, size_t size);
void put_string(struct cursor *cursor, const char *text);
void put_message(struct cursor *cursor, const struct proto_message *message);

uint64_t get_uint(struct cursor *cursor, size_t size);
double get_double(struct cursor *cursor);
const char *get_string(struct cursor *cursor); /* points into the buffer; never NULL */
struct proto_message get_message(struct cursor *cursor);

/* What is wrong with a message, or NULL. */
const char *proto_check_message(const struct proto_message *message);

/* A frame is written payload first. Finishing it adds the header and returns the frame's size. */
struct cursor proto_begin_frame(uint8_t frame[PROTO_MAX_FRAME]);
size_t proto_finish_frame(uint8_t *frame, const struct cursor *payload, unsigned type,
                          unsigned status);

struct proto_header proto_read_header(uint8_t *frame);

#endif
