/*
 * Linked into vi2c with --wrap, this makes any file, such as /dev/null, an I2C adapter whose master
 * is the simulated Pico's, at PICO_COMMAND_PORT. Once it is open, sleeps are in emulated time.
 */
#include <errno.h>
#include <jansson.h>
#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "tests/support/pico/loopback.h"

int __real_ioctl(int fd, unsigned long request, ...);
int __wrap_ioctl(int fd, unsigned long request, ...);
int __real_nanosleep(const struct timespec *duration, struct timespec *left);
int __wrap_nanosleep(const struct timespec *duration, struct timespec *left);

static int emulator = -1;
static uint16_t slave_address;

/* A byte at a time, so that Jansson sees the line's end as the end of its input. */
static size_t read_reply(void *buffer, size_t size, void *context)
{
    (void)size;
    (void)context;
    return loopback_receive(emulator, buffer, 1) && *(char *)buffer != '\n';
}

/* Frees the command. NULL if the emulator has gone. */
static json_t *call(json_t *command)
{
    char *line = json_dumps(command, 0);
    bool sent =
        line && loopback_send(emulator, line, strlen(line)) && loopback_send(emulator, "\n", 1);

    free(line);
    json_decref(command);
    return sent ? json_load_callback(read_reply, NULL, JSON_DECODE_ANY, NULL) : NULL;
}

static json_t *describe(const struct i2c_msg *message)
{
    if (message->flags & I2C_M_RD)
        return json_pack("{sisi}", "address", message->addr, "read", message->len);

    json_t *bytes = json_array();
    for (size_t i = 0; i < message->len; i++)
        json_array_append_new(bytes, json_integer(message->buf[i]));
    return json_pack("{siso}", "address", message->addr, "write", bytes);
}

/* Returns 0, or the errno that Linux's fault-codes.rst gives. */
static int take_result(const json_t *result, const struct i2c_msg *messages, size_t count)
{
    const json_t *acks = json_object_get(result, "acks");
    const json_t *data = json_object_get(result, "data");
    size_t written = 0;
    size_t read = 0;

    if (!result || json_is_true(json_object_get(result, "stuck")))
        return result ? EBUSY : ENODEV;
    for (const struct i2c_msg *message = messages; message < messages + count; message++) {
        if (json_array_get(acks, written++) != json_true())
            return ENXIO;
        for (size_t i = 0; i < message->len; i++) {
            if (message->flags & I2C_M_RD)
                message->buf[i] = (uint8_t)json_integer_value(json_array_get(data, read++));
            else if (json_array_get(acks, written++) != json_true())
                return EIO;
        }
    }
    return 0;
}

static int fail_with(int error)
{
    errno = error;
    return -1;
}

static int transfer(const struct i2c_msg *messages, size_t count)
{
    json_t *described = json_array();

    for (size_t i = 0; i < count; i++)
        json_array_append_new(described, describe(&messages[i]));

    json_t *results = call(json_pack("[s[[sob]]]", "run", "transfer", described, true));
    int error = take_result(json_array_get(results, 0), messages, count);
    json_decref(results);
    return error ? fail_with(error) : (int)count;
}

static int quick(const struct i2c_smbus_ioctl_data *smbus)
{
    if (smbus->size != I2C_SMBUS_QUICK)
        return fail_with(EOPNOTSUPP);

    struct i2c_msg message = {slave_address, smbus->read_write == I2C_SMBUS_READ ? I2C_M_RD : 0};
    return transfer(&message, 1) < 0 ? -1 : 0;
}

int __wrap_ioctl(int fd, unsigned long request, ...)
{
    va_list arguments;

    va_start(arguments, request);
    void *argument = va_arg(arguments, void *);
    va_end(arguments);

    const struct i2c_rdwr_ioctl_data *combined = argument;
    switch (request) {
    case I2C_FUNCS:
        if (emulator < 0)
            emulator = loopback_connect("PICO_COMMAND_PORT");
        *(unsigned long *)argument = I2C_FUNC_I2C | I2C_FUNC_SMBUS_QUICK;
        return emulator < 0 ? fail_with(ENODEV) : 0;
    case I2C_SLAVE:
        slave_address = (uint16_t)(uintptr_t)argument;
        return 0;
    case I2C_SMBUS:
        return quick(argument);
    case I2C_RDWR:
        return transfer(combined->msgs, combined->nmsgs);
    default:
        return __real_ioctl(fd, request, argument);
    }
}

int __wrap_nanosleep(const struct timespec *duration, struct timespec *left)
{
    if (emulator < 0)
        return __real_nanosleep(duration, left);

    double us = (double)duration->tv_sec * 1e6 + (double)duration->tv_nsec / 1e3;
    json_decref(call(json_pack("[sf]", "idle", us)));
    return 0;
}
