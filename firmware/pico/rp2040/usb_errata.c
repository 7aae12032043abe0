/*
 * Errata RP2040-E5 and E15, from the datasheet's appendix B. For E2 see usb_bulk.c, and for E16
 * clocks.c.
 */
#include "firmware/pico/rp2040/usb_errata.h"

#include "firmware/pico/rp2040/usb_registers.h"

/*
 * E5: after a bus reset, chips B0 and B1 hear nothing until the bus has been idle for 800 us, which
 * behind a busy hub is never. So the controller is shown an idle bus through GPIO15's input.
 */
enum { CHIP_ID = 0x40000000, REVISION_SHIFT = 28, REVISION_B0_OR_B1 = 1 };
enum { GPIO15_CTRL = 0x4001407c, FUNCTION_USB_DP = 8, NO_OUTPUT = 2 << 12, INPUT_HIGH = 3 << 16 };
enum { LEAST_IDLE_US = 1000, MOST_IDLE_US = 3000 };

static struct {
    enum { LISTENING, IN_BUS_RESET, FEIGNING } state;
    uint32_t since_us;
    uint32_t gpio_ctrl;
} idle;

static void feign_idle_bus(void)
{
    idle.gpio_ctrl = REG(GPIO15_CTRL);
    REG(GPIO15_CTRL) = FUNCTION_USB_DP | NO_OUTPUT | INPUT_HIGH;

    /* Away from the controller, the PHY would drop its pull-up. */
    REG_SET(USB_PHY_DIRECT) = DIRECT_DP_PULL_UP;
    REG_SET(USB_PHY_OVERRIDE) = OVERRIDE_DP_PULL_UP;
    REG(USB_MUXING) = MUX_TO_GPIO | MUX_SOFT_CONNECT;
    idle.since_us = system_time_us();
    idle.state = FEIGNING;
}

static bool feigned_long_enough(void)
{
    uint32_t enough_us = REG(USB_SIE_STATUS) & SIE_CONNECTED ? LEAST_IDLE_US : MOST_IDLE_US;

    return system_time_us() - idle.since_us >= enough_us;
}

static void listen_again(void)
{
    REG(USB_MUXING) = MUX_TO_PHY | MUX_SOFT_CONNECT;
    REG_CLEAR(USB_PHY_OVERRIDE) = OVERRIDE_DP_PULL_UP;
    REG(GPIO15_CTRL) = idle.gpio_ctrl;
    idle.state = LISTENING;
}

void usb_errata_note_bus_reset(void)
{
    if (idle.state == LISTENING && REG(CHIP_ID) >> REVISION_SHIFT == REVISION_B0_OR_B1)
        idle.state = IN_BUS_RESET;
}

/*
 * E15: behind the VL805 of a Raspberry Pi 4, a bulk IN buffer that is offered in a frame's last
 * 200 us can hang the controller. Polling sees a frame late, so its start is taken to be the
 * earliest that it can have been.
 */
enum { SAFE_US = 800, SHORTEST_FRAME_US = 999, NO_FRAMES_US = 3000 };

static struct {
    uint32_t number;
    uint32_t start_us;
    uint32_t first_seen_us;
    uint32_t last_seen_us;
} frame;

static void follow_frames(void)
{
    uint32_t now_us = system_time_us();
    uint32_t number = REG(USB_FRAME) & FRAME_BITS;

    if (number != frame.number) {
        uint32_t passed = (number - frame.number) & FRAME_BITS;
        uint32_t due_us = frame.start_us + passed * SHORTEST_FRAME_US;
        bool due_since_last_look = due_us - frame.last_seen_us <= now_us - frame.last_seen_us;

        frame.number = number;
        frame.start_us = due_since_last_look ? due_us : frame.last_seen_us;
        frame.first_seen_us = now_us;
    }
    frame.last_seen_us = now_us;
}

bool usb_errata_may_send(void)
{
    follow_frames();
    return frame.last_seen_us - frame.start_us < SAFE_US ||
           frame.last_seen_us - frame.first_seen_us > NO_FRAMES_US;
}

void usb_errata_poll(void)
{
    follow_frames();
    if (idle.state == IN_BUS_RESET && (REG(USB_SIE_STATUS) & SIE_LINE_STATE) != SIE_SE0)
        feign_idle_bus();
    else if (idle.state == FEIGNING && feigned_long_enough())
        listen_again();
}
