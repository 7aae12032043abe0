/* Drives the QSPI pins through SIO (RP2040 datasheet, 2.3.1.2), so it needs neither SSI nor ROM. */
#include "firmware/pico/rp2040/flash_id.h"

#include "firmware/pico/rp2040/clocks.h"
#include "firmware/pico/rp2040/resets.h"

#define GPIO_HI_IN 0xd0000008U
#define GPIO_HI_OUT 0xd0000030U
#define GPIO_HI_OUT_SET 0xd0000034U
#define GPIO_HI_OUT_CLEAR 0xd0000038U
#define GPIO_HI_OE 0xd0000040U

enum { SCLK = 1 << 0, DESELECT = 1 << 1, TO_FLASH = 1 << 2, FROM_FLASH = 1 << 3 };
enum { FIRST_PIN_CTRL = 0x40018004, PIN_CTRL_STRIDE = 8, PINS = 6, FUNCTION_SIO = 5 };
enum { FIRST_DATA_PAD = 0x40020008, PAD_STRIDE = 4, DATA_PADS = 4 };
enum { PAD_AT_RESET = 0x52, PULL_DOWN = 1 << 2, PULL_UP = 1 << 3 };
enum { EDGE_CYCLES = SYSTEM_MHZ / 4, PULL_CYCLES = 50 * SYSTEM_MHZ };
enum { READ_UNIQUE_ID = 0x4b, DUMMY_BYTES = 4 };

static void drive(uint32_t pin, bool high)
{
    REG(high ? GPIO_HI_OUT_SET : GPIO_HI_OUT_CLEAR) = pin;
    clocks_spend(EDGE_CYCLES);
}

static uint8_t exchange(uint8_t sent)
{
    unsigned received = 0;

    for (unsigned bit = 0x80; bit; bit >>= 1) {
        drive(TO_FLASH, sent & bit);
        drive(SCLK, true);
        if (REG(GPIO_HI_IN) & FROM_FLASH)
            received |= bit;
        drive(SCLK, false);
    }
    return (uint8_t)received;
}

static void send_ones(unsigned bytes)
{
    while (bytes--)
        exchange(0xff);
}

static void pull_data_pins(uint32_t pull)
{
    for (uint32_t pad = 0; pad < DATA_PADS; pad++)
        REG(FIRST_DATA_PAD + pad * PAD_STRIDE) = PAD_AT_RESET | pull;
    clocks_spend(PULL_CYCLES);
}

/*
 * An earlier program may have left the flash taking every command for an address. This sequence
 * ends that in each maker's chips (2.8.1.2). The flash may drive the data pins during the first two
 * steps, so they are only pulled. The pull-ups then keep its WP and HOLD inactive.
 */
static void end_continuous_read(void)
{
    pull_data_pins(PULL_DOWN);
    send_ones(4);

    pull_data_pins(PULL_UP);
    drive(DESELECT, false);
    send_ones(4);
    drive(DESELECT, true);

    REG(GPIO_HI_OE) = SCLK | DESELECT | TO_FLASH;
    drive(DESELECT, false);
    send_ones(2);
    drive(DESELECT, true);
}

void flash_id_read(uint8_t id[FLASH_ID_SIZE])
{
    resets_restart(BLOCK_IO_QSPI | BLOCK_PADS_QSPI);
    REG(GPIO_HI_OUT) = DESELECT;
    REG(GPIO_HI_OE) = SCLK | DESELECT;
    for (uint32_t pin = 0; pin < PINS; pin++)
        REG(FIRST_PIN_CTRL + pin * PIN_CTRL_STRIDE) = FUNCTION_SIO;
    end_continuous_read();

    drive(DESELECT, false);
    exchange(READ_UNIQUE_ID);
    send_ones(DUMMY_BYTES);
    for (unsigned i = 0; i < FLASH_ID_SIZE; i++)
        id[i] = exchange(0xff);
    drive(DESELECT, true);

    /* The BOOTSEL button shares the select pin, which its pad's pull-up now keeps high. */
    REG(GPIO_HI_OE) = SCLK;
}
