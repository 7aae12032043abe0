/* The descriptors of USB 2.0, section 9.6. */
#include "firmware/pico/rp2040/usb_descriptors.h"

#include "firmware/pico/rp2040/flash_id.h"
#include "firmware/pico/rp2040/runtime.h"
#include "firmware/pico/rp2040/usb_bulk.h"
#include "proto/pico.h"

enum { DEVICE = 1, CONFIGURATION, STRING, INTERFACE, ENDPOINT };
enum { LANGUAGES, MAKER_STRING, PRODUCT_STRING, SERIAL_STRING, VERSION_STRING, STRINGS };
enum { USB_2_0 = 0x0200, RELEASE_1_0 = 0x0100, US_ENGLISH = 0x0409, VENDOR_CLASS = 0xff };
enum { BUS_POWERED = 0x80, DRAWS_100_MA = 50, BULK = 2, CONFIGURATION_SIZE = 32 };

#define PAIR(value) (0xff & (value)), ((value) >> 8)

// clang-format off
static const uint8_t device[] = {
    18, DEVICE, PAIR(USB_2_0),
    0, 0, 0, /* the class is the interface's */
    USB_PACKET_SIZE, PAIR(PICO_VENDOR), PAIR(PICO_PRODUCT), PAIR(RELEASE_1_0),
    MAKER_STRING, PRODUCT_STRING, SERIAL_STRING,
    1, /* configurations */
};

static const uint8_t configuration[] = {
    9, CONFIGURATION, PAIR(CONFIGURATION_SIZE),
    1, /* interfaces */
    USB_CONFIGURATION, VERSION_STRING, BUS_POWERED, DRAWS_100_MA,

    9, INTERFACE,
    0, 0, 2, /* its number, its alternate setting, and its endpoints */
    VENDOR_CLASS, PICO_SUBCLASS, 0, PRODUCT_STRING,

    7, ENDPOINT, USB_BULK_OUT, BULK, PAIR(USB_PACKET_SIZE), 0,
    7, ENDPOINT, USB_BULK_IN,  BULK, PAIR(USB_PACKET_SIZE), 0,
};
// clang-format on

static const uint8_t languages[] = {4, STRING, PAIR(US_ENGLISH)};
static char serial[2 * FLASH_ID_SIZE + 1];

static const char *const strings[STRINGS] = {
    [MAKER_STRING] = "vi2c",
    [PRODUCT_STRING] = PICO_PRODUCT_NAME,
    [SERIAL_STRING] = serial,
    [VERSION_STRING] = VI2C_VERSION,
};

_Static_assert(sizeof configuration == CONFIGURATION_SIZE, "wTotalLength");
_Static_assert(2 * sizeof PICO_PRODUCT_NAME < USB_PACKET_SIZE, "a reply is one short packet");
_Static_assert(2 * sizeof VI2C_VERSION < USB_PACKET_SIZE, "a reply is one short packet");

void usb_descriptors_start(void)
{
    static const char digits[] = "0123456789ABCDEF";
    uint8_t id[FLASH_ID_SIZE];

    flash_id_read(id);
    for (unsigned i = 0; i < FLASH_ID_SIZE; i++) {
        serial[2 * i] = digits[id[i] >> 4];
        serial[2 * i + 1] = digits[id[i] & 0xf];
    }
}

static int copy(uint8_t *bytes, const uint8_t *descriptor, size_t size)
{
    memcpy(bytes, descriptor, size);
    return (int)size;
}

static int describe_string(uint8_t *bytes, const char *text)
{
    uint8_t size = 2;

    for (; *text; text++) {
        bytes[size++] = (uint8_t)*text;
        bytes[size++] = 0;
    }
    bytes[0] = size;
    bytes[1] = STRING;
    return size;
}

int usb_descriptors_get(uint8_t type, uint8_t index, uint8_t bytes[USB_PACKET_SIZE])
{
    if (type == DEVICE)
        return copy(bytes, device, sizeof device);
    if (type == CONFIGURATION && index == 0)
        return copy(bytes, configuration, sizeof configuration);
    if (type == STRING && index == LANGUAGES)
        return copy(bytes, languages, sizeof languages);
    if (type == STRING && index < STRINGS)
        return describe_string(bytes, strings[index]);
    return -1;
}
