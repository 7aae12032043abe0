/* The register engine: applies a model's tables to reads and writes. */
#ifndef DEVICES_CORE_REGISTERS_H
#define DEVICES_CORE_REGISTERS_H

#include "devices/core/chip.h"

void registers_build_map(struct chip *chip);
void registers_reset(struct chip *chip);

/* The slot of the register at a subaddress, or -1 if there is none. */
int register_slot(const struct chip *chip, unsigned subaddress);

static inline unsigned register_subaddress(const struct model *model, unsigned slot)
{
    return model->subaddresses.rows ? model->subaddresses.rows[slot] : slot;
}

/* Whether a register is there, or a byte of an EEPROM. */
bool chip_has_subaddress(const struct chip *chip, unsigned subaddress);

/* How many hex digits the chip's subaddresses are written with. */
static inline int subaddress_digits(const struct model *model)
{
    return model->subaddress == TWO_BYTE_SUBADDRESS ? 4 : 2;
}

/* A write or read from the bus, with its side effects and findings. */
void registers_write(struct chip *chip, unsigned subaddress, uint8_t value);
uint8_t registers_read(struct chip *chip, unsigned subaddress);

/* After a write to one of the model's pairs. Returns whether that made it whole. */
bool registers_note_half(struct chip *chip, unsigned pair, uint8_t address);

/* Reads at a pointer of one byte, and moves it on. Fits struct model's read(). */
uint8_t registers_read_next(struct chip *chip);

/* Reports an access to a subaddress that has no register. */
void registers_report_unknown(const struct chip *chip, unsigned subaddress);

/* Puts every waiting value into effect. */
void registers_latch(struct chip *chip);
void registers_latch_at(struct chip *chip, uint64_t time_ns);

/* The register's name, or NULL if the datasheet gives it none. */
const char *register_name(const struct model *model, unsigned slot);

unsigned field_width(const struct field *field);
unsigned field_all_ones(const struct field *field);
void field_insert(const struct field *field, uint8_t *registers, unsigned value);
bool field_allows(const struct field *field, unsigned value);

/* These are inline, since a model reads fields for every byte on the bus. */
static inline unsigned bits_width(struct bits bits)
{
    return bits.high - bits.low + 1U;
}

static inline uint8_t bits_mask(struct bits bits)
{
    return (uint8_t)(((1U << bits_width(bits)) - 1) << bits.low);
}

static inline unsigned field_part_count(const struct field *field)
{
    unsigned count = 1;

    while (count < FIELD_MAX_PARTS && field->parts[count].follows)
        count++;
    return count;
}

static inline unsigned field_extract(const struct field *field, const uint8_t *registers)
{
    unsigned value = 0;

    for (unsigned i = 0; i < field_part_count(field); i++) {
        struct bits bits = field->parts[i];

        value = value << bits_width(bits) |
                (unsigned)(registers[bits.reg] & bits_mask(bits)) >> bits.low;
    }
    return value;
}

enum { FIELD_BITS_SIZE = 48 };

/* Writes where a field is, as "04h[7:4] 05h[7:0]". Returns `text`. */
const char *field_describe_bits(const struct model *model, const struct field *field,
                                char text[FIELD_BITS_SIZE]);

enum { FIELD_ALLOWED_SIZE = 160 };

/* As "0, 1 or 3", or "2 to 9". Returns `list`. */
const char *field_list_allowed(const struct field *field, char list[FIELD_ALLOWED_SIZE]);

/* A value's name, or NULL. */
const char *field_value_name(const struct field *field, unsigned value);
bool field_has_names(const struct field *field);

/* What a value means, "prohibited", or NULL where the value is only a number. */
const char *field_meaning(const struct field *field, unsigned value);

/* For chip code, by the enum from its fields.def. Each is about the value in effect. */
static inline unsigned field_get(const struct chip *chip, unsigned field)
{
    return field_extract(&chip->model->fields.rows[field], chip->active);
}

const char *field_words(const struct chip *chip, unsigned field);
const char *field_name(const struct chip *chip, unsigned field);
uint8_t field_register(const struct chip *chip, unsigned field);

/* The chip itself changes some bits, or a field: at once, and with no finding. */
void bits_set(struct chip *chip, struct bits bits, unsigned value);
void field_set(struct chip *chip, unsigned field, unsigned value);

/* Sets flags in a read-clear field. */
void field_raise(struct chip *chip, unsigned field, unsigned flags);

#endif
