/* SCL and SDA, bit by bit. Three PIO programs hear the bus, drive SDA, and time SCL. */
#ifndef FIRMWARE_PICO_WIRES_H
#define FIRMWARE_PICO_WIRES_H

#include "firmware/pico/rp2040/pio.h"

enum { LISTENER = 0, DRIVER = 1 }; /* of PIO0 */
enum { STOPWATCH = 0 };            /* of PIO1 */

/* What is heard is the level of SDA as SCL rose, or one of these. */
#define HEARD_START UINT32_C(0xffffffff)
#define HEARD_STOP UINT32_C(0xfffffffe)

/* IRQ_PIO0 is raised while anything has been heard. */
void wires_start(unsigned sda, unsigned scl);
void wires_stop(void);

static inline bool wires_have_heard(void)
{
    return !(REG(PIO_FSTAT(PIO0)) & FSTAT_RXEMPTY(LISTENER));
}

static inline uint32_t wires_heard(void)
{
    return REG(PIO_RXF(PIO0, LISTENER));
}

/* SDA takes the next of `count` levels, the highest bit first, after each fall of SCL. */
static inline void wires_send(uint32_t levels, unsigned count)
{
    REG(PIO_TXF(PIO0, DRIVER)) = (count - 1) << 28 | ~levels << (32 - count) >> 4;
}

/* Releases SDA at once, and drops the levels that are left. */
void wires_let_go(void);

/* The latest period of SCL in PICO_PERIOD_NS. UINT32_MAX unless just one has ended since the last
 * call. */
uint32_t wires_period(void);

/* Whether anything that was heard has been dropped since the last call. */
bool wires_overran(void);

#endif
