/* The TC90A58F's main clock and vertical timing, and the syncs that each clock mode expects. */
#include <math.h>

#include "devices/tc90a58/tc90a58.h"

enum { EXTERNAL_MODE = 8 };

struct timing {
    double line_hz;
    double field_hz;
    unsigned clocks_per_line;
};

// clang-format off
/*
 * Sub-address 14H's table with Note 9's multipliers: NTSC, then PAL where NTPAL makes a difference.
 * Note 9 lacks mode 3, which takes ITU-R BT.601's counts.
 */
static const struct timing timings[16][2] = {
    [0] = {{2 * NTSC_LINE_HZ, NTSC_FIELD_HZ, 948}},
    [1] = {{33750, 60, 880}},
    [2] = {{45000, 60, 660}},
    [3] = {{2 * NTSC_LINE_HZ, NTSC_FIELD_HZ, 858}, {2 * PAL_LINE_HZ, PAL_FIELD_HZ, 864}},
    [4] = {{NTSC_LINE_HZ, NTSC_FIELD_HZ, 1896}},
    [7] = {{NTSC_LINE_HZ, NTSC_FIELD_HZ, 1716}, {PAL_LINE_HZ, PAL_FIELD_HZ, 1728}},
    [EXTERNAL_MODE] = {{NTSC_LINE_HZ, NTSC_FIELD_HZ, 0}, {PAL_LINE_HZ, PAL_FIELD_HZ, 0}},
    [12] = {{NTSC_LINE_HZ, NTSC_FIELD_HZ, 1896 / 2}},
    [15] = {{NTSC_LINE_HZ, NTSC_FIELD_HZ, 1716 / 2}, {PAL_LINE_HZ, PAL_FIELD_HZ, 1728 / 2}},
};
// clang-format on

unsigned tc90a58_clock_mode(const struct chip *chip)
{
    unsigned mode = field_get(chip, DIVIIC);

    return mode ? mode : (unsigned)pin_value(chip, CKSEL);
}

static bool clock_is_external(const struct chip *chip)
{
    return field_get(chip, CLKSEL) || tc90a58_clock_mode(chip) == EXTERNAL_MODE;
}

/* A mode that does not exist has no multiplier, and gets the external mode's syncs. */
static const struct timing *timing(const struct chip *chip)
{
    const struct timing *row = timings[tc90a58_clock_mode(chip)];

    if (row->line_hz == 0 || clock_is_external(chip))
        row = timings[EXTERNAL_MODE];
    return field_get(chip, NTPAL) && row[1].line_hz != 0 ? &row[1] : &row[0];
}

double tc90a58_supplied(const struct chip *chip, unsigned pin)
{
    switch (pin) {
    case EXTCLK:
        return clock_is_external(chip) ? 27e6 : 0;
    case HDIN:
        return timing(chip)->line_hz;
    case VDIN:
        return timing(chip)->field_hz;
    default:
        return !field_get(chip, VGSTA);
    }
}

double tc90a58_main_clock_hz(const struct chip *chip)
{
    if (chip->halted)
        return 0;
    if (clock_is_external(chip))
        return pin_value(chip, EXTCLK);
    return field_get(chip, HPLLSTOP) ? 0 : pin_pulse_hz(chip, HDIN) * timing(chip)->clocks_per_line;
}

/* It oscillates from 27 to 29.82 MHz, to which Note 9's own rounding adds 1 % either way. */
bool tc90a58_hpll_in_range(const struct chip *chip)
{
    bool halved = tc90a58_clock_mode(chip) > EXTERNAL_MODE;
    double hz = tc90a58_main_clock_hz(chip) * (halved ? 2 : 1);

    if (clock_is_external(chip) || field_get(chip, HPLLSTOP) || timing(chip)->clocks_per_line == 0)
        return true;
    return hz >= 27e6 * 0.99 && hz <= 29.82e6 * 1.01;
}

double tc90a58_ckout_hz(const struct chip *chip)
{
    return field_get(chip, CKOUTSTP) ? 0 : round(tc90a58_main_clock_hz(chip));
}

bool tc90a58_vd_is_internal(const struct chip *chip)
{
    return field_get(chip, VRNMOD) || field_get(chip, VNSOFF);
}

double tc90a58_vsync_hz(const struct chip *chip)
{
    unsigned lines = field_get(chip, NTPAL) ? 625 : 525;
    bool once_a_frame = field_get(chip, VRNMOD) && field_get(chip, INTER);

    if (!tc90a58_vd_is_internal(chip))
        return pin_pulse_hz(chip, VDIN);
    if (field_get(chip, VLINSEL))
        lines = field_get(chip, VRTMG) + 1;
    return pin_pulse_hz(chip, HDIN) * (once_a_frame ? 1 : 2) / lines;
}
