#include "devices/video/encode/encoder_input.h"

#include <math.h>
#include <string.h>

enum { Y, CB, CR, BLANK_Y = 16, BLANK_C = 128 };

static int active_pixels(const struct video_interface *end)
{
    return end->raster.active_end - end->raster.active_start;
}

/* Pixels that share one Cb and Cr. */
static int chroma_span(const struct format *format)
{
    if (format->words[LAYOUT] >= YCBCR24)
        return 1;
    return format_has(format, LAYOUT, YCBCR411) ? 4 : 2;
}

static uint8_t chroma_flip(const struct format *format)
{
    return format_has(format, CHROMA_CODING, TWOS_COMPLEMENT) && !format_has(format, LAYOUT, RGB24)
               ? 0x80
               : 0;
}

/* Where a channel's first byte is in a line's ports. */
struct lane {
    int port;
    int first;
};

static struct lane lane_of(const struct video_interface *end, int channel)
{
    const struct format *format = &end->format;

    if (ports_multiplex(format)) /* Cb Y Cr Y */
        return (struct lane){port_of_channel(format, Y),
                             2 * end->data_start + (channel == Y ? 1 : 2 * (channel - CB))};
    if (channel != Y && chroma_span(format) > 1) /* Cb, then Cr, on one port */
        return (struct lane){port_of_channel(format, CB), end->data_start + channel - CB};
    return (struct lane){port_of_channel(format, channel), end->data_start};
}

/* Blanking on the ports that the format uses; the others are tied low. */
static void blank_ports(struct encoder_input *input)
{
    const struct format *format = &input->sender.format;
    uint8_t chroma = BLANK_C ^ chroma_flip(format);
    size_t size = sizeof input->ports[0];

    memset(input->ports, 0, sizeof input->ports);
    for (int channel = Y; channel <= CR; channel++) {
        uint8_t black = input->rows.black[plane_of_channel(format, channel)][0];

        memset(input->ports[lane_of(&input->sender, channel).port],
               channel == Y ? black : black ^ chroma_flip(format), size);
    }
    for (size_t i = 0; ports_multiplex(format) && i < size; i++)
        input->ports[port_of_channel(format, Y)][i] = i % 2 ? BLANK_Y : chroma;
}

void encoder_input_open_chain(struct encoder_input *input, struct chain_wiring *wiring,
                              const struct video_interface *receiver)
{
    input->wiring = wiring;
    input->receiver = *receiver;
}

void encoder_input_open(struct encoder_input *input, const struct kernels *kernels,
                        const struct source *source, const struct video_interface *sender,
                        const struct video_interface *receiver)
{
    input->wiring = NULL;
    input->sender = *sender;
    input->receiver = *receiver;
    input->line_on_ports = -1;
    source_rows_open(&input->rows, kernels, source, sender->raster.standard,
                     raster_picture_width(&sender->raster), ports_space(&sender->format));
    blank_ports(input);
}

static void copy_flipped(uint8_t *restrict to, const uint8_t *from, int count, uint8_t flip)
{
    for (int x = 0; x < count; x++)
        to[x] = from[x] ^ flip;
}

static void smooth(uint8_t *restrict to, const uint8_t *from, long count, uint8_t flip)
{
    to[0] = from[0] ^ flip;
    for (long x = 1; x < count - 1; x++)
        to[x] = (uint8_t)((from[x - 1] + 2 * from[x] + from[x + 1] + 2) / 4 ^ flip);
    to[count - 1] = from[count - 1] ^ flip;
}

/* Cb, then Cr, of one pixel in `span`. */
static void pair_up(uint8_t *restrict to, const uint8_t *cb, const uint8_t *cr, long count,
                    int span)
{
    for (long i = 0; span == 2 && i < (count + 1) / 2; i++) {
        to[2 * i] = cb[2 * i];
        to[2 * i + 1] = cr[2 * i];
    }
    for (long x = 0; span > 2 && x < count; x += span) {
        to[x] = cb[x];
        to[x + 1] = cr[x];
    }
}

static void put_row(struct encoder_input *input, const uint8_t *const channels[3])
{
    const struct video_interface *end = &input->sender;
    int count = active_pixels(end);
    int span = chroma_span(&end->format);
    uint8_t flip = chroma_flip(&end->format);
    uint8_t *lanes[3];
    uint8_t smoothed[2][MAX_DOTS];
    uint8_t pairs[MAX_DOTS];

    for (int channel = Y; channel <= CR; channel++) {
        struct lane lane = lane_of(end, channel);

        lanes[channel] = input->ports[lane.port] + lane.first;
        if (channel != Y && span > 1)
            smooth(smoothed[channel - CB], channels[channel], count, flip);
        else if (!ports_multiplex(&end->format))
            copy_flipped(lanes[channel], channels[channel], count, channel == Y ? 0 : flip);
    }
    if (ports_multiplex(&end->format)) {
        pair_up(pairs, smoothed[0], smoothed[1], count, span);
        input->rows.kernels->interleave(lanes[CB], (const uint8_t *[3]){pairs, channels[Y]}, 2,
                                        count);
        if (count % 2)
            lanes[CB][2L * count] = pairs[count];
    } else if (span > 1) {
        pair_up(lanes[CB], smoothed[0], smoothed[1], count, span);
    }
}

/* Pixels are `step` bytes apart on the port, and one in `span` was sent. */
__attribute__((always_inline)) static inline void
spread(uint8_t *restrict to, const uint8_t *from, long count, long step, int span, uint8_t flip)
{
    long last = (count - 1) / span;

    for (long group = 0; group < last; group++) {
        uint8_t here = from[group * span * step] ^ flip;
        uint8_t next = from[(group + 1) * span * step] ^ flip;

        for (int i = 0; i < span; i++)
            to[group * span + i] =
                (uint8_t)((here * (span - i) + next * i + span / 2) >> (span / 2));
    }
    memset(to + last * span, from[last * span * step] ^ flip, (size_t)span);
}

/* Each call has constants, so each is vectorised for them. */
static void get_channel(struct encoder_input *input, int channel)
{
    const struct format *format = &input->receiver.format;
    struct lane lane = lane_of(&input->receiver, channel);
    uint8_t *to = input->pixels[plane_of_channel(format, channel)];
    const uint8_t *from = input->sampled[lane.port] + lane.first;
    int count = active_pixels(&input->receiver);
    int span = channel == Y ? 1 : chroma_span(format);
    uint8_t flip = channel == Y ? 0 : chroma_flip(format);

    if (ports_multiplex(format) && span == 1)
        spread(to, from, count, 2, 1, flip);
    else if (ports_multiplex(format))
        spread(to, from, count, 2, 2, flip);
    else if (span == 1)
        copy_flipped(to, from, count, flip);
    else if (span == 2)
        spread(to, from, count, 1, 2, flip);
    else
        spread(to, from, count, 1, 4, flip);
}

/* Puts the sender's line that starts `line` half lines after time zero on the ports. */
static void send_line(struct encoder_input *input, int64_t line)
{
    const struct video_interface *end = &input->sender;
    const struct format *format = &end->format;
    int halves = raster_field_halves(&end->raster);
    uint64_t field = (uint64_t)(line / halves);

    if (line == input->line_on_ports)
        return;
    input->line_on_ports = line;

    /* The two fields of an interlaced frame show one moment. */
    if (!format_has(format, SCAN, PROGRESSIVE) && !end->raster.non_interlaced)
        field -= field % 2;

    struct planes row =
        source_rows_get(&input->rows, field, (int)(line % halves) - end->raster.standard->top);
    int cropped = end->raster.active_start - raster_picture_start(&end->raster);
    if (format_has(format, BIT_ORDER, REVERSED_BITS))
        blank_ports(input);
    put_row(input, (const uint8_t *[]){row.of[plane_of_channel(format, Y)] + cropped,
                                       row.of[plane_of_channel(format, CB)] + cropped,
                                       row.of[plane_of_channel(format, CR)] + cropped});
    if (format_has(format, BIT_ORDER, REVERSED_BITS))
        ports_reverse_bits((uint8_t *)input->ports, sizeof input->ports);
}

static int halves_per_line(const struct video_interface *end)
{
    return format_has(&end->format, SCAN, PROGRESSIVE) ? 1 : 2;
}

/*
 * Fills `sampled` with what is on the ports at each of the receiver's clocks in one of its lines.
 */
static void sample_ports(struct encoder_input *input, int64_t line)
{
    const struct video_interface *from = &input->sender;
    const struct video_interface *to = &input->receiver;
    int sent_bytes = from->raster.dots * ports_bytes_per_pixel(&from->format);
    int taken_bytes = to->raster.dots * ports_bytes_per_pixel(&to->format);

    if (from->raster.standard == to->raster.standard &&
        halves_per_line(from) == halves_per_line(to) && sent_bytes == taken_bytes) {
        send_line(input, line);
        for (int port = 0; port < 3; port++)
            memcpy(input->sampled[port], input->ports[port], (size_t)taken_bytes);
        return;
    }

    /* In the sender's lines. */
    double pace =
        from->raster.standard->line_hz / to->raster.standard->line_hz / halves_per_line(from);
    double start = (double)line * pace;
    double first_line = floor(start);
    double bytes_per_clock = pace * halves_per_line(to) * sent_bytes / taken_bytes;
    for (int clock = 0; clock < taken_bytes; clock++) {
        int byte = (int)((start - first_line) * sent_bytes + (clock + 0.25) * bytes_per_clock);

        send_line(input, ((int64_t)first_line + byte / sent_bytes) * halves_per_line(from));
        for (int port = 0; port < 3; port++)
            input->sampled[port][clock] = input->ports[port][byte % sent_bytes];
    }
}

struct planes encoder_input_receive(struct encoder_input *input, uint64_t field, int half)
{
    const struct video_interface *end = &input->receiver;
    const struct format *format = &end->format;

    if (input->wiring)
        chain_wiring_sample(input->wiring, field, half, input->sampled);
    else
        sample_ports(input, (int64_t)field * raster_field_halves(&end->raster) + half);
    if (format_has(format, BIT_ORDER, REVERSED_BITS))
        ports_reverse_bits((uint8_t *)input->sampled, sizeof input->sampled);
    for (int channel = Y; channel <= CR; channel++)
        get_channel(input, channel);
    return (struct planes){{input->pixels[0], input->pixels[1], input->pixels[2]}};
}
