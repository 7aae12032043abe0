#include "tests/support/hyperdebug/firmware.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* What would hang the real board, or corrupt its memory. */
static void require(bool condition, const char *what)
{
    if (!condition) {
        fprintf(stderr, "the simulated HyperDebug has crashed: %s\n", what);
        abort();
    }
}

void stream_put(struct stream *stream, const void *bytes, size_t size)
{
    require(size <= sizeof stream->bytes - stream->size, "nobody reads its replies");
    memcpy(stream->bytes + stream->size, bytes, size);
    stream->size += size;
}

size_t stream_take(struct stream *stream, void *bytes, size_t most)
{
    size_t size = stream->size < most ? stream->size : most;

    memcpy(bytes, stream->bytes, size);
    stream->size -= size;
    memmove(stream->bytes, stream->bytes + size, stream->size);
    return size;
}

static uint8_t *ring_at(struct slave *slave, unsigned offset)
{
    return &slave->ring[(slave->head + offset) % RING_BYTES];
}

/* Nothing checks that the head stays behind the tail. */
static void end_message(struct slave *slave)
{
    if (!slave->in_message)
        return;

    bool was_read = *ring_at(slave, 0) & 1;
    *ring_at(slave, 2) = (uint8_t)slave->count;
    *ring_at(slave, 3) = (uint8_t)(slave->count >> 8);
    slave->head = (slave->head + 4 + (was_read ? 0 : (slave->count + 3) / 4 * 4)) % RING_BYTES;
    slave->in_message = false;
    if (was_read)
        slave->prepared_size = 0;
}

struct slave *wire_start(struct firmware *firmware, uint8_t address_byte)
{
    for (struct slave *slave = firmware->slaves; slave < firmware->slaves + SLAVE_COUNT; slave++) {
        if (!slave->address || slave->address != address_byte >> 1U || slave->joined_pins != 3)
            continue;
        require(slave->interrupts, "a slave was addressed with its interrupts off");
        end_message(slave);
        *ring_at(slave, 0) = address_byte;
        *ring_at(slave, 1) = 0;
        slave->in_message = true;
        slave->count = 0;
        if (!(address_byte & 1))
            slave->prepared_size = 0;
        else if (!slave->prepared_size)
            slave->blocked = address_byte;
        return slave;
    }
    return NULL;
}

void wire_write(struct slave *slave, uint8_t byte)
{
    *ring_at(slave, 4 + slave->count++) = byte;
}

static void load_next(struct slave *slave)
{
    unsigned index = slave->count++;

    slave->has_next = true;
    slave->next = index < slave->prepared_size && !(*ring_at(slave, 1) & FLAG_INTERFERENCE)
                      ? slave->prepared[index]
                      : 0xff;
}

/* The STM32 asks for another byte as soon as one begins to go out. */
uint8_t wire_read(struct slave *slave)
{
    if (!slave->has_next)
        load_next(slave);

    uint8_t byte = slave->next;
    load_next(slave);
    return byte;
}

void wire_nack(struct slave *slave)
{
    slave->count--;
}

void wire_stop(struct firmware *firmware)
{
    for (int i = 0; i < SLAVE_COUNT; i++) {
        end_message(&firmware->slaves[i]);
        firmware->slaves[i].has_next = false;
    }
}

void wire_flag(struct slave *slave, uint8_t flag)
{
    *ring_at(slave, 1) |= flag;
}

void wire_time_out(struct slave *slave)
{
    wire_flag(slave, FLAG_TIMEOUT);
    slave->blocked = 0;
    slave->has_next = false;
    end_message(slave);
}

static void print(struct firmware *firmware, const char *text)
{
    stream_put(&firmware->console_out, text, strlen(text));
}

static bool join_pin(struct firmware *firmware, const char *name)
{
    static const char *const names[] = {"CN7_2",  "CN7_4", "CN9_19", "CN9_21",
                                        "CN9_11", "CN9_9", "CN10_8", "CN10_12"};

    for (unsigned i = 0; i < 2 * SLAVE_COUNT; i++) {
        if (strcmp(name, names[i]) == 0)
            return (firmware->slaves[i / 2].joined_pins |= 1U << i % 2) != 0;
    }
    return false;
}

static bool set_port(struct firmware *firmware, char **words)
{
    unsigned long index = strtoul(words[3], NULL, 0);
    struct slave *slave = &firmware->slaves[index % SLAVE_COUNT];
    bool sets_mode = !strcmp(words[2], "mode") && firmware->age != NO_MODE_COMMAND;
    bool to_device = sets_mode && !strcmp(words[4], "device") && *words[5];

    if (index >= SLAVE_COUNT ||
        !(to_device || (sets_mode && !strcmp(words[4], "host")) || !strcmp(words[2], "speed")))
        return false;
    slave->interrupts = to_device;
    if (sets_mode)
        slave->address = to_device ? (unsigned)strtoul(words[5], NULL, 0) : 0;
    return true;
}

/* The transcripts and prepared bytes outlast this. */
static bool reinit(struct firmware *firmware)
{
    firmware->data_in.size = firmware->data_out.size = 0;
    for (int i = 0; i < SLAVE_COUNT; i++) {
        firmware->slaves[i].address = firmware->slaves[i].joined_pins = 0;
        firmware->slaves[i].interrupts = false;
    }
    return true;
}

static bool run_line(struct firmware *firmware)
{
    char *words[6];
    char *rest = NULL;

    for (int i = 0; i < 6; i++) {
        char *word = strtok_r(i ? NULL : firmware->line, " ", &rest);

        words[i] = word ? word : "";
    }
    if (!strcmp(words[0], "i2c") && !strcmp(words[1], "set") && *words[4])
        return set_port(firmware, words);
    if (!strcmp(words[0], "gpiomode") && !strcmp(words[2], "alternate"))
        return join_pin(firmware, words[1]);
    return !*words[0] || (!strcmp(words[0], "reinit") && reinit(firmware));
}

void firmware_take_console(struct firmware *firmware, const uint8_t *bytes, size_t size)
{
    for (const uint8_t *byte = bytes; byte < bytes + size; byte++) {
        if (*byte != 3 && *byte != '\n') {
            require(firmware->line_size + 1 < sizeof firmware->line, "a line is too long");
            firmware->line[firmware->line_size++] = (char)*byte;
            stream_put(&firmware->console_out, byte, 1);
            continue;
        }
        firmware->line[firmware->line_size] = '\0';
        firmware->line_size = 0;
        print(firmware, *byte == 3 ? "^C\r\n" : "\r\n");
        if (*byte == '\n' && !run_line(firmware))
            print(firmware, "Parameter 2 invalid\r\nUsage: i2c info [PORT]\r\n");
        print(firmware, "> ");
    }
}

static void put_ring(struct firmware *firmware, const struct slave *slave, unsigned size)
{
    for (unsigned i = 0; i < size; i++)
        stream_put(&firmware->data_out, &slave->ring[(slave->tail + i) % RING_BYTES], 1);
}

static void give_transcript(struct firmware *firmware, struct slave *slave)
{
    unsigned size = (slave->head + RING_BYTES - slave->tail) % RING_BYTES;
    enum mangling mangling = size ? firmware->mangling : WHOLE;
    unsigned stated = mangling == OVERSIZED ? 0xfffc : size;
    uint8_t header[7 + 255] = {mangling == NONSENSE ? 0x5a : 0x82,
                               (uint8_t)(6 + firmware->header_excess),
                               0,
                               slave->blocked ? 2 : slave->prepared_size > 0,
                               slave->blocked,
                               (uint8_t)stated,
                               (uint8_t)(stated >> 8)};

    stream_put(&firmware->data_out, header, 7 + firmware->header_excess);
    put_ring(firmware, slave, mangling == CUT_SHORT ? size - 1 : size);

    /* The firmware sends up to the head as it is by then. Any records will do for those. */
    if (mangling == SURPLUS)
        put_ring(firmware, slave, size);
    if (size)
        firmware->mangling = WHOLE;
    slave->tail = slave->head;
}

static void prepare_read(struct firmware *firmware, struct slave *slave, size_t size)
{
    slave->prepared_size = stream_take(&firmware->data_in, slave->prepared, size);
    stream_put(&firmware->data_out, "\x82", 1);
    if (slave->blocked && (firmware->master_gone || !slave->address))
        wire_time_out(slave);
    slave->blocked = 0;
}

static uint8_t capabilities(const struct firmware *firmware)
{
    return firmware->age == NO_DEVICE_MODE ? 0x01 : firmware->age == SHORT_QUEUE ? 0x03 : 0x3f;
}

void firmware_take_data(struct firmware *firmware, const uint8_t *bytes, size_t size)
{
    struct stream *in = &firmware->data_in;
    uint8_t head[5];

    stream_put(in, bytes, size);

    size_t argument = in->bytes[3] | (size_t)in->bytes[4] << 8;
    if (in->bytes[0] == 0x80 && firmware->age != NO_INFO_COMMAND && in->size >= 2) {
        stream_take(in, head, 2);
        stream_put(&firmware->data_out, (uint8_t[6]){0x80, 4, capabilities(firmware)}, 6);
    } else if (in->bytes[0] != 0x82) {
        in->size = 0; /* an unknown command gets no reply */
    } else if (in->size >= 5 + (in->bytes[2] == 1 ? argument : 0)) {
        stream_take(in, head, 5);
        require(head[1] < SLAVE_COUNT && head[2] <= 1, "there is no such port or request");
        require(argument <= (head[2] ? sizeof firmware->slaves->prepared : 0),
                "too much was prepared, or a poll would wait through a stretched read");
        require(in->size == (head[2] ? argument : 0), "it was sent two requests at once");
        firmware->requests++;
        if (head[2] == 1)
            prepare_read(firmware, &firmware->slaves[head[1]], argument);
        else
            give_transcript(firmware, &firmware->slaves[head[1]]);
    }
}
