/* What happens on a board, told as it happens to whoever keeps a trace. */
#ifndef DEVICES_CORE_OBSERVER_H
#define DEVICES_CORE_OBSERVER_H

#include <stdbool.h>
#include <stdint.h>

struct chip;

/* The `from` of a LINE_SEEN. */
enum line_change { LINE_MOVED, LINE_MOVED_BY_HOST, LINE_FOUND };

struct happening {
    uint64_t time_ns;
    const struct chip *chip; /* NULL if it concerns none */
    enum {
        /* From here to TRANSFER_ENDED, a transfer is told in order. */
        TRANSFER_BEGUN, /* `value` is its number; `flag` if by the bench page, `from` if by wires */
        /*
         * `index` is the address byte, and `flag` the ACK. `from` if a closed segment kept it from
         * the chip; the one on that segment is then `value` places along.
         */
        ADDRESSED,
        BYTE_WRITTEN, /* `index` is the byte, and `flag` the ACK */
        BYTE_READ,
        FIELD_WRITTEN, /* field `index` changed `from` to `value`; `flag` if it waits for a latch */
        FIELD_READ,
        FAULT_FIRED, /* of kind `index`; `from` is the errno that ends the transfer, or 0 */
        TRANSFER_ENDED,

        /* These come with time, and are noticed when the chip next catches up. */
        FIELD_LATCHED,
        CAPTION_SENT, /* in field `index`; `from` has the pair's bytes, the first one high */
        LINE_SEEN,    /* GPIO line `index` is at level `flag`; `value` edges before are left out */

        PIN_DRIVEN,
        REGISTER_SET, /* by a test: in subaddress `from`, the bits of mask `index` are as in `value`
                       */
        CHIP_RESET,
        STATE_LOADED,
        WIRE_MOVED, /* `index` is VI2C_SCL or VI2C_SDA, and `flag` its level */
    } kind : 8;
    uint8_t index;
    bool flag;
    uint32_t from;
    double value;
};

struct observer {
    void (*see)(void *context, const struct happening *happening); /* NULL if nobody looks */
    void *context;
    unsigned edge_watchers; /* with none, WIRE_MOVED is not told */
};

/* The arguments are members of a happening, and are worked out only if someone looks. */
#define OBSERVE(observer, ...)                                                                     \
    ((observer) && (observer)->see                                                                 \
         ? (observer)->see((observer)->context, &(struct happening){__VA_ARGS__})                  \
         : (void)0)

#endif
