/* The 24C01 to 24C512 serial EEPROMs. Where makers differ, docs/chips/eeprom.md has the ruling. */
#include <stdio.h>

#include "devices/core/pins.h"

enum { MAX_PAGE = 128, ERASED = 0xff };

enum { VCC, WP, A2, A1, A0, PIN_COUNT };

/* Block bits take the place of straps from A0 up, so a model leaves out the last rows. */
// clang-format off
static const struct pin pins[] = {
    [VCC] = {"VCC", PIN_VOLTS, ROLE_SUPPLY, 3.3, .min = 1.7, .max = 5.5, .aliases = "VDD", .doc = "Supply"},
    [WP] = {"WP", PIN_LOGIC, .aliases = "WC", .doc = "High at the STOP drops a write"},
    [A2] = {"A2", PIN_LOGIC, ROLE_STRAP, .address_bit = 0x04, .aliases = "E2", .doc = "Address bit 2, from 0x50"},
    [A1] = {"A1", PIN_LOGIC, ROLE_STRAP, .address_bit = 0x02, .aliases = "E1", .doc = "Address bit 1"},
    [A0] = {"A0", PIN_LOGIC, ROLE_STRAP, .address_bit = 0x01, .aliases = "E0", .doc = "Address bit 0"},
};
// clang-format on

/* The AT24C256B's, from 2.5 V. */
static const struct bus_timing bus_timing = {{400, 400, 250, 250, 100, 250, 500}};

enum { PAGE_WRAP, WRITE_PROTECTED, WRITE_WITHOUT_STOP, HALF_ADDRESS, NO_ADDRESS, POWER_LOST };

static const struct rule rules[] = {
    [PAGE_WRAP] = {"page-wrap", EVENT, "split a write at each page boundary"},
    [WRITE_PROTECTED] = {"write-protected", EVENT, "WP must be low at the STOP that ends a write"},
    [WRITE_WITHOUT_STOP] = {"write-without-stop", EVENT, "only a STOP begins the write cycle"},
    [HALF_ADDRESS] = {"half-address", EVENT, "send both bytes of the address, the high one first"},
    [NO_ADDRESS] = {"no-address", EVENT, "the address counter is undefined until it is written"},
    [POWER_LOST] = {"power-lost", EVENT, "keep VCC up until the chip ACKs again"},
};

/* Six bytes a word keep each number in a state file exact for any reader of JSON. */
enum { BYTES_PER_WORD = 6, BUFFER_WORDS = (MAX_PAGE + BYTES_PER_WORD - 1) / BYTES_PER_WORD };

/* TAKEN counts the data bytes of the write in hand, or of the one whose cycle is running. */
enum { READY_NS, TAKEN, BUFFER };
_Static_assert(BUFFER + BUFFER_WORDS <= CHIP_STATE_WORDS, "the page buffer must fit");

static const struct memory memories[] = {
    {"ready_ns", READY_NS, 1, 2 * TIME_LIMIT_NS},
    {"bytes_taken", TAKEN, 1, UINT32_MAX},
    {"page_buffer", BUFFER, BUFFER_WORDS, (UINT64_C(1) << 8 * BYTES_PER_WORD) - 1},
};

enum { PAGE, WRITE_TIME };

static const char *check_page(const struct chip *chip, uint64_t bytes)
{
    (void)chip;
    return bytes >= 1 && bytes <= MAX_PAGE && (bytes & (bytes - 1)) == 0
               ? NULL
               : "page must be 1, 2, 4, 8, 16, 32, 64 or 128 bytes";
}

static const char *check_write_time(const struct chip *chip, uint64_t time_ns)
{
    (void)chip;
    return time_ns <= NS_PER_S ? NULL : "write_time must be from 0ms to 1s";
}

static unsigned page_size(const struct chip *chip)
{
    return (unsigned)chip->settings[PAGE];
}

/* Address bits above the array's size are ignored. */
static unsigned in_array(const struct chip *chip, unsigned address)
{
    return address & (chip->model->storage_size - 1);
}

/* The address that is `steps` from the counter, where only the bits within a page move. */
static unsigned along_page(const struct chip *chip, uint64_t steps)
{
    unsigned mask = page_size(chip) - 1;

    return in_array(chip, chip_pointer(chip) & ~mask) |
           ((chip_pointer(chip) + (unsigned)steps) & mask);
}

static unsigned first_taken(const struct chip *chip)
{
    return along_page(chip, -chip->state[TAKEN]);
}

static int digits(const struct chip *chip)
{
    return chip->model->subaddress == TWO_BYTE_SUBADDRESS ? 4 : 2 + (chip->model->block_bits != 0);
}

static uint64_t busy_ns(const struct chip *chip)
{
    return chip->state[READY_NS] - earlier(chip->state[READY_NS], chip->time_ns);
}

/* Rounded up to a microsecond, so that a wait of that long is enough. */
static double busy_ms(const struct chip *chip)
{
    uint64_t busy_us = (busy_ns(chip) + 999) / 1000;

    return (double)busy_us / 1e3;
}

static const char *start(struct chip *chip)
{
    if (busy_ns(chip) > chip->uncounted_ns) {
        *chip->refusal = '\0';
        text_append(chip->refusal, sizeof chip->refusal, "is in its write cycle for another %g ms",
                    busy_ms(chip));
        return chip->refusal;
    }
    chip->state[READY_NS] = chip->state[TAKEN] = 0;
    return NULL;
}

static const char *point(struct chip *chip, uint8_t low)
{
    unsigned high = chip->model->subaddress == TWO_BYTE_SUBADDRESS
                        ? chip->pointer_high
                        : chip->address_byte >> 1 & chip->model->block_bits;

    chip_set_pointer(chip, in_array(chip, high << 8 | low));
    chip->configured = true;
    return NULL;
}

static uint8_t buffered(const struct chip *chip, unsigned address)
{
    unsigned at = address % MAX_PAGE;

    return (uint8_t)(chip->state[BUFFER + at / BYTES_PER_WORD] >> at % BYTES_PER_WORD * 8);
}

static void write_byte(struct chip *chip, uint8_t value)
{
    unsigned at = chip_pointer(chip) % MAX_PAGE;
    uint64_t change = buffered(chip, at) ^ value;

    chip->state[BUFFER + at / BYTES_PER_WORD] ^= change << at % BYTES_PER_WORD * 8;
    chip->state[TAKEN] = (uint32_t)(chip->state[TAKEN] + 1);
    chip_set_pointer(chip, along_page(chip, 1));
}

static uint8_t read_byte(struct chip *chip)
{
    unsigned address = in_array(chip, chip_pointer(chip));

    /* A read of one byte is how a scan, or a boot ROM, looks for the chip. */
    if (!chip->configured && chip->message_bytes == 1)
        chip_report(chip, &rules[NO_ADDRESS], 0, "the %s was read before it was sent an address",
                    chip->model->part);
    chip_set_pointer(chip, in_array(chip, address + 1));
    return chip->storage[address];
}

static void program(struct chip *chip, bool only_erase)
{
    for (uint64_t back = 1; back <= earlier(chip->state[TAKEN], page_size(chip)); back++) {
        unsigned address = along_page(chip, -back);

        chip->storage[address] = only_erase ? ERASED : buffered(chip, address);
    }
}

static void report_write(const struct chip *chip, unsigned rule, const char *outcome)
{
    unsigned count = (unsigned)chip->state[TAKEN];

    chip_report(chip, &rules[rule], 0, "a write of %u byte%s at %0*Xh %s", count,
                count == 1 ? "" : "s", digits(chip), first_taken(chip), outcome);
}

static void check_wrap(const struct chip *chip)
{
    unsigned offset = first_taken(chip) % page_size(chip);
    char outcome[80];

    if (offset + chip->state[TAKEN] <= page_size(chip))
        return;
    snprintf(outcome, sizeof outcome, "passed the end of its %u-byte page, and went on at %0*Xh",
             page_size(chip), digits(chip), first_taken(chip) - offset);
    report_write(chip, PAGE_WRAP, outcome);
}

static void check_address(struct chip *chip)
{
    if (!chip_has_half_a_subaddress(chip))
        return;
    chip_report(chip, &rules[HALF_ADDRESS], 0, "the %s was sent one address byte, %02Xh",
                chip->model->part, chip->pointer_high);
    chip_set_pointer(chip, in_array(chip, chip_pointer(chip)));
}

static bool has_data(const struct chip *chip)
{
    return chip->state[TAKEN] && !chip->state[READY_NS];
}

static void restart(struct chip *chip)
{
    check_address(chip);
    if (!has_data(chip))
        return;
    report_write(chip, WRITE_WITHOUT_STOP, "was dropped by a repeated START");
    chip->state[TAKEN] = 0;
}

/* Nothing can read the array during the cycle, so the bytes go in at its beginning. */
static void stop(struct chip *chip, bool in_last_message)
{
    if (!in_last_message)
        return;
    check_address(chip);
    if (!has_data(chip))
        return;
    if (pin_high(chip, WP)) {
        report_write(chip, WRITE_PROTECTED, "was dropped, since WP is high");
        chip->state[TAKEN] = 0;
        return;
    }
    check_wrap(chip);
    program(chip, false);
    chip->state[READY_NS] = chip->time_ns + chip->uncounted_ns + chip->settings[WRITE_TIME];
}

/* A cycle erases its bytes and then programs them. No maker says what half of one leaves. */
static void halt(struct chip *chip)
{
    if (!busy_ns(chip))
        return;
    report_write(chip, POWER_LOST, "lost power in its write cycle, and was left erased");
    program(chip, true);
}

static void describe(const struct chip *chip, struct summary *summary)
{
    text_append(summary->mode, sizeof summary->mode, "%u bytes in pages of %u",
                (unsigned)chip->model->storage_size, page_size(chip));
    if (pin_high(chip, WP))
        text_append(summary->mode, sizeof summary->mode, ", write-protected");
    if (busy_ns(chip))
        text_append(summary->mode, sizeof summary->mode, ", writing for another %g ms",
                    busy_ms(chip));
}

// clang-format off
#define EEPROM(kbit, bytes, page, block_bit_count, unused_pins, revisions)                         \
    static const struct setting settings_##kbit[] = {                                              \
        [PAGE] = {"page", false, check_page, page},                                                \
        [WRITE_TIME] = {"write_time", true, check_write_time, 5 * NS_PER_MS},                      \
    };                                                                                             \
    const struct model eeprom_24c##kbit##_model = {                                                \
        .name = "24c" #kbit,                                                                       \
        .part = "24C" #kbit,                                                                       \
        .aliases = "at24c" #kbit " 24aa" #kbit " 24lc" #kbit " " revisions,                        \
        .base_address = 0x50,                                                                      \
        .block_bits = (1 << (block_bit_count)) - 1,                                                \
        .subaddress = (bytes) > 2048 ? TWO_BYTE_SUBADDRESS : ONE_BYTE_SUBADDRESS,                  \
        .storage_size = (bytes),                                                                   \
        .max_speed_hz = 1000000,                                                                   \
        .bus_timing = &bus_timing,                                                                 \
        .pins = {pins, PIN_COUNT - (block_bit_count)},                                             \
        .other_pins = {.fixed = "VSS GND " unused_pins},                                           \
        .rules = ROWS(rules),                                                                      \
        .memories = ROWS(memories),                                                                \
        .settings = ROWS(settings_##kbit),                                                         \
        .start = start,                                                                            \
        .point = point,                                                                            \
        .write = write_byte,                                                                       \
        .read = read_byte,                                                                         \
        .stop = stop,                                                                              \
        .restart = restart,                                                                        \
        .halt = halt,                                                                              \
        .describe = describe,                                                                      \
    }

/*     kbit  bytes  page  block bits, and the pins that they leave unused */
EEPROM(01,     128,    8, 0, "",         "24lc01b at24c01c");
EEPROM(02,     256,    8, 0, "",         "24lc02b at24c02c");
EEPROM(04,     512,   16, 1, "A0",       "24lc04b at24c04c");
EEPROM(08,    1024,   16, 2, "A0 A1",    "24lc08b at24c08c");
EEPROM(16,    2048,   16, 3, "A0 A1 A2", "24lc16b at24c16c");
EEPROM(32,    4096,   32, 0, "",         "24lc32a at24c32d");
EEPROM(64,    8192,   32, 0, "",         "24fc64 at24c64d");
EEPROM(128,  16384,   64, 0, "",         "24fc128 at24c128c");
EEPROM(256,  32768,   64, 0, "",         "24fc256 at24c256c");
EEPROM(512,  65536,  128, 0, "",         "24fc512 at24c512c");
// clang-format on
