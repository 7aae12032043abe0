/* A chip's pins, and what follows from them: its address, power and reset. */
#ifndef DEVICES_CORE_PINS_H
#define DEVICES_CORE_PINS_H

#include "devices/core/chip.h"

enum { PIN_MIN_PULSE_HZ = 2 };

/* The lower limit keeps clear of VI2C_PIN_AUTO. */
#define PIN_MIN_SIGNAL_V (-0.9)
#define PIN_MAX_SIGNAL_V 2.0

/* A PIN_SWITCH is high above this. */
#define PIN_THRESHOLD_V 1.4

// clang-format off
#define ANALOGUE_SUPPLY_PIN(name, min_, max_, ...) \
    {name, PIN_VOLTS, ROLE_ANALOGUE_SUPPLY, VI2C_PIN_AUTO, min_, max_, .optional = true, __VA_ARGS__}
#define OUTPUT_PIN(name, ...) {name, PIN_OUTPUT, ROLE_NONE, VI2C_PIN_AUTO, __VA_ARGS__}
// clang-format on

/* What is on the pin now; never VI2C_PIN_AUTO. */
double pin_value(const struct chip *chip, unsigned pin);
bool pin_high(const struct chip *chip, unsigned pin);
bool pin_is_auto(const struct chip *chip, unsigned pin);
bool pin_is_wired(const struct chip *chip, unsigned pin); /* the chip before drives it */

/* A logic pin's level over time. `why` may be NULL; it is told what may keep edges away. */
struct wave pin_wave(const struct chip *chip, unsigned pin, struct outage *why);
bool pin_level(const struct chip *chip, unsigned pin);

/* The rate on a pulse pin: 0 while it is held at a level. */
double pin_pulse_hz(const struct chip *chip, unsigned pin);

/* For pin_changed(): a pulse pin that is driven by hand has gone from `old` = 1 to 0. */
bool pin_fell(const struct chip *chip, unsigned pin, double old);

/* How long the pin has had its value, and the chip its power. UINT64_MAX once settled. */
uint64_t pin_age_ns(const struct chip *chip, unsigned pin);
uint64_t pins_power_age_ns(const struct chip *chip);

bool pin_has_power(const struct chip *chip, unsigned pin);
bool pins_powered(const struct chip *chip);

/* An analogue supply that is off, or NULL. */
const struct pin *pins_dead_supply(const struct chip *chip);

/* Reports that the board drives a pin which `cause` has made an output. */
void pin_report_conflict(const struct chip *chip, unsigned pin, const char *cause);

bool pin_accepts(const struct pin *pin, double value);
bool pin_takes_volts(const struct pin *pin);

/* "V", "Hz", or "" for a logic level. */
const char *pin_unit(const struct pin *pin, double value);

/* Appends the values that a pin takes, in words. */
void pin_describe_range(const struct pin *pin, char *text, size_t size);

/* Drives a pin at the chip's present time, with all its effects but on conditions. */
void pin_drive(struct chip *chip, unsigned pin, double value);

/* Takes the pins' values as having always been so. */
void pins_settle(struct chip *chip);

/* The address bits that strap pins choose. */
uint8_t pins_strap_mask(const struct model *model);

/* Sets the straps for a 7-bit address that the chip can have. */
void pins_strap(struct chip *chip, uint8_t address);

#endif
