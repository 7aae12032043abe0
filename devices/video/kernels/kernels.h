/*
 * The loops that touch every pixel, once for each instruction set. No set fuses or reorders
 * arithmetic, so all give the same bits. No output may overlap an input.
 */
#ifndef DEVICES_VIDEO_KERNELS_KERNELS_H
#define DEVICES_VIDEO_KERNELS_KERNELS_H

#include "devices/video/standards/colour.h"

/* The range that each input channel is clipped to. */
struct limits {
    uint8_t low[3];
    uint8_t high[3];
};

extern const struct limits no_limits;

/* One subcarrier-bearing line, at the pixel clock. */
struct modulation {
    const float *y; /* these three are read from [-1] to [count] */
    const float *u; /* NULL for no colour, and then only `y` is read */
    const float *v;
    const float *sine[2]; /* at each pixel's first sample, and its second */
    const float *cosine[2];
    int max_code;
};

/*
 * An RGB processor's path, in volts. The first input is bent by three corrections, and a matrix
 * then makes R, G and B of it and the other two. With every strength at 0 only the matrix is left.
 */
struct rgb_stage {
    float low[3]; /* the inputs' ranges */
    float high[3];
    float gain; /* of the first input; the levels that follow are after it */

    float stretch_below; /* darker levels sink by `stretch` times the shortfall, */
    float stretch;
    float most_stretch; /* but by no more than this */

    float knee; /* brighter levels lose `squeeze` of the excess, */
    float squeeze;
    float colour_squeeze; /* and colour this many times the share that they lost */

    float text_above; /* brighter greys give blue `text_blue` times the excess */
    float text_blue;
    float grey_within; /* of the other two inputs together */

    struct matrix matrix;
    float floor;
    float ceiling;
};

enum { CODE_FILTER_REACH = 8, CODE_FILTER_BITS = 10 };

/* From codes to words: ((`slope` * code + `carry`) >> `bits`) + `offset` in 16 bits, clipped, and
 * with some bits flipped. */
struct ramp {
    int bits;
    uint16_t slope;
    uint16_t carry;
    int16_t offset;
    int16_t low;
    int16_t high;
    int16_t flipped;
};

/* The bytes on a port repeat their pattern after this many clocks. */
enum { SLOTS = 4 };

/* What a port takes from one row of 10-bit words: a word for each byte. */
struct strand {
    const int16_t *words;
    int shift; /* right, or left if it is negative: from -7 to 8 */
    uint8_t masks[SLOTS];
};

struct braid {
    uint8_t constants[SLOTS];
    int count;
    struct strand strands[2 * SLOTS];
};

struct kernels {
    const char *name;

    /* A row of rings: the phase, in 2^-32 turns, is `phase` + `pitch` * (x - `count` / 2)^2. */
    void (*zone_plate)(uint8_t *out, int count, uint32_t phase, uint32_t pitch, int black,
                       int white);

    void (*fill)(float *out, int count, float level);
    void (*convert)(uint8_t *const out[3], const uint8_t *const in[3], int count,
                    const struct matrix *matrix);
    void (*to_levels)(float *const out[3], const uint8_t *const in[3], int count,
                      const struct limits *limits, const struct matrix *matrix);

    /* A centred filter with an odd number of taps. It reads beyond both ends of `in`. */
    void (*filter)(float *out, const float *in, int count, const float *taps, int tap_count);

    /* The 1.3 MHz low-pass, which reads two beyond both ends, and then a 2 by 2 matrix. */
    void (*shape_chroma)(float *out_u, float *out_v, const float *u, const float *v, int count,
                         const float turn[4]);

    /* Interpolates to twice the clock, and gives Y + U sine + V cosine as 2 * `count` codes. */
    void (*modulate)(uint16_t *out, const struct modulation *line, int count);

    void (*process_rgb)(float *const out[3], const float *const in[3], int count,
                        const struct rgb_stage *stage);

    /* The nearest code to `offset` + `gain` * in, from 0 to `max_code`. */
    void (*quantise)(int16_t *out, const float *in, int count, float gain, float offset,
                     int max_code);

    /* A symmetric filter of 10-bit codes, with its taps from the centre out. Only the outputs at
     * `parities` are sure to be made: bit 0 for the even ones, and bit 1 for the odd. */
    void (*filter_codes)(int16_t *out, const int16_t *in, int count,
                         const int16_t taps[CODE_FILTER_REACH + 1], unsigned parities);

    void (*follow_ramp)(int16_t *codes, int count, struct ramp ramp);

    /* Each byte has its slot's constant, and its bits of each strand. SLOTS divides `count`. */
    void (*weave)(uint8_t *out, const struct braid *braid, int count);

    /* One from each of the `ways` inputs in turn, or of all three. */
    void (*interleave)(uint8_t *out, const uint8_t *const in[3], int ways, int count);
    void (*interleave_codes)(int16_t *out, const int16_t *const in[3], int count);
};

extern const struct kernels portable_kernels;

/* The fastest that this processor runs. */
const struct kernels *best_kernels(void);

#endif
