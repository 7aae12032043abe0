#include "daemon/lines/gpio_lines.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define EDGE_FLAGS (FLAG(EDGE_RISING) | FLAG(EDGE_FALLING))
#define DRIVE_FLAGS (FLAG(OPEN_DRAIN) | FLAG(OPEN_SOURCE))
#define BIAS_FLAGS (FLAG(BIAS_PULL_UP) | FLAG(BIAS_PULL_DOWN) | FLAG(BIAS_DISABLED))

/* By value, since older headers lack them. */
#define REALTIME_FLAG (UINT64_C(1) << 11)
#define HARDWARE_STAMP_FLAG (UINT64_C(1) << 12)

enum { EVENTS_PER_LINE = 16, MAX_EVENTS = GPIO_V2_LINES_MAX * EVENTS_PER_LINE };

bool is_zero(const void *bytes, size_t size)
{
    const uint8_t *byte = bytes;

    return size == 0 || (*byte == 0 && memcmp(byte, byte + 1, size - 1) == 0);
}

/* The first attribute of its kind that covers a line of the request, or NULL. */
static const struct gpio_v2_line_attribute *attribute(const struct gpio_v2_line_config *config,
                                                      unsigned index, unsigned id)
{
    for (unsigned i = 0; i < config->num_attrs; i++) {
        if (config->attrs[i].attr.id == id && (config->attrs[i].mask >> index & 1))
            return &config->attrs[i].attr;
    }
    return NULL;
}

static uint64_t flags_for(const struct gpio_v2_line_config *config, unsigned index)
{
    const struct gpio_v2_line_attribute *own = attribute(config, index, GPIO_V2_LINE_ATTR_ID_FLAGS);

    return own ? own->flags : config->flags;
}

static int check_flags(uint64_t flags, bool debounced)
{
    static const struct {
        uint64_t group, needs;
    } groups[] = {{DIRECTION_FLAGS, DIRECTION_FLAGS},
                  {DRIVE_FLAGS, FLAG(OUTPUT)},
                  {BIAS_FLAGS, DIRECTION_FLAGS}};

    if ((flags & FLAG(USED)) || flags >= 2 * HARDWARE_STAMP_FLAG)
        return -EINVAL;
    if (flags & HARDWARE_STAMP_FLAG)
        return -EOPNOTSUPP;
    for (size_t i = 0; i < COUNT_OF(groups); i++) {
        int count = __builtin_popcountll(flags & groups[i].group);

        if (count > 1 || (count == 1 && !(flags & groups[i].needs)))
            return -EINVAL;
    }
    return (debounced || (flags & EDGE_FLAGS)) && !(flags & FLAG(INPUT)) ? -EINVAL : 0;
}

int gpio_check_config(const struct gpio_v2_line_config *config, unsigned count)
{
    int result = 0;

    if (config->num_attrs > GPIO_V2_LINE_NUM_ATTRS_MAX ||
        !is_zero(config->padding, sizeof config->padding))
        return -EINVAL;
    for (unsigned i = 0; i < GPIO_V2_LINE_NUM_ATTRS_MAX; i++) {
        if (i < config->num_attrs ? config->attrs[i].attr.padding != 0
                                  : !is_zero(&config->attrs[i], sizeof config->attrs[i]))
            return -EINVAL;
    }
    for (unsigned i = 0; result == 0 && i < count; i++)
        result = check_flags(flags_for(config, i),
                             attribute(config, i, GPIO_V2_LINE_ATTR_ID_DEBOUNCE) != NULL);
    return result;
}

void gpio_describe(const struct gpio *gpio, unsigned offset, struct gpio_v2_line_info *info)
{
    const struct held_line *holder = gpio->lines[offset].holder;

    memset(info, 0, sizeof *info);
    memcpy(info->name, gpio->live->wiring->wires[offset].name, sizeof info->name);
    info->offset = offset;
    info->flags = gpio->lines[offset].is_output ? FLAG(OUTPUT) : FLAG(INPUT);
    if (!holder)
        return;
    memcpy(info->consumer, holder->file->consumer, sizeof info->consumer);
    info->flags |=
        (holder->flags & ~(holder->file->kind == OLD_EVENT ? EDGE_FLAGS : 0)) | FLAG(USED);
    if (holder->watch.debounce_ns) {
        info->attrs->id = GPIO_V2_LINE_ATTR_ID_DEBOUNCE;
        info->attrs->debounce_period_us = (uint32_t)(holder->watch.debounce_ns / 1000);
        info->num_attrs = 1;
    }
}

static void announce(struct gpio *gpio, unsigned offset, uint32_t change)
{
    uint64_t stamp_ns = gpio_stamp_ns(gpio, gpio->live->board->time_ns);
    struct gpio_v2_line_info_changed event = {.timestamp_ns = stamp_ns, .event_type = change};
    struct gpioline_info_changed old = {.timestamp = stamp_ns, .event_type = change};

    gpio_describe(gpio, offset, &event.info);
    gpio_old_info(&event.info, &old.info);
    for (struct gpio_file *file = LIST_FIRST(&gpio->files); file; file = LIST_NEXT(file, link)) {
        if (file->watched[offset])
            record_pipe_put(&file->pipe, file->version == 1 ? (void *)&old : &event);
    }
}

static void tell(struct watch *watch, uint64_t time_ns, bool level, uint64_t missed)
{
    struct held_line *line = (struct held_line *)watch;
    struct gpio_file *file = line->file;
    struct gpio_v2_line_event event = {
        gpio_stamp_ns(file->gpio, time_ns) +
            (line->flags & REALTIME_FLAG ? live_board_realtime_offset_ns(file->gpio->live) : 0),
        level == !(line->flags & FLAG(ACTIVE_LOW)) ? GPIO_V2_LINE_EVENT_RISING_EDGE
                                                   : GPIO_V2_LINE_EVENT_FALLING_EDGE};

    file->events += (uint32_t)missed + 1;
    line->events += (uint32_t)missed + 1;

    /* Version 1's record is the first two members. */
    if (file->kind == LINE_REQUEST) {
        event.offset = (uint32_t)watch->offset;
        event.seqno = file->events;
        event.line_seqno = line->events;
    }
    record_pipe_put(&file->pipe, &event);
}

/* A bias decides the level only where nothing else does. */
static void aim_watch(const struct gpio *gpio, struct watch *watch, unsigned offset, uint64_t flags)
{
    const struct gpio_wire *wire = &gpio->live->wiring->wires[offset];
    enum drive drive = gpio->lines[offset].driver.drive;

    watch->line = wire->line;
    watch->wire = wire->kind == TO_SCL ? VI2C_SCL : wire->kind == TO_SDA ? VI2C_SDA : 0;
    watch->offset = (int)offset;
    watch->host_drives = gpio->lines[offset].is_output;
    watch->undriven = drive != LET_GO ? drive == DRIVE_HIGH : (flags & FLAG(BIAS_PULL_UP)) != 0;
}

bool gpio_read(const struct gpio *gpio, unsigned offset)
{
    const struct held_line *holder = gpio->lines[offset].holder;
    struct watch watch = {0};

    aim_watch(gpio, &watch, offset, holder ? holder->flags : 0);
    return watch_read(&gpio->watches, &watch);
}

void gpio_trace_pin(struct gpio *gpio, const struct chip *chip, unsigned pin)
{
    const struct wiring *wiring = gpio->live->wiring;
    struct watch watch = {0};

    for (unsigned offset = 0; wiring->offered && offset < wiring->count; offset++) {
        aim_watch(gpio, &watch, offset, 0);
        if (watch.line.chip == chip && watch.line.pin == pin && !gpio->lines[offset].holder)
            watches_trace(&gpio->watches, &watch);
    }
}

int gpio_drive_pin(struct gpio *gpio, struct line line, enum drive drive)
{
    struct driven_pin *pin = gpio->pins;

    while (pin < gpio->pins + MAX_GPIO_LINES && pin->line.chip && !line_equal(pin->line, line))
        pin++;
    if (pin == gpio->pins + MAX_GPIO_LINES)
        return board_fail(gpio->live->board, ENOSPC, "simulators may drive %d pins",
                          MAX_GPIO_LINES);
    pin->line = line;
    line_drive(gpio->live->board, line, &pin->driver, drive);
    if (gpio->live->board->observer.see)
        gpio_trace_pin(gpio, line.chip, line.pin);
    return 0;
}

void gpio_drive_wires(struct gpio *gpio)
{
    static const enum vi2c_drive drives[] = {
        [LET_GO] = VI2C_RELEASED, [DRIVE_LOW] = VI2C_LOW, [DRIVE_HIGH] = VI2C_HIGH};
    struct vi2c_board *board = gpio->live->board;
    const struct line_driver *scl = gpio->moved_scl;
    const struct line_driver *sda = gpio->moved_sda;

    if (!scl && !sda)
        return;
    gpio->moved_scl = gpio->moved_sda = NULL;
    gpio->live->wire_master = NULL;
    vi2c_board_set_wires(board, scl ? drives[scl->drive] : wires_drive_of(board, VI2C_SCL),
                         sda ? drives[sda->drive] : wires_drive_of(board, VI2C_SDA));
}

static void drive_line(struct held_line *line, enum drive drive)
{
    struct gpio *gpio = line->file->gpio;
    unsigned offset = (unsigned)line->watch.offset;
    struct line_driver *driver = &gpio->lines[offset].driver;
    bool changes = driver->drive != drive;

    if (line->watch.line.chip)
        line_drive(gpio->live->board, line->watch.line, driver, drive);
    driver->drive = drive;
    aim_watch(gpio, &line->watch, offset, line->flags);
    if (line->watch.wire && changes)
        *(line->watch.wire == VI2C_SCL ? &gpio->moved_scl : &gpio->moved_sda) = driver;
    gpio->live->changes++;
}

static enum drive drive_for(const struct held_line *line, bool value)
{
    bool high = value == !(line->flags & FLAG(ACTIVE_LOW));

    if (line->flags & (high ? FLAG(OPEN_DRAIN) : FLAG(OPEN_SOURCE)))
        return LET_GO;
    return high ? DRIVE_HIGH : DRIVE_LOW;
}

static void catch_up(const struct gpio *gpio)
{
    if (gpio->live->board->pass_edges)
        board_catch_up(gpio->live->board);
}

/* With no direction, the line stays as it is. An edge that a change of direction makes is no event.
 */
static void configure(struct held_line *line, const struct gpio_v2_line_config *config,
                      unsigned index)
{
    const struct gpio_v2_line_attribute *values =
        attribute(config, index, GPIO_V2_LINE_ATTR_ID_OUTPUT_VALUES);
    const struct gpio_v2_line_attribute *debounce =
        attribute(config, index, GPIO_V2_LINE_ATTR_ID_DEBOUNCE);
    uint64_t flags = flags_for(config, index);
    bool inverts = flags & FLAG(ACTIVE_LOW);

    line->flags = flags & ~DIRECTION_FLAGS;
    if (flags & FLAG(OUTPUT))
        line->watch.edges = 0;
    if (flags & DIRECTION_FLAGS) {
        line->file->gpio->lines[line->watch.offset].is_output = flags & FLAG(OUTPUT);
        drive_line(line, flags & FLAG(INPUT)
                             ? LET_GO
                             : drive_for(line, values && (values->values >> index & 1)));
    }
    catch_up(line->file->gpio);
    line->watch.missed = 0;
    line->watch.debounce_ns = debounce ? debounce->debounce_period_us * UINT64_C(1000) : 0;
    line->watch.edges = (flags & FLAG(EDGE_RISING) ? VI2C_RISING << inverts : 0) |
                        (flags & FLAG(EDGE_FALLING) ? VI2C_FALLING >> inverts : 0);
}

void gpio_reconfigure(struct gpio_file *file, const struct gpio_v2_line_config *config)
{
    catch_up(file->gpio);
    for (unsigned i = 0; i < file->count; i++) {
        if (flags_for(config, i) & DIRECTION_FLAGS) {
            configure(&file->lines[i], config, i);
            announce(file->gpio, (unsigned)file->lines[i].watch.offset,
                     GPIO_V2_LINE_CHANGED_CONFIG);
        }
    }
}

static void release(struct gpio_file *file)
{
    for (unsigned i = 0; i < file->count; i++) {
        file->gpio->lines[file->lines[i].watch.offset].holder = NULL;
        announce(file->gpio, (unsigned)file->lines[i].watch.offset, GPIO_V2_LINE_CHANGED_RELEASED);
    }
}

static int take_line(struct gpio_file *file, unsigned offset,
                     const struct gpio_v2_line_config *config)
{
    struct gpio *gpio = file->gpio;
    struct held_line *line = &file->lines[file->count];

    if (offset >= gpio->live->wiring->count)
        return -EINVAL;
    if (gpio->lines[offset].holder)
        return -EBUSY;
    *line = (struct held_line){{.tell = tell}, file};
    gpio->lines[offset].holder = line;
    gpio->lines[offset].is_output = gpio->lines[offset].driver.drive != LET_GO;
    aim_watch(gpio, &line->watch, offset, 0);
    watches_add(&gpio->watches, &line->watch);
    configure(line, config, file->count++);
    announce(gpio, offset, GPIO_V2_LINE_CHANGED_REQUESTED);
    return 0;
}

/* Linux rounds a queue up to a power of two. */
static bool shape_queue(struct gpio_file *file, const struct gpio_v2_line_request *request)
{
    static const size_t sizes[] = {[LINE_REQUEST] = sizeof(struct gpio_v2_line_event),
                                   [OLD_EVENT] = sizeof(struct gpioevent_data)};
    size_t wanted = request->event_buffer_size ? request->event_buffer_size
                                               : request->num_lines * (size_t)EVENTS_PER_LINE;
    size_t capacity = 2;

    while (capacity < wanted && capacity < MAX_EVENTS)
        capacity *= 2;
    file->pipe.drops_oldest = file->kind == LINE_REQUEST;
    return record_pipe_shape(&file->pipe, sizes[file->kind], capacity);
}

int gpio_request(struct gpio *gpio, enum gpio_file_kind kind,
                 const struct gpio_v2_line_request *request, int *reader)
{
    struct gpio_file *file = gpio_file_new(gpio, kind, request->num_lines, reader);

    if (!file)
        return -ENFILE;
    file->release = release;
    snprintf(file->consumer, sizeof file->consumer, "%.31s",
             *request->consumer ? request->consumer : "?");
    catch_up(gpio);

    int result = shape_queue(file, request) ? 0 : -ENOMEM;
    for (unsigned i = 0; result == 0 && i < request->num_lines; i++)
        result = take_line(file, request->offsets[i], &request->config);
    if (result < 0) {
        close(*reader);
        *reader = -1;
        gpio_file_free(file);
    }
    return result;
}

static bool names_a_line(const struct gpio_file *file, uint64_t mask)
{
    return mask << (GPIO_V2_LINES_MAX - file->count) != 0;
}

int gpio_get_values(const struct gpio_file *file, struct gpio_v2_line_values *values)
{
    values->bits = 0;
    for (unsigned i = 0; i < file->count; i++) {
        const struct held_line *line = &file->lines[i];

        if ((values->mask >> i & 1) &&
            watch_read(&file->gpio->watches, &line->watch) == !(line->flags & FLAG(ACTIVE_LOW)))
            values->bits |= UINT64_C(1) << i;
    }
    return names_a_line(file, values->mask) ? 0 : -EINVAL;
}

int gpio_set_values(struct gpio_file *file, const struct gpio_v2_line_values *values)
{
    for (unsigned i = 0; i < file->count; i++) {
        if ((values->mask >> i & 1) && !file->gpio->lines[file->lines[i].watch.offset].is_output)
            return -EPERM;
    }
    catch_up(file->gpio);
    for (unsigned i = 0; i < file->count; i++) {
        if (values->mask >> i & 1)
            drive_line(&file->lines[i], drive_for(&file->lines[i], values->bits >> i & 1));
    }
    return names_a_line(file, values->mask) ? 0 : -EINVAL;
}
