/* A piece of firmware: it knows an ML86640, and one function of the platform. */
#ifndef EXAMPLES_FIRMWARE_ENCODER_H
#define EXAMPLES_FIRMWARE_ENCODER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The platform's: a write and then a read. True if every byte was ACKed. */
bool hal_i2c(uint8_t address, const uint8_t *out, size_t out_length, uint8_t *in, size_t in_length);

bool encoder_start(void);

/* Queues text, which must outlast it. */
void encoder_caption(const char *text);

/* Call it once a frame. */
void encoder_tick(void);

#endif
