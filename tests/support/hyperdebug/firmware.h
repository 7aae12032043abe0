/*
 * A simulated HyperDebug, as board/hyperdebug/i2c.c and cmsis-dap.c behave: two byte streams on one
 * side, and I2C wires on the other. It shares no code with the daemon.
 */
#ifndef TESTS_SUPPORT_HYPERDEBUG_FIRMWARE_H
#define TESTS_SUPPORT_HYPERDEBUG_FIRMWARE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { SLAVE_COUNT = 4, RING_BYTES = 4096, PACKET_BYTES = 64 };
enum { FLAG_TIMEOUT = 1, FLAG_INTERFERENCE = 2 };

struct stream {
    uint8_t bytes[16384];
    size_t size;
};

void stream_put(struct stream *stream, const void *bytes, size_t size);
size_t stream_take(struct stream *stream, void *bytes, size_t most);

struct slave {
    unsigned address;     /* 0 in host mode */
    bool interrupts;      /* without them an addressed slave holds SCL for ever */
    unsigned joined_pins; /* a bit for each of SCL and SDA */
    uint8_t ring[RING_BYTES];
    unsigned tail;
    unsigned head;
    bool in_message; /* its record is being built at `head` */
    unsigned count;
    uint8_t blocked; /* the address byte of a read that is being stretched */
    uint8_t prepared[1024];
    size_t prepared_size;
    bool has_next; /* TXDR is full. Only a STOP or a time-out empties it */
    uint8_t next;
};

enum age {
    CURRENT,
    NO_DEVICE_MODE,
    NO_INFO_COMMAND,
    NO_MODE_COMMAND,
    NO_DATA_INTERFACE,
    SHORT_QUEUE
};

/* What becomes of the next transcript that is not empty. */
enum mangling { WHOLE, SURPLUS, CUT_SHORT, OVERSIZED, NONSENSE };

struct firmware {
    enum age age;
    enum mangling mangling;
    unsigned header_excess; /* as later firmware may add */
    bool master_gone;       /* it will not clock the read that is being stretched */

    struct stream console_out;
    struct stream data_in;
    struct stream data_out;
    char line[256];
    size_t line_size;
    struct slave slaves[SLAVE_COUNT];
    unsigned long requests;
};

void firmware_take_console(struct firmware *firmware, const uint8_t *bytes, size_t size);
void firmware_take_data(struct firmware *firmware, const uint8_t *bytes, size_t size);

/* A START or repeated START. Returns the slave that ACKs, or NULL. */
struct slave *wire_start(struct firmware *firmware, uint8_t address_byte);
void wire_write(struct slave *slave, uint8_t byte);
uint8_t wire_read(struct slave *slave);
void wire_nack(struct slave *slave);
void wire_stop(struct firmware *firmware);
void wire_flag(struct slave *slave, uint8_t flag);

/* The hardware's limit on a stretch has run out. */
void wire_time_out(struct slave *slave);

#endif
