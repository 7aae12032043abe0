/* The converters' core: turns a plan into the bytes on three ports, a line at a time. */
#ifndef DEVICES_VIDEO_DIGITISE_DIGITISER_H
#define DEVICES_VIDEO_DIGITISE_DIGITISER_H

#include "devices/video/digitise/converter.h"

/* Before and after a line: a filter's reach, and the samples that the slots at its ends look to. */
enum { CODE_MARGIN = CODE_FILTER_REACH + 2 * SLOTS };

/* One channel's line. It is kept, since a picture's next line is often the same. */
struct channel_line {
    unsigned parities; /* of the samples that are sent, as for filter_codes() */
    bool is_straight;  /* so `ramp` does what the channel's table does, and sooner */
    struct ramp ramp;

    bool is_made;
    int origin;
    int16_t sampled[MAX_CLOCKS];
    int16_t words[CODE_MARGIN + MAX_CLOCKS + CODE_MARGIN];
};

struct digitiser {
    struct port_timing timing;
    struct conversion conversion;
    struct sampler sampler;
    struct braid braids[3];

    int16_t sampled[MAX_CLOCKS];
    int16_t unfiltered[CODE_MARGIN + MAX_CLOCKS + CODE_MARGIN];
    struct channel_line lines[3];
    uint8_t levels[MAX_CLOCKS];
    uint8_t slots[3][MAX_CLOCKS + 2 * SLOTS]; /* from the slot 0 at or before the line's start */
    uint8_t *ports[3];                        /* from its start */
};

/* For the frame that starts at the chip's present time. A zeroed digitiser can be opened. */
void digitiser_open(struct digitiser *digitiser, const struct kernels *kernels,
                    const struct chip *chip);

/* Fills `ports` with a line, counted from time zero. The timing must have no fault. */
void digitiser_take_line(struct digitiser *digitiser, uint64_t line);

#endif
