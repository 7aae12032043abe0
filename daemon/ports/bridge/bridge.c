#include "daemon/ports/bridge/bridge.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/text/log.h"

enum { REPLY_S = 3, GRACE_US = 200000, RETRY_US = 500000, PROBLEM_SIZE = 512 };

/* A device that reboots needs time to come back, and udev needs more to let us open it. */
enum { TRIES_AFTER_REBOOT = 20 };

struct bridge {
    struct bridge_plan plan;
    struct event_base *base;
    struct live_board *live;
    struct event *timer; /* with a link, a reply's deadline; without one, the next try */
    struct bus_waiter waiter;
    unsigned waiting_channel;

    const struct bridge_kind *speaking; /* the plan's kind, or its loader */
    struct usb_link *link;
    void *state;
    bool overdue;
    bool holds_bus;
    bool has_rebooted;
    unsigned tries; /* since it first did */
    bool given_up;
    bool linked; /* the protocol is running */
    bool serving;
    bool has_served;
    bool stopping;
    char problem[PROBLEM_SIZE]; /* why the link is ending */
    char logged[PROBLEM_SIZE];
};

PRINTF_LIKE(2) static void say(const struct bridge *bridge, const char *format, ...)
{
    char text[2 * PROBLEM_SIZE];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    log_line("bridge %s%s%s %s", bridge->plan.kind->name, *bridge->plan.serial ? ":" : "",
             bridge->plan.serial, text);
}

/* The first problem is the one to tell. */
PRINTF_LIKE(2) static void note(struct bridge *bridge, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    if (!*bridge->problem)
        vsnprintf(bridge->problem, sizeof bridge->problem, format, arguments);
    va_end(arguments);
}

static void note_too_old(struct bridge *bridge, const char *symptom)
{
    note(bridge,
         "has firmware that is too old (%s); flash a newer one, as docs/guides/bridge.md says",
         symptom);
}

static bool is_loading(const struct bridge *bridge)
{
    return bridge->speaking != bridge->plan.kind;
}

static void note_end(struct bridge *bridge, enum usb_end end, const char *detail)
{
    char symptom[USB_TEXT_SIZE + 32];

    switch (end) {
    case USB_ABSENT:
        if (bridge->has_rebooted)
            note(bridge,
                 "did not appear after a Pico was loaded; see vi2c bridges for its serial number");
        note(bridge, "is not attached; %s, and see vi2c bridges", bridge->plan.kind->if_absent);
        break;
    case USB_SEVERAL:
        if (is_loading(bridge))
            note(bridge, "could be any of several that are in BOOTSEL mode; leave only one in it");
        note(bridge, "could be any of several; choose with --bridge %s:SERIAL from vi2c bridges",
             bridge->plan.kind->name);
        break;
    case USB_DENIED:
        note(bridge,
             "needs permission to open %s; copy 70-vi2c.rules to /etc/udev/rules.d, and "
             "plug it in again",
             detail);
        break;
    case USB_BUSY:
        note(bridge, "is in use by another program, such as another vi2cd; stop that one");
        break;
    case USB_UNFIT:
        snprintf(symptom, sizeof symptom, "it has no %s interface", detail);
        note_too_old(bridge, symptom);
        break;
    case USB_UNPLUGGED:
        note(bridge, "was unplugged");
        break;
    case USB_FAILED:
        note(bridge, "failed on USB (%s); check its cable, and plug it in again", detail);
        break;
    case USB_CLOSED:
        break;
    }
}

static void stop_protocol(struct bridge *bridge)
{
    bridge->linked = false;
    event_del(bridge->timer);
    live_board_cancel_wait(bridge->live, &bridge->waiter);
    live_board_lock(bridge->live);
    if (bridge->holds_bus)
        bus_stop(bridge->live->board);
    bridge->live->follows_bridge = false;
    live_board_unlock(bridge->live);
    bridge->holds_bus = false;
    live_board_resume_waiters(bridge->live);
}

static void on_opened(void *context, const char *serial)
{
    struct bridge *bridge = context;

    if (!is_loading(bridge))
        snprintf(bridge->plan.serial, sizeof bridge->plan.serial, "%s", serial);
    memset(bridge->state, 0, bridge->plan.kind->state_size);
    bridge->linked = true;
    bridge->speaking->start(bridge, bridge->state);
}

static void on_received(void *context, unsigned channel, const uint8_t *bytes, size_t size)
{
    struct bridge *bridge = context;

    if (!bridge->waiter.waiting)
        bridge->waiting_channel = channel;
    bridge->speaking->receive(bridge, bridge->state, channel, bytes, size);
}

static void on_bus_free(void *context)
{
    struct bridge *bridge = context;

    on_received(bridge, bridge->waiting_channel, NULL, 0);
}

static void look_again(struct bridge *bridge, const struct bridge_kind *kind, bool at_once)
{
    bridge->speaking = kind;
    evtimer_add(bridge->timer, &(struct timeval){.tv_usec = at_once ? 0 : RETRY_US});
}

/* Whether the end of this link is only a step on the way to one that serves. */
static bool goes_on_loading(struct bridge *bridge, enum usb_end end)
{
    if (!bridge->plan.kind->loader || bridge->stopping || bridge->serving)
        return false;
    if (end == USB_ABSENT && !is_loading(bridge)) {
        look_again(bridge, bridge->plan.kind->loader, true);
        return true;
    }

    /* Firmware of another build reboots when it is greeted, and USB may show that as any failure.
     */
    bridge->has_rebooted |= !is_loading(bridge) && (end == USB_UNPLUGGED || end == USB_FAILED);
    if (!bridge->has_rebooted || end == USB_BUSY || ++bridge->tries > TRIES_AFTER_REBOOT)
        return false;
    look_again(bridge, bridge->plan.kind, false);
    return true;
}

static void on_ended(void *context, enum usb_end end, const char *detail)
{
    struct bridge *bridge = context;
    bool retrying = bridge->has_served && !bridge->stopping;

    stop_protocol(bridge);
    bridge->link = NULL;
    if (goes_on_loading(bridge, end))
        return;
    note_end(bridge, end, detail);
    if (bridge->serving && retrying) {
        live_board_lock(bridge->live);
        relay_report(bridge->live->board, RELAY_LOST, 0, "the bridge %.32s %.100s",
                     bridge->plan.serial, bridge->problem);
        live_board_unlock(bridge->live);
    }
    if (*bridge->problem && strcmp(bridge->problem, bridge->logged) != 0 &&
        !(retrying && end == USB_ABSENT && !bridge->has_rebooted))
        say(bridge, "%s%s", bridge->problem, retrying ? "; waiting for it" : "");
    memcpy(bridge->logged, bridge->problem, sizeof bridge->logged);
    if (retrying)
        look_again(bridge, bridge->plan.kind, bridge->serving);
    bridge->given_up = !retrying;
    bridge->serving = bridge->has_rebooted = false;
    bridge->tries = 0;
}

static void look(struct bridge *bridge)
{
    static const struct usb_listener listener = {on_opened, on_received, on_ended};

    *bridge->problem = '\0';
    bridge->link =
        usb_link_open(bridge->base, &bridge->speaking->usb, bridge->plan.serial, &listener, bridge);
    if (!bridge->link)
        on_ended(bridge, USB_FAILED, "out of memory");
}

static void on_timer(evutil_socket_t fd, short events, void *context)
{
    struct bridge *bridge = context;

    (void)fd;
    (void)events;
    if (!bridge->link) {
        look(bridge);
    } else if (!bridge->overdue) {
        /* After the daemon has been stopped, timers come before the replies that were waiting. */
        bridge->overdue = true;
        evtimer_add(bridge->timer, &(struct timeval){.tv_usec = GRACE_US});
    } else if (bridge->speaking->silence_means_old &&
               bridge->speaking->silence_means_old(bridge->state)) {
        bridge_too_old(bridge, "it does not say what it can do");
    } else {
        note(bridge, "gave no whole reply in %d s; if that goes on, reset it or plug it in again",
             REPLY_S);
        bridge_stopped(bridge);
    }
}

void bridge_send(struct bridge *bridge, unsigned channel, const void *bytes, size_t size)
{
    usb_link_send(bridge->link, channel, bytes, size);
    bridge_expect(bridge);
}

void bridge_expect(struct bridge *bridge)
{
    bridge->overdue = false;
    evtimer_add(bridge->timer, &(struct timeval){.tv_sec = REPLY_S});
}

const struct bridge_pins *bridge_pins(const struct bridge *bridge)
{
    return &bridge->plan.pins;
}

unsigned bridge_address(const struct bridge *bridge, unsigned port)
{
    live_board_lock(bridge->live);

    unsigned address = bridge->plan.chips[port] ? bridge->plan.chips[port]->address : 0;
    live_board_unlock(bridge->live);
    return address;
}

uint32_t bridge_speed_hz(const struct bridge *bridge)
{
    live_board_lock(bridge->live);

    uint32_t speed_hz = bridge->live->board->bus.speed_hz;
    live_board_unlock(bridge->live);
    return speed_hz;
}

bool bridge_has_served(const struct bridge *bridge)
{
    return bridge->has_served;
}

bool bridge_is_stopping(const struct bridge *bridge)
{
    return bridge->stopping;
}

struct vi2c_board *bridge_take_board(struct bridge *bridge)
{
    if (!bridge->holds_bus && live_board_wait_for_bus(bridge->live, &bridge->waiter)) {
        event_del(bridge->timer);
        return NULL;
    }
    live_board_lock(bridge->live);
    bridge->live->follows_bridge = bridge->plan.kind->take_board != NULL;
    return bridge->live->board;
}

void bridge_give_board(struct bridge *bridge)
{
    struct live_board *live = bridge->live;

    /* The wall takes over from here if the bridge is lost. */
    if (live->follows_bridge && live->clock == REAL_CLOCK)
        live->epoch_ns = monotonic_ns() - live->board->time_ns;
    bridge->holds_bus = live->board->bus.busy && !live->board->bus.by_wires;
    live_board_unlock(live);
    if (live->follows_bridge)
        live_board_resume_waiters(live);
}

bool bridge_keeps_others_waiting(const struct bridge *bridge)
{
    return !TAILQ_EMPTY(&bridge->live->waiters);
}

void bridge_ready(struct bridge *bridge)
{
    char ports[PROBLEM_SIZE] = "";

    for (unsigned port = 0; port < bridge->plan.kind->port_count; port++) {
        if (bridge->plan.chips[port])
            text_append(ports, sizeof ports, "%s%s at 0x%02x on port %u", *ports ? ", " : "",
                        bridge->plan.chips[port]->name, bridge_address(bridge, port), port);
    }
    if (bridge->plan.kind->take_board)
        text_append(ports, sizeof ports, "every chip, with SDA on GP%u and SCL on GP%u",
                    bridge->plan.pins.sda, bridge->plan.pins.scl);
    say(bridge, "serves %s", ports);
    bridge->serving = bridge->has_served = true;
    bridge->has_rebooted = false;
    bridge->tries = 0;
    *bridge->logged = '\0';
}

void bridge_stopped(struct bridge *bridge)
{
    stop_protocol(bridge);
    usb_link_close(bridge->link);
}

void bridge_loaded(struct bridge *bridge)
{
    bridge->has_rebooted = true;
    note(bridge,
         "goes back to BOOTSEL mode each time that it is loaded; try another Pico or cable");
    bridge_stopped(bridge);
}

void bridge_flooded(struct bridge *bridge)
{
    note(bridge, "heard more than could be kept while another master had the bus");
    bridge_stopped(bridge);
}

void bridge_too_old(struct bridge *bridge, const char *symptom)
{
    note_too_old(bridge, symptom);
    bridge_stopped(bridge);
}

void bridge_garbled(struct bridge *bridge)
{
    note(bridge, "sent a reply that makes no sense");
    bridge_stopped(bridge);
}

struct bridge *bridge_open(struct event_base *base, struct live_board *live,
                           const struct bridge_plan *plan)
{
    struct bridge *bridge = calloc(1, sizeof *bridge);

    if (bridge) {
        *bridge = (struct bridge){*plan, base, live, evtimer_new(base, on_timer, bridge)};
        bridge->waiter = (struct bus_waiter){.resume = on_bus_free, .context = bridge};
        bridge->speaking = plan->kind;
        bridge->state = malloc(plan->kind->state_size);
    }
    if (!bridge || !bridge->timer || !bridge->state) {
        log_line("out of memory");
    } else {
        for (look(bridge); !bridge->given_up && !bridge->has_served;)
            event_base_loop(base, EVLOOP_ONCE);
        if (bridge->has_served)
            return bridge;
    }
    bridge_close(bridge);
    return NULL;
}

void bridge_close(struct bridge *bridge)
{
    if (!bridge)
        return;
    bridge->stopping = true;
    if (bridge->link && !bridge->linked)
        bridge_stopped(bridge);
    while (bridge->link)
        event_base_loop(bridge->base, EVLOOP_ONCE);
    if (bridge->timer)
        event_free(bridge->timer);
    free(bridge->state);
    free(bridge);
}
