/*
 * The Pico bridge. The main loop serves USB and obeys the daemon. The pins' and the alarm's
 * interrupts break into that, and the bus's breaks into all three.
 */
#include "firmware/pico/bus.h"
#include "firmware/pico/events.h"
#include "firmware/pico/faults.h"
#include "firmware/pico/inputs.h"
#include "firmware/pico/rp2040/interrupts.h"
#include "firmware/pico/rp2040/usb.h"
#include "firmware/pico/timetable.h"

enum { PACKET_SIZE = 4 * USB_PACKET_WORDS };

static _Alignas(8) uint32_t batch[PICO_MAX_BATCH / 4 + USB_PACKET_WORDS];
static uint32_t batch_size;
static bool running;

/* The master gets NACKs from here on. */
static void stop(void)
{
    if (running)
        bus_stop();
    running = false;
    inputs_stop();
    timetable_clear();
}

static void greet(const struct pico_greeting *greeting)
{
    stop();
    if (greeting->checksum != system_image_checksum())
        system_reboot_to_bootsel();
    for (unsigned slot = 0; slot < PICO_MAX_FAULTS; slot++)
        fault_end(slot);
    chips_forget();
    events_restart(greeting->nonce);
}

static void start(const struct pico_pins *pins)
{
    inputs_start(pins->inputs, pins->pulled_up);
    bus_start(pins->sda, pins->scl);
    running = true;
}

static void begin_fault(unsigned slot, const void *unaligned)
{
    struct pico_fault plan;

    __builtin_memcpy(&plan, unaligned, sizeof plan);
    fault_begin(slot, &plan);
}

/* Only the daemon of this very build gets past the greeting, so its commands are sound. */
static void obey(const struct pico_header *header, void *body, uint32_t seen)
{
    switch ((enum pico_command)header->command) {
    case PICO_TABLES:
        chip_set_tables(&chips[header->index], body);
        break;
    case PICO_STATE:
        chip_set_state(&chips[header->index], body, seen);
        break;
    case PICO_FAULT:
        begin_fault(header->index, body);
        break;
    case PICO_END_FAULT:
        fault_end(header->index);
        break;
    case PICO_EDGES:
        timetable_set_edges(header->index, body);
        break;
    case PICO_START:
        start(body);
        break;
    case PICO_STOP:
        stop();
        break;
    case PICO_PAD:
        break;
    }
}

static void take_batch(void)
{
    const struct pico_batch *head = (const void *)batch;

    if (batch_size == sizeof(struct pico_greeting) && batch[0] == PICO_MAGIC) {
        greet((const void *)batch);
        return;
    }
    if (batch_size < sizeof *head || head->size != batch_size)
        return;
    for (uint32_t at = sizeof *head / 4; at < batch_size / 4;) {
        const struct pico_header *header = (const void *)&batch[at];

        obey(header, &batch[at + 1], head->seen);
        at += 1 + header->size / 4U;
        faults_draw();
    }
    events_put_safely(PICO_DONE, 0);
}

static void receive(void)
{
    int size = usb_receive(&batch[batch_size / 4]);

    if (size < 0)
        return;
    batch_size += (uint32_t)size;
    if (size < PACKET_SIZE)
        take_batch();
    if (size < PACKET_SIZE || batch_size > PICO_MAX_BATCH)
        batch_size = 0;
}

int main(void)
{
    irq_set_priority(IRQ_PIO0, 0);
    irq_set_priority(IRQ_GPIO, 1);
    irq_set_priority(IRQ_ALARM0, 1);
    usb_start();
    for (;;) {
        if (usb_poll()) {
            receive();
            events_send();
            inputs_poll();
            faults_draw();
        } else if (running) {
            stop();
        }
    }
}
