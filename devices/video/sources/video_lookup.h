/* Reaching outputs and formats by the names that people type. */
#ifndef DEVICES_VIDEO_SOURCES_VIDEO_LOOKUP_H
#define DEVICES_VIDEO_SOURCES_VIDEO_LOOKUP_H

#include "devices/core/board.h"
#include "devices/video/sources/chip_video.h"

/* The empty name is the composite output, or all outputs together. */
int lookup_output(struct vi2c_board *board, const struct chip *chip, const char *name,
                  enum signal *signal);

/* For a chip that another feeds, a format can tell only of the wiring. */
int lookup_format(struct vi2c_board *board, const struct chip *chip, bool fed, const char *text,
                  struct format *format);

/* 0 if the chip has video at all. */
int lookup_video(struct vi2c_board *board, const struct chip *chip);

#endif
