#include "encoder.h"

enum {
    ADDRESS = 0x44,
    CAPTION_CONTROL = 0x10,
    ODD_FIELD_LINE_21 = 0x51,
    ODD_PAIR = 0x11,
    ID = 0x3a
};

static const char *queued = "";

static uint8_t with_odd_parity(char letter)
{
    return (uint8_t)(__builtin_parity((uint8_t)letter) ? letter : letter | 0x80);
}

bool encoder_start(void)
{
    uint8_t id[2] = {0};

    queued = "";
    return hal_i2c(ADDRESS, (uint8_t[]){ID}, 1, id, 2) && id[0] == 0x86 && id[1] == 0x64 &&
           hal_i2c(ADDRESS, (uint8_t[]){CAPTION_CONTROL, ODD_FIELD_LINE_21}, 2, NULL, 0);
}

void encoder_caption(const char *text)
{
    queued = text;
}

/* A pair that did not get through is sent again in the next frame. */
void encoder_tick(void)
{
    if (!*queued)
        return;

    uint8_t message[] = {ODD_PAIR, with_odd_parity(queued[0]), with_odd_parity(queued[1])};
    if (hal_i2c(ADDRESS, message, sizeof message, NULL, 0))
        queued += queued[1] ? 2 : 1;
}
