/* In the guest: joins the gpiochip of module/ to the daemon's lines. It returns once that is there.
 */
#include <ctype.h>
#include <err.h>
#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "client/lib/connection.h"
#include "common/text/json_members.h"
#include "proto/gpio_file.h"
#include "tools/guest_gpio/module/messages.h"

static struct vi2c_client *client;
static int chip;

/* The module, and then the request for each line that the kernel is using. */
static struct pollfd files[1 + GUEST_LINES];

static json_t *listing(int (*list)(struct vi2c_client *, const char **))
{
    const char *json = NULL;

    if (list(client, &json) < 0)
        errx(EXIT_FAILURE, "%s", vi2c_client_error(client));
    return json_loads(json, 0, NULL);
}

static void describe_line(const json_t *line, const json_t *status, struct guest_line *described)
{
    const json_t *owner = NULL;

    snprintf(described->name, GUEST_NAME_SIZE, "%s", text_of(line, "name"));
    snprintf(described->function, GUEST_NAME_SIZE, "%s", text_of(line, "pin"));
    for (char *letter = described->function; *letter; letter++)
        *letter = (char)(*letter == '_' ? '-' : tolower(*letter));
    described->is_reset = truth_of(line, "reset");
    FOR_EACH (owner, json_object_get(status, "chips")) {
        if (text_is(line, "chip", text_of(owner, "name")))
            snprintf(described->device, GUEST_NAME_SIZE, "1-%04x",
                     (unsigned)integer_of(owner, "address"));
    }
}

static void send_wiring(void)
{
    static struct guest_wiring wiring;
    json_t *status = listing(vi2c_client_list_status);
    json_t *lines = listing(vi2c_client_list_lines);
    const json_t *line = NULL;

    FOR_EACH (line, lines) {
        wiring.count = (uint32_t)integer_of(line, "line") % GUEST_LINES + 1;
        describe_line(line, status, &wiring.lines[wiring.count - 1]);
    }
    json_decref(lines);
    json_decref(status);
    if (write(files->fd, &wiring, sizeof wiring) < 0)
        err(EXIT_FAILURE, "cannot make the gpiochip");
}

static int call(int fd, unsigned request, void *argument, int *new_fd)
{
    struct stat status = {0};

    fstat(fd, &status);
    return connection_call_gpio(client, status.st_ino, request, argument, _IOC_SIZE(request),
                                new_fd);
}

/* A line is taken as it is, at its first use. */
static int answer(const struct guest_message *message)
{
    int *fd = &files[1 + message->line].fd;
    struct gpio_v2_line_request request = {{message->line}, "kernel", .num_lines = 1};
    struct gpio_v2_line_values values = {.mask = 1};
    struct gpio_v2_line_config config = {
        message->flags, 1,
        .attrs = {{{GPIO_V2_LINE_ATTR_ID_OUTPUT_VALUES, .values = message->value != 0}, 1}}};

    if (message->kind == GUEST_FREE) {
        close(*fd);
        *fd = -1;
        return 0;
    }

    int result = *fd < 0 ? call(chip, GPIO_V2_GET_LINE_IOCTL, &request, fd) : 0;
    if (result < 0)
        return result;
    if (message->kind == GUEST_CONFIGURE)
        return call(*fd, GPIO_V2_LINE_SET_CONFIG_IOCTL, &config, &(int){-1});
    result = call(*fd, GPIO_V2_LINE_GET_VALUES_IOCTL, &values, &(int){-1});
    return result < 0 ? result : (int)values.bits;
}

static void tell(struct guest_message message)
{
    if (write(files->fd, &message, sizeof message) < 0)
        err(EXIT_FAILURE, "cannot answer the gpiochip");
}

static void serve(void)
{
    struct gpio_v2_line_event event;
    struct guest_message message;

    for (uint32_t line = 0; line < GUEST_LINES; line++) {
        struct pollfd *file = &files[1 + line];

        if (file->revents && read(file->fd, &event, sizeof event) == sizeof event) {
            tell((struct guest_message){GUEST_EDGE, line});
        } else if (file->revents) {
            close(file->fd);
            file->fd = -1;
        }
    }
    if (files->revents && read(files->fd, &message, sizeof message) == sizeof message) {
        message.value = answer(&message);
        tell(message);
    }
}

int main(void)
{
    for (size_t i = 0; i <= GUEST_LINES; i++)
        files[i] = (struct pollfd){-1, POLLIN, 0};
    client = vi2c_client_new(NULL);
    files->fd = open("/dev/vi2c-gpio", O_RDWR);
    if (!client || files->fd < 0)
        err(EXIT_FAILURE, "/dev/vi2c-gpio");
    send_wiring();
    chip = connection_open_gpio(client);
    if (chip < 0 || daemon(0, 1) < 0)
        errx(EXIT_FAILURE, "%s", vi2c_client_error(client));
    while (poll(files, 1 + GUEST_LINES, -1) >= 0)
        serve();
    return EXIT_FAILURE;
}
