/* The TC90A58F from its input pins to the words that its formats send. */
#include <math.h>

#include "devices/chips/tc90a58/tc90a58.h"

/* 10-bit codes. */
enum { BLACK = 64, CENTRE = 512, CODES = 1024 };

/* LPI0ON and LPQ0ON. The filter circuit takes 9 clocks, and the way round it 1. */
enum { FILTER_WIDE = 1, FILTER_NARROW = 3, BYPASSED = 4, BYPASS_SAVES = 8 };

/* The converters span 0.3 to 0.7 of the supply. */
#define RANGE_SHARE 0.4

/* Windowed sinc, 3 dB down at 6 and 2.8 MHz of 27. Their 17 taps fit the 9 clocks. */
static const int16_t wide_taps[] = {508, 316, 8, -81, -6, 27, 2, -7, -1};
static const int16_t narrow_taps[] = {260, 227, 143, 54, -4, -21, -14, -4, 1};

bool tc90a58_can_make_bars(const struct chip *chip)
{
    unsigned mode = field_get(chip, MODE);

    return field_get(chip, M10B) ? mode == MODE_444 : mode > MODE_444;
}

bool tc90a58_shows_bars(const struct chip *chip)
{
    return field_get(chip, BAR) && tc90a58_can_make_bars(chip);
}

double tc90a58_range_v(const struct chip *chip)
{
    return RANGE_SHARE * fmax(pin_value(chip, AVDD), chip->model->pins.rows[AVDD].min);
}

/* The board is taken to give Cb and Cr the 224 codes of ITU-R BT.601, against Y's 219. */
static struct analogue input_of(const struct chip *chip, const struct scan *scan)
{
    bool bars = tc90a58_shows_bars(chip);
    struct analogue input = bars ? analogue_source((struct source){PATTERN_BARS}, *scan, YPBPR,
                                                   tc90a58_range_v(chip) * 219 / 256)
                                 : analogue_input(chip, *scan, pin_value(chip, INPUT_LEVEL));

    for (int wire = 0; wire < 3; wire++) {
        for (int i = 0; wire > 0 && input.signals == YPBPR && !input.processed && i < 4; i++)
            input.matrix.rows[wire][i] *= 224.0F / 219;
        if (bars)
            input.sync[wire] = 0;
        else
            analogue_take_pin(&input, wire, chip, AIN_Y + (unsigned)wire);
    }
    return input;
}

/* The level under the pulse gets the clamp's code. With no pulse, the average sinks to code 0. */
static void plan_converters(const struct chip *chip, const struct port_timing *timing,
                            struct conversion *conversion)
{
    bool bars = tc90a58_shows_bars(chip);
    struct span pulse = tc90a58_clamp_pulse(chip, timing);
    double gain = CODES / tc90a58_range_v(chip);
    struct swing swings[3];

    analogue_swings(&conversion->input, chip->time_ns, swings);
    for (int i = 0; i < 3 && (bars || field_get(chip, ADPWDN)); i++) {
        double code = i == 0 || (field_get(chip, RGBC) && !bars) ? BLACK : CENTRE;
        double clamped_v = swings[i].porch;

        if (!bars && pulse.length == 0 && !timing->fault) {
            code = 0;
            clamped_v = analogue_line_average(&conversion->input, &swings[i]);
        } else if (!bars && !timing->fault) {
            clamped_v =
                analogue_average(&conversion->input, &swings[i], pulse, timing->input_clocks);
        }
        conversion->channels[i].gain = (float)gain;
        conversion->channels[i].offset = (float)(code - gain * clamped_v);
    }
}

static void plan_channel(const struct chip *chip, int index, struct conversion *conversion)
{
    struct converter_channel *channel = &conversion->channels[index];
    unsigned y_filter = field_get(chip, LPFYPASS) ? BYPASSED : field_get(chip, LPYON);
    unsigned filter = index == 0 ? y_filter : field_get(chip, index == 1 ? LPI0ON : LPQ0ON);
    int reserved = tc90a58_format(chip) == MODE_R656; /* 00h and FFh */

    channel->wire = index;
    channel->taps = filter == FILTER_WIDE     ? wide_taps
                    : filter == FILTER_NARROW ? narrow_taps
                                              : NULL;
    channel->delay =
        (index == 0 ? (int)field_get(chip, YDLY) : 0) - (filter >= BYPASSED ? BYPASS_SAVES : 0);
    channel->sign_bit =
        (uint16_t)(field_get(chip, index == 0 ? REG12 : REG6) << (conversion->word_bits - 1));
    for (int code = 0; code < CODES; code++) {
        int byte = (code + 2) / 4;

        byte = byte < reserved ? reserved : byte > 0xff - reserved ? 0xff - reserved : byte;
        channel->words[code] = (uint16_t)(conversion->word_bits == 8 ? byte : code);
    }
}

static void plan(const struct chip *chip, const struct port_timing *timing,
                 struct conversion *conversion)
{
    conversion->input = input_of(chip, &timing->scan);
    conversion->max_code = CODES - 1;
    conversion->word_bits = field_get(chip, M10B) ? 10 : 8;
    plan_converters(chip, timing, conversion);
    for (int i = 0; i < 3; i++)
        plan_channel(chip, i, conversion);
    tc90a58_plan_slots(chip, conversion);
}

static struct format selected_format(const struct chip *chip)
{
    return (struct format){{[SIGNALS] = field_get(chip, RGBC) ? RGB : YPBPR}};
}

static const struct output outputs[] = {
    {"PORTS", NULL, SIGNAL_ALL},          {"ROUT", NULL, SIGNAL_CHANNEL},
    {"GOUT", NULL, SIGNAL_CHANNEL + 1},   {"BOUT", NULL, SIGNAL_CHANNEL + 2},
    {"HDOUT", NULL, SIGNAL_SYNC + OUT_H}, {"VDOUT", NULL, SIGNAL_SYNC + OUT_V},
};

static const struct converter converter = {
    .timing = tc90a58_timing,
    .plan = plan,
    .polarity_settings = {[OUT_H] = FIELDS(HDPOQ), [OUT_V] = FIELDS(VDPOQ)},
    .shape_settings = {[OUT_H] = FIELDS(REGSWHV, HDSTA, HDPW), [OUT_V] = FIELDS(REGSWHV)},
    .phase_settings = FIELDS(MODE, HDSTA, REG5, REG10),
};

const struct video tc90a58_video = {
    .takes = MEDIUM_ANALOGUE,
    .gives = MEDIUM_DIGITAL,
    .outputs = ROWS(outputs),
    .format_words = WORD_RANGE(RGB, YPBPR),
    .selected_format = selected_format,
    .input_settings = {[SIGNALS] = FIELDS(RGBC)},
    .offer = tc90a58_offer,
    .output_settings = {[LAYOUT] = FIELDS(MODE, RGBC, REGF1),
                        [SCAN] = FIELDS(DIVIIC),
                        [STANDARD] = FIELDS(NTPAL, DIVIIC),
                        [CHROMA_CODING] = FIELDS(REG6),
                        [RGB_RANGE] = FIELDS(RGBC)},
    .converter = &converter,
};
