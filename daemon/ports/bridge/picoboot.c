/* RP2040 datasheet, section 2.8.5. An empty packet acknowledges each command. */
#include "daemon/ports/bridge/picoboot.h"

#include "daemon/ports/bridge/pico_image.h"
#include "proto/pico.h"

enum { MAGIC = 0x431fd10b, EXCLUSIVE_ACCESS = 0x01, REBOOT = 0x02, WRITE = 0x05 };

/* Long enough for the acknowledgement to get out, though erratum E1 halves it. */
enum { REBOOT_DELAY_MS = 50 };

struct command {
    uint32_t magic;
    uint32_t token;
    uint8_t id;
    uint8_t argument_size;
    uint16_t unused;
    uint32_t transfer_size;
    uint32_t arguments[4];
};

struct loader {
    uint32_t token;
    uint32_t written;
    bool rebooting;
};

static void send_command(struct bridge *bridge, struct loader *loader, struct command command)
{
    command.magic = MAGIC;
    command.token = ++loader->token;
    bridge_send(bridge, 0, &command, sizeof command);
}

/* Exclusive access keeps a file that is dropped on the Pico's drive out of the way. */
static void start(struct bridge *bridge, void *state)
{
    send_command(bridge, state,
                 (struct command){.id = EXCLUSIVE_ACCESS, .argument_size = 1, .arguments = {1}});
}

static void receive(struct bridge *bridge, void *state, unsigned channel, const uint8_t *bytes,
                    size_t size)
{
    struct loader *loader = state;
    uint32_t left = pico_image_size - loader->written;
    uint32_t piece = left < USB_MAX_SEND ? left : USB_MAX_SEND;

    (void)bytes;
    if (size > 0) {
        bridge_garbled(bridge);
    } else if (loader->rebooting) {
        bridge_loaded(bridge);
    } else if (piece > 0) {
        send_command(bridge, loader,
                     (struct command){.id = WRITE,
                                      .argument_size = 8,
                                      .transfer_size = piece,
                                      .arguments = {PICO_IMAGE_ADDRESS + loader->written, piece}});
        bridge_send(bridge, channel, pico_image + loader->written, piece);
        loader->written += piece;
    } else {
        loader->rebooting = true;
        send_command(
            bridge, loader,
            (struct command){.id = REBOOT,
                             .argument_size = 12,
                             .arguments = {PICO_IMAGE_ADDRESS, PICO_STACK_TOP, REBOOT_DELAY_MS}});
    }
}

/* All RP2040s of one stepping have the same serial number here. */
const struct bridge_kind picoboot_kind = {
    .usb = {0x2e8a, 0x0003, {{0, ""}}, .any_serial = true},
    .state_size = sizeof(struct loader),
    .start = start,
    .receive = receive,
};
