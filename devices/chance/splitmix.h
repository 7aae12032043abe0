/* The draws that decide when a fault fires. The Pico's firmware makes the same ones. */
#ifndef DEVICES_CHANCE_SPLITMIX_H
#define DEVICES_CHANCE_SPLITMIX_H

#include <stdint.h>

#define SPLITMIX_RANGE (UINT64_C(1) << 53)

/* SplitMix64, which is well mixed from its first draw. Scripts name seeds, so it must not change.
 */
static inline uint64_t splitmix_next(uint64_t *state)
{
    uint64_t bits = *state += UINT64_C(0x9e3779b97f4a7c15);

    bits = (bits ^ bits >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
    bits = (bits ^ bits >> 27) * UINT64_C(0x94d049bb133111eb);
    return (bits ^ bits >> 31) >> 11;
}

#endif
