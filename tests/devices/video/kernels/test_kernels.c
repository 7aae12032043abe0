/* The instruction set chosen at run time must give the portable code's very bits. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tests/support/script.h"
#include "tests/support/video.h"

static const unsigned short seeds[] = {1, 2, 3, 4, 5, 6, 7, 8};

static void scramble_encoder(const struct chip *chip, unsigned short generator[3])
{
    for (uint8_t reg = 0; reg <= 0x1a && chip->map[reg].present; reg++) {
        uint8_t tame = reg == 0x03 ? 0x1f : reg == 0x08 || reg == 0x0f ? 0 : 0xff;

        SEND(chip->address, reg,
             (uint8_t)nrand48(generator) & (nrand48(generator) % 8 ? tame : 0xff));
    }

    /* Of the values that 00h and 01h can hold, few are a valid format. */
    if (chip->address == ML86640 && nrand48(generator) % 4)
        SEND(ML86640, 0x00, chip->written[0] & 0xe0, (chip->written[1] & 0x4b) | 0x04);
}

/* These have so many ways to be off that only some registers are changed. */
static void scramble_other(const struct chip *chip, unsigned short generator[3])
{
    for (uint8_t reg = 0; reg <= 0x40; reg++) {
        if (chip->map[reg].present && nrand48(generator) % 3 == 0)
            SEND(chip->address, reg, (uint8_t)nrand48(generator));
    }
}

/* Random registers and formats, which also shows that no setting can upset a render. */
static const struct chip *scramble(const char *name, unsigned short generator[3])
{
    struct chip *chip = board_chip(board, name);

    vi2c_board_reset(board, name);
    if (chip->model->video->encoder)
        scramble_encoder(chip, generator);
    else
        scramble_other(chip, generator);

    struct source source;
    char word[16];
    char error[512];
    do {
        snprintf(word, sizeof word, "%s",
                 format_word_name((enum word)(nrand48(generator) % WORDS)));
    } while (
        !format_parse(word, chip->model->video->format_words, &source.format, error, sizeof error));
    source.pattern = (enum pattern)(nrand48(generator) % PATTERNS);
    source.clip = nrand48(generator) % 2 ? &noise_clip : NULL;
    chip_set_source(chip, &source);
    step((uint64_t)nrand48(generator) << 16);
    return board_chip(board, name);
}

/* A frame can straddle three of the clip's, and detectors read a few rows more. */
static const struct picture *view(struct capture *capture)
{
    noise_rows_read = 0;

    const struct picture *picture = capture_view(capture);
    ck_assert_uint_lt(noise_rows_read / 3 / (unsigned)noise_clip.height, 5);
    return picture;
}

/* Returns whether there is a picture. */
static bool compare_kernels(const struct chip *chip)
{
    struct capture *captures[] = {capture_new(&portable_kernels), capture_new(best_kernels())};
    enum signal signal = chip->model->video->outputs.rows[0].signal;

    capture_start(captures[0], chip, signal);
    capture_start(captures[1], chip, signal);

    const struct picture *shown[] = {view(captures[0]), view(captures[1])};
    bool shows = shown[0]->standard != NULL;
    ck_assert(memcmp(shown[0]->planes, shown[1]->planes, sizeof shown[0]->planes) == 0);
    ck_assert(frames_match(render_frame(chip, signal, &portable_kernels),
                           render_frame(chip, signal, best_kernels())));
    capture_free(captures[0]);
    capture_free(captures[1]);
    return shows;
}

START_TEST(frames_and_pictures_match_the_portable_ones)
{
    static const char *const names[] = {"msm7650", "ml86640", "an5394", "lc74950", "tc90a58"};
    unsigned short generator[3] = {0, 0, seeds[_i]};
    int pictures = 0;

    for (size_t round = 0; round < 2 * LENGTH(names); round++)
        pictures += compare_kernels(scramble(names[round % LENGTH(names)], generator));
    ck_assert_int_gt(pictures, 2);

    play(_i % 2 ? "input tc90a58 an5394; input ml86640 tc90a58; input msm7650 lc74950"
                : "input lc74950 an5394; input ml86640 lc74950; input msm7650 tc90a58");
    compare_kernels(board_chip(board, "ml86640"));
    compare_kernels(board_chip(board, "msm7650"));
}
END_TEST

enum { LONGEST = 80, ROOM = 2 * LONGEST + 32, START = 16 };

struct rows {
    uint8_t bytes[2][ROOM];
    float levels[7][ROOM];
    int16_t codes[3][ROOM];
    uint16_t samples[ROOM];
};

/* Each kernel feeds the next. What lies around their outputs stays as it was. */
static void run_kernels(const struct kernels *kernels, struct rows *rows, int at, int count)
{
    static const int16_t taps[] = {508, 316, 8, -81, -6, 27, 2, -7, -1};
    static const struct limits limits = {{20, 30, 40}, {230, 220, 210}};
    const struct matrix matrix = colour_matrix(at % 2 ? SPACE_RGB : SPACE_YCBCR, SPACE_YCBCR);
    const uint8_t *plate = rows->bytes[0] + at;
    float *levels[7];

    for (int i = 0; i < 7; i++)
        levels[i] = rows->levels[i] + at;
    memset(rows, 1, sizeof *rows);
    kernels->zone_plate(rows->bytes[0] + at, count, 12345678, 87654321, 16, 235);
    kernels->to_levels(levels, (const uint8_t *[]){plate, plate + 1, plate + 2}, count,
                       at % 3 ? &no_limits : &limits, &matrix);
    kernels->shape_chroma(levels[3], levels[4], levels[1], levels[2], count,
                          (const float[]){0.6F, -0.8F, 0.8F, 0.6F});
    kernels->quantise(rows->codes[0] + at, levels[0], count, 7, -400, 1023);
    kernels->filter_codes(rows->codes[1] + at, rows->codes[0] + at, count, taps, 3);
    kernels->weave(rows->bytes[1] + at,
                   &(struct braid){{1, 0, 0, 2},
                                   2,
                                   {{rows->codes[0] + at, 2, {0xff, 0, 0x0f, 0}},
                                    {rows->codes[1] + at - 1, -6, {0, 0xc0, 0xc0, 0}}}},
                   count / SLOTS * SLOTS);
    for (int x = 0; x < count; x++) {
        levels[5][x] = (float)(plate[x] - 128) / 32;
        levels[6][x] = (float)(x % 5 - 2);
    }
    kernels->modulate(rows->samples + at,
                      &(struct modulation){levels[0],
                                           at % 5 ? levels[3] : NULL,
                                           levels[4],
                                           {levels[5], levels[6]},
                                           {levels[6], levels[5]},
                                           511},
                      count);
}

START_TEST(short_rows_match_the_portable_ones_at_every_alignment)
{
    static struct rows plain;
    static struct rows best;

    for (int at = START; at < START + 16; at++) {
        for (int count = 1; count <= LONGEST; count++) {
            run_kernels(&portable_kernels, &plain, at, count);
            run_kernels(best_kernels(), &best, at, count);
            ck_assert_msg(memcmp((const void *)&plain, (const void *)&best, sizeof plain) == 0,
                          "%d from %d", count, at);
        }
    }
}
END_TEST

START_TEST(avx2_is_chosen_where_there_is_avx2)
{
#ifdef __x86_64__
    ck_assert_str_eq(best_kernels()->name, __builtin_cpu_supports("avx2") ? "AVX2" : "portable");
#else
    ck_assert_str_eq(best_kernels()->name, "portable");
#endif
}
END_TEST

void add_tests(TCase *tests)
{
    use_default_board(tests);
    add_seeded_test(tests, frames_and_pictures_match_the_portable_ones, seeds);
    tcase_add_test(tests, short_rows_match_the_portable_ones_at_every_alignment);
    tcase_add_test(tests, avx2_is_chosen_where_there_is_avx2);
}
