/* The LC74950BG from 9-bit codes to its ports (section 8), and what it sends to an encoder. */
#include <math.h>
#include <stdlib.h>

#include "devices/chips/lc74950/lc74950.h"

/* The section's formulas fit together in 10 bits, of which the top 8 come out. */
enum { Y_BLACK = 64, C_CENTRE = 512, MAX_LEVEL = 1023, NO_BRIGHTNESS = 0x40, MAX_CODE = 511 };

static double knee(const struct chip *chip)
{
    return (64 + field_get(chip, COFFSET)) / 64.0;
}

/* CONPARA is a gain in 1/512: so with COFFSET at 0, the top code just reaches the top level. */
static double amplified(const struct chip *chip, double gain, int code, int brightness)
{
    double conpara = (MAX_LEVEL - code) * knee(chip) - fmin(brightness, 0) / 2;

    return 2 * code * (field_get(chip, CNLINE) ? fmin(gain, conpara / 512) : gain);
}

static double brightened(const struct chip *chip, double level, int brightness)
{
    double brpara = (127 - level / 16) * knee(chip) - NO_BRIGHTNESS;

    return level +
           (field_get(chip, BNLINE) && brightness > 0 ? fmin(brightness, brpara) : brightness);
}

static double level_of(const struct chip *chip, int channel, int code)
{
    bool is_rgb = field_get(chip, SELYCRGB);
    bool is_luma = channel == 0 && !is_rgb;
    double gain = ((is_luma ? 32 : 48) + field_get(chip, lc74950_channels[channel].gain)) / 64.0;
    int brightness = (int)field_get(chip, BRADJ) - NO_BRIGHTNESS;
    int above =
        code - (channel == 0 && field_get(chip, SYNCON) ? 0 : lc74950_clamp_code(chip, channel));

    if (!is_rgb && !is_luma)
        return C_CENTRE + copysign(amplified(chip, gain, 2 * abs(above), 0), above) / 2;
    return brightened(chip, amplified(chip, gain, above > 0 ? above : 0, brightness), brightness) +
           (is_luma ? Y_BLACK : 0);
}

static void plan(const struct chip *chip, const struct port_timing *timing,
                 struct conversion *conversion)
{
    struct swing swings[3];

    lc74950_plan_front_end(chip, timing, conversion, swings);
    conversion->word_bits = 8;
    for (int i = 0; i < 3; i++) {
        struct converter_channel *channel = &conversion->channels[i];
        double offset = lc74950_clamp_offset(chip, i);

        channel->delay = (int)field_get(chip, lc74950_channels[i].delay);
        for (int code = 0; code <= MAX_CODE; code++) {
            int clamped = (int)fmin(fmax(code + offset, 0), MAX_CODE);

            channel->words[code] =
                (uint16_t)(fmin(fmax(level_of(chip, i, clamped), 0), MAX_LEVEL) / 4);
        }
        conversion_pass_channel(conversion, i);
    }
    for (int i = 0; field_get(chip, OSEL) == CLAMP_PULSES_OUT && i < 2; i++)
        conversion->top_bits[i] = lc74950_clamp_pulse(chip, timing, &lc74950_clamp_pulses[i]);
}

static struct format selected_format(const struct chip *chip)
{
    return (struct format){{[SIGNALS] = field_get(chip, SELYCRGB) ? RGB : YPBPR,
                            [INPUT_SET] = (uint8_t)(INPUT_0 + field_get(chip, AINSEL))}};
}

static struct offer offer(const struct chip *chip)
{
    struct port_timing timing = converter_timing(chip);
    struct offer offer = timing_offer(&timing);

    offer.format.words[LAYOUT] = field_get(chip, SELYCRGB) ? RGB24 : YCBCR24;
    offer.format.words[CHROMA_CODING] = OFFSET_BINARY;
    offer.format.words[RGB_RANGE] = FULL_RGB;
    offer.multiplexable = true;
    if (field_get(chip, SYNCON) && !field_get(chip, SELYCRGB)) {
        offer.oddity = "Y with its sync";
        offer.odd_settings = (struct field_list)FIELDS(SYNCON);
    }
    return offer;
}

static const struct output outputs[] = {
    {"PORTS", NULL, SIGNAL_ALL},
    {"YGOUT", NULL, SIGNAL_CHANNEL},
    {"CBOUT", NULL, SIGNAL_CHANNEL + 1},
    {"CROUT", NULL, SIGNAL_CHANNEL + 2},
    {"HSOUT", NULL, SIGNAL_SYNC + OUT_H},
    {"VSOUT", NULL, SIGNAL_SYNC + OUT_V},
    {"DEOUT", NULL, SIGNAL_SYNC + OUT_ENABLE},
};

static const struct converter converter = {
    .timing = lc74950_timing,
    .plan = plan,
    .polarity_settings = {[OUT_H] = FIELDS(HSOUTINV), [OUT_V] = FIELDS(VSOUTINV)},
    .shape_settings = {[OUT_ENABLE] = FIELDS(HBLKS, HBLKE, VBLKS, VBLKE)},
};

const struct video lc74950_video = {
    .takes = MEDIUM_ANALOGUE,
    .gives = MEDIUM_DIGITAL,
    .outputs = ROWS(outputs),
    .format_words = WORD_RANGE(RGB, YPBPR) | WORD_RANGE(INPUT_0, INPUT_1),
    .selected_format = selected_format,
    .input_settings = {[SIGNALS] = FIELDS(SELYCRGB), [INPUT_SET] = FIELDS(AINSEL)},
    .offer = offer,
    .output_settings = {[LAYOUT] = FIELDS(SELYCRGB)},
    .converter = &converter,
};
