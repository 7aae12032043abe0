#include "devices/video/standards/bt656.h"

enum { CODE_BYTES = 4, ALWAYS = 0x80, F_BIT = 0x40, V_BIT = 0x20, H_BIT = 0x10 };
enum { BLANK_Y = 0x10, BLANK_C = 0x80 };

int bt656_blanking(const struct standard *standard)
{
    return 2 * (standard->bt601_dots - BT601_WIDTH);
}

int bt656_front_porch(const struct standard *standard)
{
    return bt656_blanking(standard) - 2 * standard->bt601_start;
}

/* Table 1. */
static unsigned flags_of(const struct standard *standard, int number)
{
    if (standard == &pal)
        return (number >= 313 ? F_BIT : 0) |
               (number <= 22 || (number >= 311 && number <= 335) || number >= 624 ? V_BIT : 0);
    return (number <= 3 || number >= 266 ? F_BIT : 0) |
           (number <= 19 || (number >= 264 && number <= 282) ? V_BIT : 0);
}

/* Tables 2 and 3. */
static void put_code(uint8_t *bytes, int count, int at, unsigned flags)
{
    unsigned protection =
        (flags & F_BIT ? 0x7 : 0) ^ (flags & V_BIT ? 0xb : 0) ^ (flags & H_BIT ? 0xd : 0);
    const uint8_t code[CODE_BYTES] = {0xff, 0, 0, (uint8_t)(ALWAYS | flags | protection)};

    for (int i = 0; i < CODE_BYTES; i++) {
        if (at + i >= 0 && at + i < count)
            bytes[at + i] = code[i];
    }
}

void bt656_insert(const struct bt656 *stream, int line, int lines, uint8_t *bytes, int count)
{
    int blanking = bt656_blanking(stream->standard);

    /* Where EAV comes early, the next line's is at the end of this one. */
    for (int next = 0; next < 2; next++) {
        unsigned flags = flags_of(stream->standard, (line + next) % lines + 1);
        int start = stream->eav + next * count;
        int end = start + (!stream->blanks ? 0 : flags & V_BIT ? count : blanking);
        int last = end < count ? end : count;
        uint8_t luma_parity = (uint8_t)((start + !stream->luma_first) & 1);

        for (int i = start > 0 ? start : 0; i < last; i++)
            bytes[i] = (uint8_t)(i & 1) == luma_parity ? BLANK_Y : BLANK_C;
        put_code(bytes, count, start, flags | H_BIT);
        put_code(bytes, count, start + blanking - CODE_BYTES, flags);
    }
}

int bt656_find_video(const uint8_t *bytes, int count)
{
    for (int i = 0; i + CODE_BYTES <= count; i++) {
        if (bytes[i] == 0xff && bytes[i + 1] == 0 && bytes[i + 2] == 0 && !(bytes[i + 3] & H_BIT))
            return i + CODE_BYTES;
    }
    return -1;
}
