#include "tests/support/script.h"

#include <stdlib.h>
#include <string.h>

#include "devices/video/sources/chain.h"
#include "devices/video/sources/video_lookup.h"

static const char *next_word(char **rest)
{
    return strtok_r(NULL, " ", rest);
}

static void play_transfer(bool reads, char **rest)
{
    uint8_t bytes[32] = {0};
    size_t count = 0;

    for (const char *word = next_word(rest); word; word = next_word(rest))
        bytes[count++] = (uint8_t)strtoul(word, NULL, 16);
    vi2c_board_transfer(board, bytes[0], bytes + 1, count - 1, bytes, reads);
}

void play(const char *script)
{
    char *copy = strdup(script);
    char *steps = NULL;

    for (char *line = strtok_r(copy, ";", &steps); line; line = strtok_r(NULL, ";", &steps)) {
        char *rest = NULL;
        const char *verb = strtok_r(line, " ", &rest);

        if (strcmp(verb, "wait") == 0) {
            step(strtoull(rest, NULL, 10));
        } else if (strcmp(verb, "speed") == 0) {
            ck_assert_int_eq(vi2c_board_set_speed(board, (uint32_t)strtoul(rest, NULL, 10)), 0);
        } else if (strcmp(verb, "format") == 0) {
            struct chip *chip = board_chip(board, next_word(&rest));
            struct source source = chip_source(chip);

            ck_assert_int_eq(lookup_format(board, chip, false, rest, &source.format), 0);
            chip_set_source(chip, &source);
        } else if (strcmp(verb, "input") == 0) {
            struct chip *chip = board_chip(board, next_word(&rest));

            board_wire(board, board_chip(board, rest), chip);
        } else if (strcmp(verb, "mux") == 0) {
            vi2c_board_add_chip(board, "mux", "pca9548", 0);
            vi2c_board_add_chip_on(board, "behind", "tc90a58", 0x4f, "mux.0");
        } else if (strcmp(verb, "pin") == 0) {
            const char *chip = next_word(&rest);
            const char *pin = next_word(&rest);

            set_pin(chip, pin, strtod(rest, NULL));
        } else {
            play_transfer(*verb == 'r', &rest);
        }
    }
    free(copy);
}
