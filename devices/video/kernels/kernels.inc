/* The kernels in plain C, which each instruction set's file includes. */
#include <string.h>

#include "devices/video/kernels/kernels.h"

static int clamp(int value, int low, int high)
{
    value = value < low ? low : value;
    return value > high ? high : value;
}

static void mirror(uint8_t *restrict right, const uint8_t *left, int count)
{
    for (long x = 0; x < count; x++)
        right[x] = left[-x];
}

static void zone_plate(uint8_t *restrict out, int count, uint32_t phase, uint32_t pitch, int black,
                       int white)
{
    int centre = count / 2;

    for (int x = 0; x <= centre; x++) {
        uint32_t turns = phase + pitch * (uint32_t)((x - centre) * (x - centre));

        /* A triangle from 0 to 1024, rounded off by 3t^2 - 2t^3 to within 1 % of a cosine. */
        int t = (int)(turns >> 21) - 1024;
        t = t < 0 ? -t : t;

        int wave = t * t * (3 * 1024 - 2 * t) >> 20;
        out[x] = (uint8_t)(black + (((white - black) * wave + 512) >> 10));
    }
    mirror(out + centre + 1, out + centre - 1, count - centre - 1);
}

static void fill(float *out, int count, float level)
{
    for (int i = 0; i < count; i++)
        out[i] = level;
}

static float blend(const float row[4], float a, float b, float c)
{
    return row[0] * a + row[1] * b + row[2] * c + row[3];
}

static float mix(const float row[4], int a, int b, int c)
{
    return blend(row, (float)a, (float)b, (float)c);
}

static void convert_planes(uint8_t *restrict x, uint8_t *restrict y, uint8_t *restrict z,
                           const uint8_t *a, const uint8_t *b, const uint8_t *c, int count,
                           struct matrix m)
{
    for (int i = 0; i < count; i++) {
        x[i] = (uint8_t)clamp((int)(mix(m.rows[0], a[i], b[i], c[i]) + 0.5F), 0, 255);
        y[i] = (uint8_t)clamp((int)(mix(m.rows[1], a[i], b[i], c[i]) + 0.5F), 0, 255);
        z[i] = (uint8_t)clamp((int)(mix(m.rows[2], a[i], b[i], c[i]) + 0.5F), 0, 255);
    }
}

static void convert(uint8_t *const out[3], const uint8_t *const in[3], int count,
                    const struct matrix *matrix)
{
    convert_planes(out[0], out[1], out[2], in[0], in[1], in[2], count, *matrix);
}

static uint8_t limit(uint8_t value, uint8_t low, uint8_t high)
{
    value = value < low ? low : value;
    return value > high ? high : value;
}

static void level_planes(float *restrict y, float *restrict u, float *restrict v, const uint8_t *a,
                         const uint8_t *b, const uint8_t *c, int count, struct limits limits,
                         struct matrix m)
{
    for (int i = 0; i < count; i++) {
        int first = limit(a[i], limits.low[0], limits.high[0]);
        int second = limit(b[i], limits.low[1], limits.high[1]);
        int third = limit(c[i], limits.low[2], limits.high[2]);

        y[i] = mix(m.rows[0], first, second, third);
        u[i] = mix(m.rows[1], first, second, third);
        v[i] = mix(m.rows[2], first, second, third);
    }
}

static void to_levels(float *const out[3], const uint8_t *const in[3], int count,
                      const struct limits *limits, const struct matrix *matrix)
{
    level_planes(out[0], out[1], out[2], in[0], in[1], in[2], count, *limits, *matrix);
}

static void filter(float *restrict out, const float *in, int count, const float *taps,
                   int tap_count)
{
    int half = tap_count / 2;

    for (int i = 0; i < count; i++)
        out[i] = taps[half] * in[i];
    for (int away = 1; away <= half; away++) {
        float before = taps[half - away];
        float after = taps[half + away];

        for (int i = 0; i < count; i++)
            out[i] += before * in[i - away] + after * in[i + away];
    }
}

/* At 13.5 MHz: 2 dB down at 1.3 MHz and 20 dB at 3.6 MHz, as SMPTE 170M asks, with no overshoot. */
static float low_pass(const float *at)
{
    return 0.328F * at[0] + 0.244F * (at[-1] + at[1]) + 0.092F * (at[-2] + at[2]);
}

static void shape_chroma(float *restrict out_u, float *restrict out_v, const float *u,
                         const float *v, int count, const float turn[4])
{
    for (int i = 0; i < count; i++) {
        float smooth_u = low_pass(u + i);
        float smooth_v = low_pass(v + i);

        out_u[i] = turn[0] * smooth_u + turn[1] * smooth_v;
        out_v[i] = turn[2] * smooth_u + turn[3] * smooth_v;
    }
}

/* A pixel's two samples lie a quarter of a clock either side of its centre. */
static float towards(const float *at, int side)
{
    return 0.75F * at[0] + 0.25F * at[side];
}

static uint16_t code_for(float level, int max_code)
{
    return (uint16_t)clamp((int)(level + 0.5F), 0, max_code);
}

static uint16_t sample(const struct modulation *line, long pixel, int side)
{
    return code_for(towards(line->y + pixel, side) +
                        towards(line->u + pixel, side) * line->sine[side > 0][pixel] +
                        towards(line->v + pixel, side) * line->cosine[side > 0][pixel],
                    line->max_code);
}

static void modulate(uint16_t *restrict out, const struct modulation *line, int count)
{
    struct modulation local = *line;

    for (long i = 0; local.u && i < count; i++) {
        out[2 * i] = sample(&local, i, -1);
        out[2 * i + 1] = sample(&local, i, 1);
    }
    for (long i = 0; !local.u && i < count; i++) {
        out[2 * i] = code_for(towards(local.y + i, -1), local.max_code);
        out[2 * i + 1] = code_for(towards(local.y + i, 1), local.max_code);
    }
}

static float larger(float a, float b)
{
    return a > b ? a : b;
}

static float smaller(float a, float b)
{
    return a < b ? a : b;
}

static float size_of(float value)
{
    return __builtin_fabsf(value);
}

/* Not larger(value, 0), for which a compiler may branch to save the product that follows. */
static float excess(float value)
{
    return 0.5F * (value + size_of(value));
}

static void process_planes(float *restrict red, float *restrict green, float *restrict blue,
                           const float *first, const float *second, const float *third, int count,
                           struct rgb_stage s)
{
    for (int i = 0; i < count; i++) {
        float y = s.gain * smaller(larger(first[i], s.low[0]), s.high[0]);
        float b = smaller(larger(second[i], s.low[1]), s.high[1]);
        float c = smaller(larger(third[i], s.low[2]), s.high[2]);
        float sunk = smaller(s.stretch * excess(s.stretch_below - y), s.most_stretch);
        float lost = s.squeeze * excess(y - s.knee);
        float colour = excess(1 - s.colour_squeeze * lost / (size_of(y) + 1e-3F));
        float text = s.text_blue * excess(y - s.text_above) *
                     excess(1 - (size_of(b) + size_of(c)) / s.grey_within);

        y -= sunk + lost;
        b *= colour;
        c *= colour;
        red[i] = smaller(larger(blend(s.matrix.rows[0], y, b, c), s.floor), s.ceiling);
        green[i] = smaller(larger(blend(s.matrix.rows[1], y, b, c), s.floor), s.ceiling);
        blue[i] = smaller(larger(blend(s.matrix.rows[2], y + text, b, c), s.floor), s.ceiling);
    }
}

static void process_rgb(float *const out[3], const float *const in[3], int count,
                        const struct rgb_stage *stage)
{
    process_planes(out[0], out[1], out[2], in[0], in[1], in[2], count, *stage);
}

static void quantise(int16_t *restrict out, const float *in, int count, float gain, float offset,
                     int max_code)
{
    for (int i = 0; i < count; i++)
        out[i] = (int16_t)clamp((int)(gain * in[i] + (offset + 0.5F)), 0, max_code);
}

static void filter_codes(int16_t *restrict out, const int16_t *in, int count,
                         const int16_t taps[CODE_FILTER_REACH + 1], unsigned parities)
{
    (void)parities;
    for (int i = 0; i < count; i++) {
        int sum = taps[0] * in[i] + (1 << CODE_FILTER_BITS) / 2;

        for (int away = 1; away <= CODE_FILTER_REACH; away++)
            sum += taps[away] * (int16_t)(in[i - away] + in[i + away]);
        out[i] = (int16_t)clamp(sum >> CODE_FILTER_BITS, 0, 1023);
    }
}

static void follow_ramp(int16_t *codes, int count, struct ramp ramp)
{
    int bits = ramp.bits & 15; /* which lets a compiler shift in 16 bits */

    for (int i = 0; i < count; i++) {
        int16_t word =
            (int16_t)(((uint16_t)(ramp.slope * codes[i] + ramp.carry) >> bits) + ramp.offset);

        word = (int16_t)(word < ramp.low ? ramp.low : word);
        word = (int16_t)(word > ramp.high ? ramp.high : word);
        codes[i] = (int16_t)(word ^ ramp.flipped);
    }
}

static void weave(uint8_t *restrict out, const struct braid *braid, int count)
{
    for (int x = 0; x < count; x += SLOTS)
        memcpy(out + x, braid->constants, SLOTS);
    for (int i = 0; i < braid->count; i++) {
        const struct strand strand = braid->strands[i];

        for (long x = 0; x < count; x += SLOTS) {
            for (int slot = 0; slot < SLOTS; slot++)
                out[x + slot] |= (uint8_t)(strand.words[x + slot] << 8 >> (8 + strand.shift) &
                                           strand.masks[slot]);
        }
    }
}

static inline void take_turns(uint8_t *restrict out, const uint8_t *const in[3], int ways,
                              int count)
{
    const uint8_t *from[] = {in[0], in[1], in[2]};

    for (long i = 0; i < count; i++) {
        for (int way = 0; way < ways; way++)
            out[ways * i + way] = from[way][i];
    }
}

/* Each call has a constant, so each is vectorised for it. */
static void interleave(uint8_t *out, const uint8_t *const in[3], int ways, int count)
{
    if (ways == 3)
        take_turns(out, in, 3, count);
    else if (ways == 2)
        take_turns(out, in, 2, count);
    else
        take_turns(out, in, 1, count);
}

static void interleave_codes(int16_t *restrict out, const int16_t *const in[3], int count)
{
    const int16_t *from[] = {in[0], in[1], in[2]};

    for (long i = 0; i < count; i++) {
        for (int way = 0; way < 3; way++)
            out[3 * i + way] = from[way][i];
    }
}
