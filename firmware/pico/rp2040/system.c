/* How the firmware starts, and how it ends. */
#include "firmware/pico/rp2040/system.h"

#include "firmware/pico/rp2040/clocks.h"
#include "firmware/pico/rp2040/gpio.h"
#include "firmware/pico/rp2040/resets.h"
#include "proto/pico.h"

#define SIO_GPIO_OUT 0xd0000010U
#define SIO_GPIO_OE 0xd0000020U
#define SYSTICK_CSR 0xe000e010U
#define NVIC_ICER 0xe000e180U
#define NVIC_ICPR 0xe000e280U
#define VTOR 0xe000ed08U

/* The boot ROM's 16-bit pointers, and the code of its reset_usb_boot() (RP2040 datasheet, 2.8.3).
 */
enum { ROM_FUNCTION_TABLE = 0x14, ROM_TABLE_LOOKUP = 0x18, ROM_USB_BOOT = 'U' | 'B' << 8 };
enum { NO_ACTIVITY_LED = 0, BOTH_INTERFACES = 0 };

enum { EXCEPTIONS = 14, IRQS = 32, VTOR_ALIGNMENT = 256 };
enum { PIN_DRIVERS = BLOCK_IO_BANK0 | BLOCK_PIO0 | BLOCK_PIO1 };

typedef void handler(void);

/* From image.ld. */
extern const uint8_t image_start[], image_end[];
extern uint32_t bss_start[], bss_end[], stack_top[];

handler entry;
static handler on_fault;

// clang-format off
__attribute__((section(".vectors"), aligned(VTOR_ALIGNMENT))) static const struct {
    uint32_t *stack;
    handler *reset;
    handler *exceptions[EXCEPTIONS];
    handler *irqs[IRQS];
} vectors = {
    .stack = stack_top,
    .reset = entry,
    .exceptions = {[0 ... EXCEPTIONS - 1] = on_fault},
    .irqs = {
        [IRQ_ALARM0] = on_alarm0, [IRQ_ALARM0 + 1 ... IRQ_PIO0 - 1] = on_fault,
        [IRQ_PIO0]   = on_pio0,   [IRQ_PIO0 + 1 ... IRQ_GPIO - 1]   = on_fault,
        [IRQ_GPIO]   = on_gpio,   [IRQ_GPIO + 1 ... IRQS - 1]       = on_fault,
    },
};
// clang-format on

static uint32_t image_checksum;

uint32_t system_image_checksum(void)
{
    return image_checksum;
}

static uintptr_t rom_pointer(uintptr_t address)
{
    return *(const volatile uint16_t *)address;
}

/* The ROM has the watchdog reset the chip about 5 ms later. Until then, USB can finish a packet. */
__attribute__((used)) void system_reboot_to_bootsel(void)
{
    typedef uintptr_t table_lookup(uintptr_t table, uint32_t code);
    typedef void usb_boot(uint32_t led_pins, uint32_t disabled_interfaces);

    interrupts_off();
    resets_hold(PIN_DRIVERS);

    table_lookup *look_up = (table_lookup *)rom_pointer(ROM_TABLE_LOOKUP);
    usb_boot *reboot = (usb_boot *)look_up(rom_pointer(ROM_FUNCTION_TABLE), ROM_USB_BOOT);

    for (;;)
        reboot(NO_ACTIVITY_LED, BOTH_INTERFACES);
}

/* The stack pointer may be what went wrong, and a second fault would lock the processor up. */
__attribute__((naked)) static void on_fault(void)
{
    __asm__("ldr r0, =stack_top\n"
            "mov sp, r0\n"
            "bl system_reboot_to_bootsel\n"
            ".ltorg");
}

static void clear_bss(void)
{
    for (uint32_t *next = bss_start; (uintptr_t)next < (uintptr_t)bss_end;) {
        __asm__ volatile("movs r0, #0\n"
                         "movs r1, #0\n"
                         "movs r2, #0\n"
                         "movs r3, #0\n"
                         ".rept 4\n"
                         "stmia %0!, {r0-r3}\n"
                         ".endr"
                         : "+l"(next)
                         :
                         : "r0", "r1", "r2", "r3", "cc", "memory");
    }
}

__attribute__((used)) static _Noreturn void start(void)
{
    REG(SYSTICK_CSR) = 0;
    REG(NVIC_ICER) = UINT32_MAX;
    REG(VTOR) = (uintptr_t)&vectors;

    resets_hold(PIN_DRIVERS | BLOCK_DMA | BLOCK_USB);
    clocks_start();
    REG(SIO_GPIO_OE) = 0; /* SIO has no reset line */
    REG(SIO_GPIO_OUT) = 0;
    resets_restart(PIN_DRIVERS | BLOCK_PADS_BANK0 | BLOCK_SYSINFO);
    for (unsigned gpio = 26; gpio <= 29;
         gpio++) /* erratum E6: the ADC's pins may rest at mid-rail */
        REG_CLEAR(GPIO_PAD(gpio)) = PAD_INPUT;

    /* No initialised variable has changed yet. */
    clear_bss();
    image_checksum = pico_checksum(image_start, (uintptr_t)image_end - (uintptr_t)image_start);

    REG(NVIC_ICPR) = UINT32_MAX;
    interrupts_on();
    main();
    system_reboot_to_bootsel();
}

__attribute__((naked, section(".entry"))) void entry(void)
{
    __asm__("cpsid i\n"
            "ldr r0, =stack_top\n"
            "mov sp, r0\n"
            "bl start\n"
            ".ltorg");
}
