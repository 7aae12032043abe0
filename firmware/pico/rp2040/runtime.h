/* The little of <string.h> that the firmware has. */
#ifndef FIRMWARE_PICO_RP2040_RUNTIME_H
#define FIRMWARE_PICO_RP2040_RUNTIME_H

#include <stddef.h>

void *memcpy(void *restrict to, const void *restrict from, size_t size);
void *memmove(void *to, const void *from, size_t size);
void *memset(void *to, int value, size_t size);

#endif
