#include "devices/video/digitise/digitiser.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

/* The lowest ramp of this slope that is nowhere under the words. */
static struct ramp ramp_over(const uint16_t *words, int max_code, int slope, int bits)
{
    int lowest = INT_MIN;

    for (int code = 0; code <= max_code; code++) {
        int offset = (words[code] << bits) - slope * code;

        if (words[code] > words[0] && offset > lowest)
            lowest = offset;
    }
    return (struct ramp){bits,
                         (uint16_t)slope,
                         (uint16_t)(lowest & ((1 << bits) - 1)),
                         (int16_t)(lowest >> bits),
                         (int16_t)words[0],
                         (int16_t)words[max_code]};
}

/* Tries the slopes nearest to that between the table's two flat ends. */
static bool find_ramp(const struct kernels *kernels, const uint16_t *words, int max_code,
                      struct ramp *ramp)
{
    int bits = 16 - __builtin_popcount((unsigned)max_code);
    int first = 0;
    int last = max_code;
    int16_t codes[MAX_CODES];

    while (first + 1 < last && words[first + 1] == words[0])
        first++;
    while (first + 1 < last && words[last - 1] == words[max_code])
        last--;

    int slope = abs(words[last] - words[first]) * (1 << bits) / (last - first);
    for (int tried = slope - 1; tried <= slope + 1; tried++) {
        *ramp = ramp_over(words, max_code, tried, bits);
        for (int code = 0; code <= max_code; code++)
            codes[code] = (int16_t)code;
        kernels->follow_ramp(codes, max_code + 1, *ramp);
        if (memcmp(codes, words, (max_code + 1U) * sizeof *codes) == 0)
            return true;
    }
    return false;
}

static void open_channel(struct digitiser *digitiser, int index)
{
    const struct converter_channel *channel = &digitiser->conversion.channels[index];
    struct channel_line *line = &digitiser->lines[index];

    line->parities = 0;
    line->is_made = false;
    line->is_straight = find_ramp(digitiser->sampler.kernels, channel->words,
                                  digitiser->conversion.max_code, &line->ramp);
    line->ramp.flipped = (int16_t)channel->sign_bit;
}

/* Parts that take the same bits from as far ahead share a strand. */
static struct strand *strand_for(struct braid *braid, const int16_t *words, int shift)
{
    for (struct strand *strand = braid->strands; strand < braid->strands + braid->count; strand++) {
        if (strand->words == words && strand->shift == shift)
            return strand;
    }
    braid->strands[braid->count] = (struct strand){words, shift};
    return &braid->strands[braid->count++];
}

static void open_port(struct digitiser *digitiser, int port)
{
    struct braid *braid = &digitiser->braids[port];
    uint8_t driven = digitiser->timing.driven[port];

    digitiser->ports[port] = digitiser->slots[port] + digitiser->timing.first_slot;
    braid->count = 0;
    for (int index = 0; index < SLOTS; index++) {
        const struct slot *slot = &digitiser->conversion.slots[port][index];

        braid->constants[index] = slot->constant & driven;
        for (const struct byte_part *part = slot->parts; part < slot->parts + 2; part++) {
            struct channel_line *line = &digitiser->lines[part->channel];

            if (!(part->mask & driven))
                continue;
            line->parities |= 1U << part->sample % 2;
            strand_for(braid, line->words + CODE_MARGIN + part->sample - index, part->shift)
                ->masks[index] |= part->mask & driven;
        }
    }
}

void digitiser_open(struct digitiser *digitiser, const struct kernels *kernels,
                    const struct chip *chip)
{
    digitiser->timing = converter_timing(chip);
    if (digitiser->timing.fault)
        return;
    converter_plan(chip, &digitiser->timing, &digitiser->conversion);
    sampler_open(&digitiser->sampler, kernels, &digitiser->conversion.input,
                 digitiser->timing.input_clocks);
    for (int channel = 0; channel < 3; channel++)
        open_channel(digitiser, channel);
    for (int port = 0; port < 3; port++)
        open_port(digitiser, port);
}

/*
 * What runs off one end of the source's line is taken from its other end, not from its neighbour.
 */
static void copy_round(int16_t *to, int count, const int16_t *from, int start, int period)
{
    for (start = wrap(start, period); count > 0; start = 0) {
        int run = period - start < count ? period - start : count;

        memcpy(to, from + start, (size_t)run * sizeof *to);
        to += run;
        count -= run;
    }
}

static void look_up(int16_t *restrict codes, int count, const struct converter_channel *channel)
{
#pragma GCC unroll 8
    for (long x = 0; x < count; x++)
        codes[x] = (int16_t)(channel->words[codes[x]] ^ channel->sign_bit);
}

static void make_words(struct digitiser *digitiser, const struct converter_channel *channel,
                       struct channel_line *line)
{
    const struct kernels *kernels = digitiser->sampler.kernels;
    int period = digitiser->timing.input_clocks;
    int count = digitiser->timing.clocks + 2 * SLOTS;
    int start = line->origin - digitiser->timing.first_slot - channel->delay;
    int16_t *words = line->words + CODE_MARGIN;

    if (channel->taps) {
        copy_round(digitiser->unfiltered, count + 2 * CODE_FILTER_REACH, line->sampled,
                   start - CODE_FILTER_REACH, period);
        kernels->filter_codes(words, digitiser->unfiltered + CODE_FILTER_REACH, count,
                              channel->taps, line->parities);
    } else {
        copy_round(words, count, line->sampled, start, period);
    }
    if (line->is_straight)
        kernels->follow_ramp(words, count, line->ramp);
    else
        look_up(words, count, channel);
}

static void convert_channel(struct digitiser *digitiser, int index, int origin)
{
    const struct converter_channel *channel = &digitiser->conversion.channels[index];
    struct channel_line *line = &digitiser->lines[index];
    int period = digitiser->timing.input_clocks;
    size_t size = (size_t)period * sizeof *line->sampled;

    digitiser->sampler.kernels->quantise(
        digitiser->sampled, digitiser->sampler.wires[channel->wire], period, channel->gain,
        channel->offset, digitiser->conversion.max_code);
    if (line->is_made && line->origin == origin &&
        memcmp(line->sampled, digitiser->sampled, size) == 0)
        return;
    memcpy(line->sampled, digitiser->sampled, size);
    line->origin = origin;
    line->is_made = true;
    make_words(digitiser, channel, line);
}

static void fill_port(struct digitiser *digitiser, int port, int line)
{
    const struct port_timing *timing = &digitiser->timing;
    const struct pulses *top_bit = &digitiser->conversion.top_bits[port];
    uint8_t *bytes = digitiser->ports[port];
    uint8_t driven = timing->driven[port];
    int clocks = timing->clocks;

    if (!driven) {
        memset(digitiser->slots[port], 0, (size_t)clocks + SLOTS);
        return;
    }
    digitiser->sampler.kernels->weave(digitiser->slots[port], &digitiser->braids[port],
                                      (timing->first_slot + clocks + SLOTS - 1) / SLOTS * SLOTS);
    if (port == 0 && timing->codes.standard) {
        bt656_insert(&timing->codes, line, timing->lines, bytes, clocks);
        for (int x = 0; driven != 0xff && x < clocks; x++)
            bytes[x] &= driven;
    }
    if (top_bit->driven) {
        sync_output_draw(top_bit, line, timing->lines, digitiser->levels, clocks);
        for (int x = 0; x < clocks; x++)
            bytes[x] = (uint8_t)((bytes[x] & 0x7f) | digitiser->levels[x] << 7);
    }
}

void digitiser_take_line(struct digitiser *digitiser, uint64_t line)
{
    const struct port_timing *timing = &digitiser->timing;
    int in_frame = (int)(line % (uint64_t)timing->lines);
    int origin = timing->origin + (in_frame < timing->slipping_lines ? in_frame * timing->slip : 0);

    sampler_take_line(&digitiser->sampler, line + (uint64_t)timing->origin_line);
    for (int channel = 0; channel < 3; channel++)
        convert_channel(digitiser, channel, origin);
    for (int port = 0; port < 3; port++)
        fill_port(digitiser, port, in_frame);
}
