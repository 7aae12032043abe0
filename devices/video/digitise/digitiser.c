#include "devices/video/digitise/digitiser.h"

#include <string.h>

/* A channel's curve, a slot's shift and mask, and the port's drivers become one table. */
static void build_tables(struct digitiser *digitiser, int port, int index)
{
    const struct conversion *conversion = &digitiser->conversion;
    const struct slot *slot = &conversion->slots[port][index];

    for (int i = 0; i < 2; i++) {
        struct byte_part part = slot->parts[i];
        const struct converter_channel *channel = &conversion->channels[part.channel];

        for (int code = 0; code <= conversion->max_code; code++) {
            unsigned word = channel->words[code] ^ channel->sign_bit;

            word = part.shift < 0 ? word << -part.shift : word >> part.shift;
            digitiser->bytes_for[port][index][i][code] =
                (uint8_t)(((word & part.mask) | slot->constant) & digitiser->timing.driven[port]);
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
    for (int port = 0; port < 3; port++) {
        digitiser->ports[port] = digitiser->slots[port] + digitiser->timing.first_slot;
        for (int slot = 0; slot < SLOTS; slot++)
            build_tables(digitiser, port, slot);
    }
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

static void convert_channel(struct digitiser *digitiser, int index, int origin)
{
    const struct kernels *kernels = digitiser->sampler.kernels;
    const struct converter_channel *channel = &digitiser->conversion.channels[index];
    int period = digitiser->timing.input_clocks;
    int count = digitiser->timing.clocks + 2 * SLOTS;
    int start = origin - digitiser->timing.first_slot - channel->delay;

    kernels->quantise(digitiser->sampled, digitiser->sampler.wires[channel->wire], period,
                      channel->gain, channel->offset, digitiser->conversion.max_code);
    if (!channel->taps) {
        copy_round(digitiser->codes[index], count, digitiser->sampled, start, period);
        return;
    }
    copy_round(digitiser->unfiltered, count + 2 * CODE_FILTER_REACH, digitiser->sampled,
               start - CODE_FILTER_REACH, period);
    kernels->filter_codes(digitiser->codes[index], digitiser->unfiltered + CODE_FILTER_REACH, count,
                          channel->taps);
}

static void fill_slot(struct digitiser *digitiser, int port, int index)
{
    const struct byte_part *parts = digitiser->conversion.slots[port][index].parts;
    uint8_t *restrict bytes = digitiser->slots[port] + index;
    const int16_t *first = digitiser->codes[parts[0].channel] + parts[0].sample;
    const int16_t *second = digitiser->codes[parts[1].channel] + parts[1].sample;
    const uint8_t *first_table = digitiser->bytes_for[port][index][0];
    const uint8_t *second_table = digitiser->bytes_for[port][index][1];
    long clocks = digitiser->timing.first_slot + digitiser->timing.clocks;

#pragma GCC unroll 8
    for (long x = 0; x < clocks; x += SLOTS)
        bytes[x] = first_table[first[x]];
    for (long x = 0; parts[1].mask && x < clocks; x += SLOTS)
        bytes[x] |= second_table[second[x]];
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
    for (int slot = 0; slot < SLOTS; slot++)
        fill_slot(digitiser, port, slot);
    if (port == 0 && timing->codes.standard) {
        bt656_insert(&timing->codes, line, timing->lines, bytes, clocks);
        for (int x = 0; x < clocks; x++)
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
