/*
 * libvi2c: talks to a running vi2cd. It needs libc alone.
 *
 *     struct vi2c_client *client = vi2c_client_new(NULL);
 *     uint8_t subaddress = 0x01, value;
 *
 *     if (vi2c_client_write_read(client, 0x44, &subaddress, 1, &value, 1) < 0)
 *         fprintf(stderr, "%s\n", vi2c_client_error(client));
 *     vi2c_client_free(client);
 *
 * Functions that return int give 0, or a negative errno with the cause in vi2c_client_error():
 *
 *     ENXIO      the address was NACKed         ENODEV     no daemon is there, or it went away
 *     EIO        a data byte was NACKed         ETIMEDOUT  the daemon gave no answer for 5 s
 *     EPROTO     a block count of 0 or over 32  EACCES     the daemon is another user's
 *     ENOENT     unknown chip, field or pin     EBUSY      the daemon refused the connection
 *     EINVAL     a bad value                    EBADMSG    the ends misunderstand each other
 *     EPERM      not possible on this board
 *
 * A transfer that a fault ends gives what Linux would: EAGAIN, ETIMEDOUT or EBUSY.
 *
 * A client connects when first used. It connects afresh after a lost connection, and in the child
 * after fork(). One thread at a time may use it. It never raises SIGPIPE.
 *
 * Chip, field and pin names are the datasheet's, in any letter case.
 */
#ifndef VI2C_H
#define VI2C_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

struct vi2c_client;

enum {
    VI2C_MAX_MESSAGES = 42, /* in one transfer */
    VI2C_MAX_LENGTH = 8192, /* of one message */
    VI2C_MAX_COUNT = 32,    /* in a counted read's first byte */
};

enum vi2c_message_flag {
    VI2C_READ = 1,
    /*
     * With VI2C_READ, an SMBus block read: the first byte says how many follow, and `length` grows
     * by that. Pass a length of 1 (2 with a PEC byte), and room for VI2C_MAX_COUNT bytes more.
     */
    VI2C_COUNTED = 2,
};

struct vi2c_message {
    uint16_t address; /* 7 bits */
    uint8_t flags;
    uint16_t length;
    uint8_t *data; /* the caller's; only read, for a write */
};

/*
 * `socket_path` may be NULL for $VI2C_SOCKET or else the user's default. Returns NULL only if
 * memory ran out.
 */
struct vi2c_client *vi2c_client_new(const char *socket_path);

/* Takes NULL. */
void vi2c_client_free(struct vi2c_client *client);

/* Connects now, for a caller that wants to fail early. */
int vi2c_client_connect(struct vi2c_client *client);

/* Why the last failed call failed. The client owns the text, until its next call. */
const char *vi2c_client_error(const struct vi2c_client *client);

/*
 * One transfer: START, the messages with a repeated START between them, STOP. No other master comes
 * in between. On failure no read buffer is changed, but the bytes before a NACK have had their
 * effect.
 */
int vi2c_client_transfer(struct vi2c_client *client, struct vi2c_message *messages, size_t count);

/* A transfer of a write, then a read. Either may be empty; both empty is a probe. */
int vi2c_client_write_read(struct vi2c_client *client, uint16_t address, const uint8_t *out,
                           size_t out_length, uint8_t *in, size_t in_length);

/*
 * The value in effect of a field ("NPSEL"), a register ("0x03"), some bits of either ("CR[1:0]") or
 * a measurement ("clkout1_hz"). It has no side effect, and works on write-only chips.
 */
int vi2c_client_get(struct vi2c_client *client, const char *chip, const char *name, double *value);

/*
 * Changes a field, a register, some bits of either, or an EEPROM's byte, as the chip itself might:
 * at once, and even if it is read-only. It makes no transfer.
 */
int vi2c_client_set(struct vi2c_client *client, const char *chip, const char *name, uint32_t value);

/* A pin's logic level, volts or hertz. Set it as in a board file: "0", "3.3V", "27MHz", "auto". */
int vi2c_client_get_pin(struct vi2c_client *client, const char *chip, const char *pin,
                        double *value);
int vi2c_client_set_pin(struct vi2c_client *client, const char *chip, const char *pin,
                        const char *value);

#ifndef VI2C_WIRES /* vi2c_board.h has them too */
#define VI2C_WIRES
enum vi2c_drive { VI2C_LOW, VI2C_RELEASED, VI2C_HIGH }; /* so a bit of 0 or 1 is open drain */
enum { VI2C_SCL = 1, VI2C_SDA = 2 };
#endif

/*
 * The bus, edge by edge: what the master does to each wire from now on. Both return the wires that
 * are high, as a mask of VI2C_SCL and VI2C_SDA.
 */
int vi2c_client_set_wires(struct vi2c_client *client, enum vi2c_drive scl, enum vi2c_drive sda);
int vi2c_client_get_wires(struct vi2c_client *client);

struct vi2c_wire_step {
    uint64_t time_ns; /* board time moves on to this first; 0, or any time gone by, means now */
    uint8_t scl;      /* an enum vi2c_drive */
    uint8_t sda;
    uint8_t levels; /* given back: the wires that are high after the step */
    uint8_t held;   /* given back: the wires that chips pull low */
};

enum { VI2C_MAX_WIRE_STEPS = 4096 };

/*
 * Many changes in one request. It stops after a step that leaves a wire held for a time, as by a
 * stretch, and returns how many it played. `*release_ns` is when that hold ends, or UINT64_MAX.
 * A time other than 0 on the real clock is -EPERM.
 */
int vi2c_client_play_wires(struct vi2c_client *client, struct vi2c_wire_step *steps, size_t count,
                           uint64_t *release_ns);

#ifndef VI2C_EDGES /* vi2c_board.h has them too */
#define VI2C_EDGES
enum vi2c_edge { VI2C_RISING = 1, VI2C_FALLING = 2, VI2C_EITHER_EDGE = 3 };
#endif

/* Returns a logic pin's level now, 0 or 1, even where vi2c_client_get_pin() gives a rate. */
int vi2c_client_get_level(struct vi2c_client *client, const char *chip, const char *pin);

/*
 * Waits for a pin's next edge, to which the manual clock steps at once. Returns the level after it,
 * and gives its board time unless `time_ns` is NULL. -EAGAIN if none came within `timeout_ns`. With
 * a time-out of 0 there is no limit, and -EAGAIN comes at once if the pin has no edges as things
 * are.
 */
int vi2c_client_wait_edge(struct vi2c_client *client, const char *chip, const char *pin,
                          enum vi2c_edge edges, uint64_t timeout_ns, uint64_t *time_ns);

/* Power-cycles one chip, or all for NULL, and settles it. */
int vi2c_client_reset(struct vi2c_client *client, const char *chip);

/* Advance the manual or virtual clock: by a time, or to the chip's next vertical sync. */
int vi2c_client_step(struct vi2c_client *client, uint64_t duration_ns);
int vi2c_client_step_vsync(struct vi2c_client *client, const char *chip);

/*
 * Listings as JSON, in the shapes that docs/reference/protocol.md gives. The client owns `*json`,
 * until its next call.
 */
int vi2c_client_list_status(struct vi2c_client *client, const char **json);
int vi2c_client_list_registers(struct vi2c_client *client, const char *chip, const char **json);
int vi2c_client_list_pins(struct vi2c_client *client, const char *chip, const char **json);
int vi2c_client_list_lines(struct vi2c_client *client, const char **json);
int vi2c_client_list_findings(struct vi2c_client *client, const char **json);

/* Likewise: the writes that give a chip its present settings, in "c", "sh" or "script". */
int vi2c_client_export(struct vi2c_client *client, const char *chip, const char *language,
                       const char **json);

/*
 * A chip's input: a pattern ("bars", "white", "black", "ramp", "zoneplate") or in its place another
 * chip's name, or a PNG, JPEG or Y4M read from `fd`, which stays the caller's. `format` is as in a
 * board file. A NULL pattern or format leaves that as it is, and so does any failure. A file that
 * cannot be used is -EILSEQ.
 */
int vi2c_client_set_source(struct vi2c_client *client, const char *chip, const char *pattern,
                           const char *format);
int vi2c_client_load_source(struct vi2c_client *client, const char *chip, int fd,
                            const char *format);

/*
 * Each returns a descriptor, in place of 0, for the caller to read and close. Closing it early is
 * fine, and it ends early if the daemon does. `output` is a pin, or NULL for the default.
 *
 * capture: the next whole frames as docs/guides/video.md lays them out, each of `*frame_bytes`.
 * snap:    a PNG of what a monitor shows; snap_jpeg gives a JPEG.
 * watch:   the monitor's live picture as Y4M, without end if `frames` is 0.
 */
int vi2c_client_capture(struct vi2c_client *client, const char *chip, const char *output,
                        uint32_t frames, size_t *frame_bytes, double *sample_hz);
int vi2c_client_snap(struct vi2c_client *client, const char *chip, const char *output);
int vi2c_client_snap_jpeg(struct vi2c_client *client, const char *chip, const char *output);
int vi2c_client_watch(struct vi2c_client *client, const char *chip, const char *output,
                      uint32_t frames);

/*
 * As those: a descriptor, that gives a trace of all that happens from now on. `format` is "text"
 * (or NULL), "jsonl", "pcap" or "vcd". It ends after `transfers`, unless that is 0.
 */
int vi2c_client_trace(struct vi2c_client *client, const char *format, uint32_t transfers);

/*
 * `words` are as for `vi2c fault`, such as "nack-byte 2 ml86640 times 3". Adding returns the
 * fault's id, from 1. Clearing takes one, or 0 for all.
 */
int vi2c_client_add_fault(struct vi2c_client *client, const char *words);
int vi2c_client_list_faults(struct vi2c_client *client, const char **json);
int vi2c_client_clear_fault(struct vi2c_client *client, uint32_t id);

/* As I2C_TIMEOUT and I2C_RETRIES: how long a stretch may last, and tries after lost arbitration. */
int vi2c_client_set_timeout(struct vi2c_client *client, uint32_t timeout_ms);
int vi2c_client_set_retries(struct vi2c_client *client, uint32_t retries);

/*
 * The whole board. A failed save leaves an old file as it was, and a failed load the board. A file
 * that cannot be used is -EILSEQ; one that cannot be opened or written gives the system's errno.
 */
int vi2c_client_save(struct vi2c_client *client, const char *path);
int vi2c_client_load(struct vi2c_client *client, const char *path);

/*
 * Call it once after a save, or after a trace has been read to its end. It returns 0 if nothing was
 * left out. Otherwise vi2c_client_error() says what: -ENODATA is a clip too long to be saved, or
 * transfers that the trace lacks, and -ENODEV a daemon that was killed.
 */
int vi2c_client_check_whole(struct vi2c_client *client);

/* Removes the events. A condition stays for as long as it holds. */
int vi2c_client_clear_findings(struct vi2c_client *client);

/* For an adapter that refuses an address of more than 7 bits itself: records the finding. */
int vi2c_client_report_address(struct vi2c_client *client, uint16_t address);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

#endif
