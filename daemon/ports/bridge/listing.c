#include "daemon/ports/bridge/listing.h"

#include <jansson.h>
#include <libusb.h>
#include <string.h>

#include "common/text/json_members.h"
#include "common/text/log.h"
#include "daemon/ports/bridge/kind.h"

/* The kernel's copy of a string can be had without the right to open the device. */
static json_t *attribute(libusb_device *device, const char *name)
{
    uint8_t ports[7];
    int depth = libusb_get_port_numbers(device, ports, sizeof ports);
    char path[128] = "";
    char text[USB_TEXT_SIZE] = "";

    text_append(path, sizeof path, "/sys/bus/usb/devices/%u", libusb_get_bus_number(device));
    for (int i = 0; i < depth; i++)
        text_append(path, sizeof path, "%c%u", i ? '.' : '-', ports[i]);
    text_append(path, sizeof path, "/%s", name);

    FILE *file = fopen(path, "re");
    if (file && fgets(text, sizeof text, file))
        text[strcspn(text, "\n")] = '\0';
    if (file)
        fclose(file);
    for (char *letter = text; *letter; letter++)
        *letter = (char)(*letter >= ' ' && *letter <= '~' ? *letter : '?');
    return json_string(text);
}

/* An interface that a kernel driver holds can be taken from it. One that a program holds cannot. */
static const char *availability(libusb_device *device)
{
    libusb_device_handle *handle = NULL;
    struct libusb_config_descriptor *configuration = NULL;
    int result = libusb_open(device, &handle);
    bool busy = false;

    if (result < 0)
        return result == LIBUSB_ERROR_ACCESS ? "no permission" : "cannot be opened";
    libusb_get_active_config_descriptor(device, &configuration);
    for (int i = 0; configuration && !busy && i < configuration->bNumInterfaces; i++)
        busy = libusb_kernel_driver_active(handle, i) == 0 &&
               libusb_claim_interface(handle, i) == LIBUSB_ERROR_BUSY;
    libusb_free_config_descriptor(configuration);
    libusb_close(handle);
    return busy ? "in use" : "free";
}

static bool is_model(libusb_device *device, const struct usb_model *model)
{
    struct libusb_device_descriptor descriptor;

    libusb_get_device_descriptor(device, &descriptor);
    return descriptor.idVendor == model->vendor && descriptor.idProduct == model->product;
}

/* Until it has been loaded, a bridge has no serial number of its own. */
static void add_if_bridge(json_t *bridges, libusb_device *device, const struct bridge_kind *kind)
{
    bool is_blank = kind->loader && is_model(device, &kind->loader->usb);

    if (is_blank || is_model(device, &kind->usb))
        json_array_append_new(
            bridges,
            json_pack("{ss so si so ss}", "kind", kind->name, "serial",
                      is_blank ? json_string("") : attribute(device, "serial"), "ports",
                      (int)kind->port_count, "firmware",
                      is_blank ? json_string("not loaded yet") : attribute(device, "configuration"),
                      "state", availability(device)));
}

static void print_table(const json_t *bridges)
{
    for (size_t i = 0; i < json_array_size(bridges); i++) {
        const json_t *bridge = json_array_get(bridges, i);

        printf("%s%s%s  %-13s  firmware %s\n", text_of(bridge, "kind"),
               *text_of(bridge, "serial") ? ":" : "", text_of(bridge, "serial"),
               text_of(bridge, "state"), text_of(bridge, "firmware"));
    }
    if (json_array_size(bridges) == 0)
        puts("no bridges");
}

bool list_bridges(bool as_json)
{
    libusb_context *usb = NULL;
    libusb_device **devices = NULL;
    int result = libusb_init(&usb);

    if (result < 0) {
        log_line("cannot look at USB: %s", libusb_strerror(result));
        return false;
    }

    json_t *bridges = json_array();
    ssize_t count = libusb_get_device_list(usb, &devices);
    for (ssize_t i = 0; i < count; i++) {
        for (const struct bridge_kind *const *kind = bridge_kinds; *kind; kind++)
            add_if_bridge(bridges, devices[i], *kind);
    }
    libusb_free_device_list(devices, 1);
    libusb_exit(usb);

    if (!as_json)
        print_table(bridges);
    else if (json_dumpf(bridges, stdout, JSON_INDENT(2)) == 0)
        putchar('\n');
    json_decref(bridges);
    return fflush(stdout) == 0;
}
