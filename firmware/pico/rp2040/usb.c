/* The device's life on the bus, and the standard requests of USB 2.0, section 9.4. */
#include "firmware/pico/rp2040/usb.h"

#include "firmware/pico/rp2040/resets.h"
#include "firmware/pico/rp2040/usb_bulk.h"
#include "firmware/pico/rp2040/usb_descriptors.h"
#include "firmware/pico/rp2040/usb_errata.h"
#include "firmware/pico/rp2040/usb_registers.h"

/* A setup packet's first two bytes: bmRequestType, and above it bRequest. */
enum { DEVICE, INTERFACE, ENDPOINT, TO_HOST = 0x80 };
enum {
    GET_STATUS = 0 << 8 | TO_HOST,
    CLEAR_FEATURE = 1 << 8,
    SET_FEATURE = 3 << 8,
    SET_ADDRESS = 5 << 8,
    GET_DESCRIPTOR = 6 << 8 | TO_HOST,
    GET_CONFIGURATION = 8 << 8 | TO_HOST,
    SET_CONFIGURATION = 9 << 8,
    GET_INTERFACE = 10 << 8 | TO_HOST,
    SET_INTERFACE = 11 << 8,
};
enum { ENDPOINT_HALT = 0, LAST_ADDRESS = 127, STATUS_SIZE = 2, REFUSED = -1 };

struct setup {
    uint16_t request;
    uint16_t value;
    uint16_t index;
    uint16_t length;
};

static bool address_is_changing;
static uint16_t next_address;

static bool names_interface(const struct setup *setup)
{
    return usb_bulk_is_enabled() && setup->index == 0;
}

static bool names_control_endpoint(const struct setup *setup)
{
    return (setup->index & ~TO_HOST) == 0;
}

static bool names_bulk_endpoint(const struct setup *setup)
{
    return usb_bulk_is_enabled() && (setup->index == USB_BULK_IN || setup->index == USB_BULK_OUT);
}

/* Returns the reply's size, or REFUSED. The reply starts as zeros. */
static int answer(const struct setup *setup, uint8_t reply[USB_PACKET_SIZE])
{
    switch (setup->request) {
    case GET_DESCRIPTOR | DEVICE:
        return usb_descriptors_get((uint8_t)(setup->value >> 8), (uint8_t)setup->value, reply);
    case GET_CONFIGURATION | DEVICE:
        reply[0] = usb_bulk_is_enabled() ? USB_CONFIGURATION : 0;
        return 1;
    case GET_INTERFACE | INTERFACE:
        return names_interface(setup) ? 1 : REFUSED;
    case GET_STATUS | DEVICE:
        return STATUS_SIZE;
    case GET_STATUS | INTERFACE:
        return names_interface(setup) ? STATUS_SIZE : REFUSED;
    case GET_STATUS | ENDPOINT:
        if (!names_bulk_endpoint(setup))
            return names_control_endpoint(setup) ? STATUS_SIZE : REFUSED;
        reply[0] = usb_bulk_is_halted(setup->index);
        return STATUS_SIZE;
    default:
        return REFUSED;
    }
}

/* Returns false to refuse. */
static bool obey(const struct setup *setup)
{
    switch (setup->request) {
    case SET_ADDRESS | DEVICE:
        next_address = setup->value;
        address_is_changing = setup->value <= LAST_ADDRESS;
        return address_is_changing;
    case SET_CONFIGURATION | DEVICE:
        if (setup->value > USB_CONFIGURATION)
            return false;
        usb_bulk_enable(setup->value == USB_CONFIGURATION);
        return true;
    case SET_INTERFACE | INTERFACE:
        if (!names_interface(setup) || setup->value != 0)
            return false;
        usb_bulk_enable(true);
        return true;
    case SET_FEATURE | ENDPOINT:
        if (setup->value != ENDPOINT_HALT || !names_bulk_endpoint(setup))
            return false;
        usb_bulk_halt(setup->index);
        return true;
    case CLEAR_FEATURE | ENDPOINT:
        if (setup->value != ENDPOINT_HALT)
            return false;
        if (!names_bulk_endpoint(setup))
            return names_control_endpoint(setup);
        usb_bulk_restart(setup->index);
        return true;
    default:
        return false;
    }
}

/* The controller ends this stall at the next setup packet. */
static void refuse(void)
{
    REG(USB_STALL_ARM) = EP0_IN_BIT | EP0_OUT_BIT;
    REG(EP0_IN_BUFFER_CONTROL) = BUFFER_STALL;
    REG(EP0_OUT_BUFFER_CONTROL) = BUFFER_STALL;
}

static void forget_request(void)
{
    REG(EP0_IN_BUFFER_CONTROL) = 0;
    REG(EP0_OUT_BUFFER_CONTROL) = 0;
    REG(USB_BUFF_STATUS) = EP0_IN_BIT | EP0_OUT_BIT;
    address_is_changing = false;
}

static void serve_request(void)
{
    uint32_t first = REG(SETUP_PACKET), second = REG(SETUP_PACKET + sizeof first);
    struct setup setup = {(uint16_t)first, first >> 16, (uint16_t)second, second >> 16};
    uint32_t reply[USB_PACKET_WORDS] = {0};
    int size = REFUSED;

    forget_request();
    if (setup.request & TO_HOST)
        size = answer(&setup, (uint8_t *)reply);
    else if (setup.length == 0 && obey(&setup))
        size = 0;
    if (size == REFUSED) {
        refuse();
        return;
    }

    /* Without a data stage, the empty IN packet is the status stage. */
    for (uint32_t i = 0; i < USB_PACKET_WORDS; i++)
        REG(EP0_BUFFER + i * sizeof *reply) = reply[i];
    if (size > setup.length)
        size = setup.length;
    usb_offer_buffer(EP0_IN_BUFFER_CONTROL, BUFFER_FULL | BUFFER_DATA1 | size);
    if (setup.length > 0)
        usb_offer_buffer(EP0_OUT_BUFFER_CONTROL, BUFFER_DATA1);
}

bool usb_poll(void)
{
    uint32_t events = REG(USB_SIE_STATUS) & (SIE_BUS_RESET | SIE_SETUP);

    /* SET_ADDRESS's own status stage still uses the old address. */
    if (address_is_changing && REG(USB_BUFF_STATUS) & EP0_IN_BIT) {
        REG(USB_ADDRESS) = next_address;
        address_is_changing = false;
    }
    if (events)
        REG(USB_SIE_STATUS) = events;
    if (events & SIE_BUS_RESET) {
        REG(USB_ADDRESS) = 0;
        forget_request();
        usb_bulk_enable(false);
        usb_errata_note_bus_reset();
    }
    if (events & SIE_SETUP)
        serve_request();
    usb_errata_poll();
    return usb_bulk_is_enabled();
}

void usb_start(void)
{
    usb_descriptors_start();
    resets_restart(BLOCK_USB);

    /* A reset leaves the boot ROM's endpoints in the dual-port RAM. */
    for (uint32_t address = DPRAM; address < EP0_BUFFER; address += sizeof address)
        REG(address) = 0;

    /* The Pico does not wire VBUS to a pin that the controller can watch. */
    REG(USB_MUXING) = MUX_TO_PHY | MUX_SOFT_CONNECT;
    REG(USB_POWER) = POWER_VBUS_PRESENT | POWER_OVERRIDE_VBUS;
    REG(USB_MAIN_CTRL) = MAIN_ENABLE;
    REG(USB_SIE_CTRL) = SIE_REPORT_EP0_BUFFERS | SIE_PULL_UP;
}
