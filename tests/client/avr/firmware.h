/* For the AVR's side of the tests and the benchmark: an ATmega328P at 16 MHz, unless they say. */
#define F_CPU 16000000UL
#include <avr/eeprom.h>
#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/sleep.h>
#include <avr/wdt.h>
#include <util/delay.h>

static void put(char letter)
{
    UCSR0B |= _BV(TXEN0);
    loop_until_bit_is_set(UCSR0A, UDRE0);
    UDR0 = letter;
}

static void say(uint8_t byte)
{
    put("0123456789abcdef"[byte >> 4]);
    put("0123456789abcdef"[byte & 15]);
    put(' ');
}

static void halt(void)
{
    cli();
    sleep_mode();
}

/* Each returns the status. */
static uint8_t act(uint8_t bits)
{
    TWCR = _BV(TWINT) | _BV(TWEN) | bits;
    loop_until_bit_is_set(TWCR, TWINT);
    return TWSR & 0xf8;
}

static uint8_t start(void)
{
    return act(_BV(TWSTA));
}

static uint8_t send(uint8_t byte)
{
    TWDR = byte;
    return act(0);
}

static uint8_t stop(void)
{
    TWCR = _BV(TWINT) | _BV(TWEN) | _BV(TWSTO);
    loop_until_bit_is_clear(TWCR, TWSTO);
    return TWSR & 0xf8;
}

/* The ML86640's. */
static uint8_t get(uint8_t subaddress)
{
    start(), send(0x88), send(subaddress), start(), send(0x89), act(0);

    uint8_t value = TWDR;
    stop();
    return value;
}

static void set(uint8_t subaddress, uint8_t value)
{
    start(), send(0x88), send(subaddress), send(value), stop();
}

/* A master on two pins of a port, with SCL on bit 1 and SDA on bit 0 unless they say. */
#ifndef BANG_DDR
#define BANG_DDR DDRB
#define BANG_PIN PINB
#define SCL 2
#define SDA 1
#endif
#ifndef HALF_US
#define HALF_US 5
#endif
#ifndef WAITS_FOR_SCL
#define WAITS_FOR_SCL 1
#endif

static void wire(uint8_t mask, uint8_t level)
{
    BANG_DDR = level ? BANG_DDR & ~mask : BANG_DDR | mask;
    while (WAITS_FOR_SCL && mask == SCL && level && !(BANG_PIN & SCL))
        ;
    _delay_us(HALF_US);
}

static uint16_t bang(uint16_t nine_bits)
{
    uint16_t heard = 0;

    for (uint16_t bit = 0x100; bit; bit >>= 1) {
        wire(SDA, !!(nine_bits & bit));
        wire(SCL, 1);
        heard = heard << 1 | !!(BANG_PIN & SDA);
        BANG_DDR |= SCL;
    }
    return heard;
}

static void bang_start(void)
{
    wire(SDA, 1), wire(SCL, 1), wire(SDA, 0), wire(SCL, 0);
}

static uint8_t bang_get(uint8_t subaddress)
{
    bang_start(), bang(0x88 << 1 | 1), bang(subaddress << 1 | 1), bang_start(), bang(0x89 << 1 | 1);

    uint8_t value = bang(0x1ff) >> 1;
    wire(SDA, 0), wire(SCL, 1), wire(SDA, 1);
    return value;
}
