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

/* Pixels are `step` bytes apart on the port, and one in `span` is sent. */
static inline void put_lane(uint8_t *restrict to, const uint8_t *from, long count, long step,
                            long span, uint8_t flip)
{
    long smoothed = span > 1 ? (count - 2) / span : 0;

    to[0] = from[0] ^ flip;
    for (long i = 1; i <= smoothed; i++)
        to[i * span * step] =
            (uint8_t)((from[i * span - 1] + 2 * from[i * span] + from[i * span + 1] + 2) / 4 ^
                      flip);
    for (long x = (smoothed + 1) * span; x < count; x += span)
        to[x * step] = from[x] ^ flip;
}

static inline void get_lane(uint8_t *restrict to, const uint8_t *from, long count, long step,
                            long span, uint8_t flip)
{
    long last = (count - 1) / span;

    for (long group = 0; group < last; group++) {
        uint8_t here = from[group * span * step] ^ flip;
        uint8_t next = from[(group + 1) * span * step] ^ flip;

        for (int i = 0; i < span; i++)
            to[group * span + i] =
                (uint8_t)((here * ((int)span - i) + next * i + (int)span / 2) >> (span / 2));
    }
    memset(to + last * span, from[last * span * step] ^ flip, (size_t)span);
}

typedef void lane_mover(uint8_t *restrict to, const uint8_t *from, long count, long step, long span,
                        uint8_t flip);

/* Each call has constants, so each is vectorised for them. */
__attribute__((always_inline)) static inline void move_lane(lane_mover *move, uint8_t *to,
                                                            const uint8_t *from,
                                                            const struct video_interface *end,
                                                            int channel)
{
    int count = active_pixels(end);
    int span = channel == Y ? 1 : chroma_span(&end->format);
    uint8_t flip = channel == Y ? 0 : chroma_flip(&end->format);

    if (ports_multiplex(&end->format) && span == 1)
        move(to, from, count, 2, 1, flip);
    else if (ports_multiplex(&end->format))
        move(to, from, count, 2, 2, flip);
    else if (span == 1)
        move(to, from, count, 1, 1, flip);
    else if (span == 2)
        move(to, from, count, 1, 2, flip);
    else
        move(to, from, count, 1, 4, flip);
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
    for (int channel = Y; channel <= CR; channel++) {
        struct lane lane = lane_of(end, channel);

        move_lane(put_lane, input->ports[lane.port] + lane.first,
                  row.of[plane_of_channel(format, channel)] + cropped, end, channel);
    }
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
    for (int channel = Y; channel <= CR; channel++) {
        struct lane lane = lane_of(end, channel);

        move_lane(get_lane, input->pixels[plane_of_channel(format, channel)],
                  input->sampled[lane.port] + lane.first, end, channel);
    }
    return (struct planes){{input->pixels[0], input->pixels[1], input->pixels[2]}};
}
