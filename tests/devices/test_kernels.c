/* The instruction set chosen at run time must give the portable code's very bits. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "devices/video/monitor.h"
#include "tests/support/video.h"

static const unsigned short seeds[] = {1, 2, 3, 4, 5, 6, 7, 8};

/* Random registers and formats, which also shows that no setting can upset a render. */
static const struct chip *scramble(const char *name, unsigned short generator[3])
{
    struct chip *chip = board_chip(board, name);

    vi2c_board_reset(board, name);
    for (uint8_t reg = 0; reg <= 0x1a && chip->map[reg].present; reg++) {
        uint8_t tame = reg == 0x03 ? 0x1f : reg == 0x08 || reg == 0x0f ? 0 : 0xff;

        SEND(chip->address, reg,
             (uint8_t)nrand48(generator) & (nrand48(generator) % 8 ? tame : 0xff));
    }

    /* Of the values that 00h and 01h can hold, few are a valid format. */
    if (chip->address == ML86640 && nrand48(generator) % 4)
        SEND(ML86640, 0x00, chip->written[0] & 0xe0, (chip->written[1] & 0x4b) | 0x04);

    char word[16];
    char error[512];
    do {
        snprintf(word, sizeof word, "%s",
                 format_word_name((enum word)(nrand48(generator) % WORDS)));
    } while (!format_parse(word, chip->model->encoder->format_words, &chip->source.format, error,
                           sizeof error));
    chip->source.pattern = (enum pattern)(nrand48(generator) % PATTERNS);
    chip->source.clip = nrand48(generator) % 2 ? &noise_clip : NULL;
    step((uint64_t)nrand48(generator) << 16);
    return board_chip(board, name);
}

START_TEST(frames_and_pictures_match_the_portable_ones)
{
    unsigned short generator[3] = {0, 0, seeds[_i]};
    struct monitor *monitors[] = {monitor_new(&portable_kernels), monitor_new(best_kernels())};
    int pictures = 0;

    for (int round = 0; round < 8; round++) {
        const struct chip *chip = scramble(round % 2 ? "ml86640" : "msm7650", generator);
        struct frame portable = render_frame(chip, SIGNAL_COMPOSITE, &portable_kernels);
        const struct screen *screens[] = {monitor_decode(monitors[0], &portable.waveform),
                                          monitor_decode(monitors[1], &portable.waveform)};

        pictures += screens[0]->standard != NULL;
        ck_assert(memcmp(screens[0]->planes, screens[1]->planes, sizeof screens[0]->planes) == 0);
        ck_assert(frames_match(portable, render_frame(chip, SIGNAL_COMPOSITE, best_kernels())));
    }
    ck_assert_int_gt(pictures, 0);
    free(monitors[0]);
    free(monitors[1]);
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
    add_table_test(tests, frames_and_pictures_match_the_portable_ones, seeds);
    tcase_add_test(tests, avx2_is_chosen_where_there_is_avx2);
}
