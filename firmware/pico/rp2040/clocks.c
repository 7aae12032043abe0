/* From the Pico's crystal to clk_sys, clk_usb and the timer (RP2040 datasheet, 2.15 to 2.18). */
#include "firmware/pico/rp2040/clocks.h"

#include "firmware/pico/rp2040/resets.h"

enum { CRYSTAL_MHZ = 12, CRYSTAL_START_US = 6000, USB_MHZ = 48 };

enum { XOSC_CTRL = 0x40024000, XOSC_STATUS = 0x40024004, XOSC_STARTUP = 0x4002400c };
enum { XOSC_1_TO_15_MHZ = 0xaa0, XOSC_ENABLE = 0xfab << 12, XOSC_STARTUP_UNIT = 256 };
#define XOSC_STABLE (1U << 31)

enum { PLL_SYS = 0x40028000, PLL_USB = 0x4002c000 };
enum { PLL_CS = 0x0, PLL_PWR = 0x4, PLL_FBDIV = 0x8, PLL_PRIM = 0xc };
enum { PLL_MAIN_OFF = 1 << 0, PLL_DIVIDERS_OFF = 1 << 3, PLL_VCO_OFF = 1 << 5 };
enum { PLL_POSTDIV1_SHIFT = 16, PLL_POSTDIV2_SHIFT = 12, PLL_REFDIV_1 = 1 };
#define PLL_LOCKED (1U << 31)

enum { CLK_REF = 0x40008030, CLK_SYS = 0x4000803c, CLK_USB = 0x40008054, CLK_RESUS = 0x40008078 };
enum { CLK_CTRL = 0x0, CLK_DIV = 0x4, CLK_SELECTED = 0x8 };
enum { CLK_UNDIVIDED = 1 << 8, CLK_ENABLE = 1 << 11, CLK_AUX_IS_OWN_PLL = 0 << 5 };
enum { REF_SOURCE_BITS = 3, REF_FROM_CRYSTAL = 2 };
enum { SYS_SOURCE_BITS = 1, SYS_FROM_REF = 0, SYS_FROM_AUX = 1 };
enum { CLK_STOP_CYCLES = 16 };

enum { WATCHDOG_CTRL = 0x40058000, WATCHDOG_ENABLE = 1 << 30 };
enum { WATCHDOG_TICK = 0x4005802c, TICK_ENABLE = 1 << 9 };

enum { SYS_FBDIV = 125, SYS_POSTDIV1 = 6, SYS_POSTDIV2 = 2 };
enum { USB_FBDIV = 100, USB_POSTDIV1 = 5, USB_POSTDIV2 = 5 };
_Static_assert(SYSTEM_MHZ == CRYSTAL_MHZ * SYS_FBDIV / SYS_POSTDIV1 / SYS_POSTDIV2, "clk_sys");
_Static_assert(USB_MHZ == CRYSTAL_MHZ * USB_FBDIV / USB_POSTDIV1 / USB_POSTDIV2, "clk_usb");
_Static_assert(10 * SYSTEM_MHZ >= 11 * USB_MHZ, "erratum RP2040-E16: USB would lose events");

static void wait_for(uint32_t address, uint32_t bit)
{
    while (!(REG(address) & bit))
        continue;
}

static void start_crystal(void)
{
    REG(XOSC_STARTUP) = CRYSTAL_START_US * CRYSTAL_MHZ / XOSC_STARTUP_UNIT + 1;
    REG(XOSC_CTRL) = XOSC_ENABLE | XOSC_1_TO_15_MHZ;
    wait_for(XOSC_STATUS, XOSC_STABLE);
}

static void start_pll(uint32_t pll, uint32_t fbdiv, uint32_t postdiv1, uint32_t postdiv2)
{
    REG(pll + PLL_CS) = PLL_REFDIV_1;
    REG(pll + PLL_FBDIV) = fbdiv;
    REG_CLEAR(pll + PLL_PWR) = PLL_MAIN_OFF | PLL_VCO_OFF;
    wait_for(pll + PLL_CS, PLL_LOCKED);
    REG(pll + PLL_PRIM) = postdiv1 << PLL_POSTDIV1_SHIFT | postdiv2 << PLL_POSTDIV2_SHIFT;
    REG_CLEAR(pll + PLL_PWR) = PLL_DIVIDERS_OFF;
}

/* Leaves the auxiliary multiplexer alone, since that one glitches (2.15.3.2). */
static void switch_source(uint32_t clock, uint32_t source_bits, uint32_t source)
{
    REG(clock + CLK_CTRL) = (REG(clock + CLK_CTRL) & ~source_bits) | source;
    wait_for(clock + CLK_SELECTED, 1U << source);
    REG(clock + CLK_DIV) = CLK_UNDIVIDED;
}

void clocks_start(void)
{
    REG_CLEAR(WATCHDOG_CTRL) = WATCHDOG_ENABLE;
    REG(CLK_RESUS) = 0;
    start_crystal();

    /* Nothing may run from a PLL while that is reset. */
    switch_source(CLK_REF, REF_SOURCE_BITS, REF_FROM_CRYSTAL);
    switch_source(CLK_SYS, SYS_SOURCE_BITS, SYS_FROM_REF);
    REG_CLEAR(CLK_USB + CLK_CTRL) = CLK_ENABLE;
    clocks_spend(CLK_STOP_CYCLES);
    REG(CLK_SYS + CLK_CTRL) = CLK_AUX_IS_OWN_PLL | SYS_FROM_REF;
    REG(CLK_USB + CLK_CTRL) = CLK_AUX_IS_OWN_PLL;

    resets_restart(BLOCK_PLL_SYS | BLOCK_PLL_USB);
    start_pll(PLL_SYS, SYS_FBDIV, SYS_POSTDIV1, SYS_POSTDIV2);
    start_pll(PLL_USB, USB_FBDIV, USB_POSTDIV1, USB_POSTDIV2);

    switch_source(CLK_SYS, SYS_SOURCE_BITS, SYS_FROM_AUX);
    REG(CLK_USB + CLK_DIV) = CLK_UNDIVIDED;
    REG_SET(CLK_USB + CLK_CTRL) = CLK_ENABLE;

    /* The timer counts the watchdog's ticks (4.7.2). */
    REG(WATCHDOG_TICK) = TICK_ENABLE | CRYSTAL_MHZ;
    resets_restart(BLOCK_TIMER);
}
