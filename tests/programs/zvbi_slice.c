/*
 * Prints what libzvbi finds in each frame of an ML86640 capture on standard input: the frame, the
 * line and the two bytes. Usage: zvbi_slice 525|625
 */
#include <libzvbi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { FIELD_LINES = 17, SKIPPED = 200, WIDTH = 1500 };

int main(int argc, char **argv)
{
    static uint16_t frame[625 * 1728];
    static uint8_t raw[2 * FIELD_LINES][WIDTH];
    int pal = argc > 1 && strcmp(argv[1], "625") == 0;
    size_t line_samples = pal ? 1728 : 1716;
    unsigned services = pal ? VBI_SLICED_CAPTION_625 | VBI_SLICED_WSS_625 : VBI_SLICED_CAPTION_525;
    vbi_raw_decoder decoder;

    vbi_raw_decoder_init(&decoder);
    decoder.scanning = pal ? 625 : 525;
    decoder.sampling_format = VBI_PIXFMT_YUV420;
    decoder.sampling_rate = 27000000;
    decoder.bytes_per_line = WIDTH;
    decoder.offset = SKIPPED;
    decoder.start[0] = 7;
    decoder.start[1] = pal ? 320 : 270;
    decoder.count[0] = decoder.count[1] = FIELD_LINES;
    decoder.synchronous = TRUE;
    if (vbi_raw_decoder_add_services(&decoder, services, 0) != services)
        return EXIT_FAILURE;

    size_t count = line_samples * (size_t)decoder.scanning;
    for (int number = 0; fread(frame, sizeof *frame, count, stdin) == count; number++) {
        vbi_sliced sliced[2 * FIELD_LINES];

        for (int row = 0; row < 2 * FIELD_LINES; row++) {
            size_t line =
                (size_t)(decoder.start[row / FIELD_LINES] - 1) + (size_t)(row % FIELD_LINES);

            for (size_t i = 0; i < WIDTH; i++)
                raw[row][i] = (uint8_t)(frame[line * line_samples + SKIPPED + i] >> 2);
        }

        int found = vbi_raw_decode(&decoder, &raw[0][0], sliced);
        for (int i = 0; i < found; i++)
            printf("%d %u %02x%02x\n", number, sliced[i].line, sliced[i].data[0],
                   sliced[i].data[1]);
    }
    vbi_raw_decoder_destroy(&decoder);
    return EXIT_SUCCESS;
}
