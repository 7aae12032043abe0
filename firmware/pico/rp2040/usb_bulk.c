/*
 * The bulk endpoints. IN has two buffers, so that one goes out while the other is filled.
 *
 * Buffers are taken back without EP_ABORT, which chips B0 and B1 cannot undo (erratum RP2040-E2).
 * That is safe, since a host leaves an endpoint alone while it halts or restarts it.
 */
#include "firmware/pico/rp2040/usb_bulk.h"

#include "firmware/pico/rp2040/usb.h"
#include "firmware/pico/rp2040/usb_errata.h"
#include "firmware/pico/rp2040/usb_registers.h"

static enum { DISABLED, RUNNING, HALTED } in_state, out_state;
static uint32_t out_toggle;
static uint32_t in_turn; /* the first buffer is always DATA0, and the second DATA1 */
static bool in_restarted;

static bool packet_has_come(void)
{
    return (REG(EP1_OUT_BUFFER_CONTROL) & (BUFFER_FULL | BUFFER_AVAILABLE)) == BUFFER_FULL;
}

static void expect_packet(void)
{
    usb_offer_buffer(EP1_OUT_BUFFER_CONTROL, out_toggle | USB_PACKET_SIZE);
    out_toggle ^= BUFFER_DATA1;
}

int usb_receive(uint32_t words[USB_PACKET_WORDS])
{
    if (out_state != RUNNING || !packet_has_come())
        return -1;

    uint32_t size = REG(EP1_OUT_BUFFER_CONTROL) & BUFFER_LENGTH;

    if (size > USB_PACKET_SIZE)
        size = USB_PACKET_SIZE;
    for (uint32_t offset = 0; offset < size; offset += sizeof *words)
        *words++ = REG(EP1_OUT_BUFFER + offset);
    expect_packet();
    return (int)size;
}

bool usb_send(const uint32_t *words, unsigned count)
{
    uint32_t control = EP1_IN_BUFFER_CONTROL + in_turn * sizeof(uint16_t);
    volatile uint32_t *buffer = &REG(EP1_IN_BUFFERS + in_turn * USB_PACKET_SIZE);
    uint32_t bits = BUFFER_FULL | (in_turn ? BUFFER_DATA1 : 0) | count * sizeof *words;

    if (in_state != RUNNING || BUFFER_CONTROL(control) & BUFFER_AVAILABLE)
        return false;
    for (unsigned i = 0; i < count; i++)
        buffer[i] = words[i];
    if (!usb_errata_may_send()) /* as late as can be, since an interrupt may have taken long */
        return false;
    usb_offer_buffer(control, in_restarted ? bits | BUFFER_SELECT_FIRST : bits);
    in_restarted = false;
    in_turn ^= 1;
    return true;
}

void usb_bulk_restart(enum usb_endpoint endpoint)
{
    if (endpoint == USB_BULK_IN) {
        REG(EP1_IN_BUFFER_CONTROL) = 0;
        in_state = RUNNING;
        in_turn = 0;
        in_restarted = true;
    } else {
        out_state = RUNNING;
        out_toggle = 0;
        if (!packet_has_come()) /* which the host counts as delivered */
            expect_packet();
    }
}

void usb_bulk_halt(enum usb_endpoint endpoint)
{
    if (endpoint == USB_BULK_IN) {
        /* Only the first buffer's half has a STALL bit. */
        REG(EP1_IN_BUFFER_CONTROL) = BUFFER_STALL | BUFFER_SELECT_FIRST;
        in_state = HALTED;
    } else {
        REG(EP1_OUT_BUFFER_CONTROL) = BUFFER_STALL;
        out_state = HALTED;
    }
}

bool usb_bulk_is_halted(enum usb_endpoint endpoint)
{
    return (endpoint == USB_BULK_IN ? in_state : out_state) == HALTED;
}

void usb_bulk_enable(bool enabled)
{
    uint32_t kind = enabled ? ENDPOINT_ENABLE | ENDPOINT_REPORT_BUFFERS | ENDPOINT_BULK : 0;

    REG(EP1_IN_BUFFER_CONTROL) = 0;
    REG(EP1_OUT_BUFFER_CONTROL) = 0;
    REG(EP1_IN_CONTROL) = kind | ENDPOINT_DOUBLE | (EP1_IN_BUFFERS - DPRAM);
    REG(EP1_OUT_CONTROL) = kind | (EP1_OUT_BUFFER - DPRAM);
    in_state = out_state = DISABLED;
    if (enabled) {
        usb_bulk_restart(USB_BULK_IN);
        usb_bulk_restart(USB_BULK_OUT);
    }
}

bool usb_bulk_is_enabled(void)
{
    return in_state != DISABLED;
}
