#include "client/hdl/simulator.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

enum { NS_EXPONENT = -9 };

static bool failed;

/* Saturates. */
static uint64_t times_ten_to(int exponent, uint64_t value, bool round_up)
{
    for (; exponent > 0; exponent--)
        value = value > UINT64_MAX / 10 ? UINT64_MAX : value * 10;
    for (; exponent < 0; exponent++)
        value = value / 10 + (round_up && value % 10);
    return value;
}

static int tick_exponent_ns(void)
{
    return vpi_get(vpiTimePrecision, NULL) - NS_EXPONENT;
}

static uint64_t time_ticks(void)
{
    s_vpi_time time = {.type = vpiSimTime};

    vpi_get_time(NULL, &time);
    return (uint64_t)time.high << 32 | time.low;
}

uint64_t simulator_time_ns(void)
{
    return times_ten_to(tick_exponent_ns(), time_ticks(), false);
}

static void call_back(int reason, vpiHandle object, uint64_t delay_ticks,
                      simulator_callback *callback)
{
    s_vpi_time time = {vpiSimTime, (PLI_UINT32)(delay_ticks >> 32), (PLI_UINT32)delay_ticks};
    s_vpi_value value = {.format = vpiSuppressVal};

    vpi_free_object(vpi_register_cb(&(s_cb_data){reason, callback, object, &time, &value}));
}

void simulator_call_on(int reason, simulator_callback *callback)
{
    call_back(reason, NULL, 0, callback);
}

void simulator_call_on_change(vpiHandle net, simulator_callback *callback)
{
    call_back(cbValueChange, net, 0, callback);
}

void simulator_call_at(uint64_t time_ns, simulator_callback *callback)
{
    uint64_t ticks = times_ten_to(-tick_exponent_ns(), time_ns, true);

    if (ticks != UINT64_MAX && ticks > time_ticks())
        call_back(cbAfterDelay, NULL, ticks - time_ticks(), callback);
}

int simulator_level(vpiHandle net)
{
    s_vpi_value value = {.format = vpiScalarVal};

    vpi_get_value(net, &value);
    return value.value.scalar;
}

void simulator_set_level(vpiHandle variable, int level)
{
    if (simulator_level(variable) != level)
        vpi_put_value(variable, &(s_vpi_value){vpiScalarVal, {.scalar = level}}, NULL, vpiNoDelay);
}

void simulator_fail(vpiHandle place, const char *format, ...)
{
    va_list arguments;

    if (failed)
        return;
    failed = true;
    vpi_flush();
    fputs("vi2c: ", stderr);
    if (place && vpi_get(vpiType, place) == vpiModule)
        fprintf(stderr, "%s: ", vpi_get_str(vpiFullName, place));
    else if (place)
        fprintf(stderr, "%s:%d: ", vpi_get_str(vpiFile, place), vpi_get(vpiLineNo, place));
    va_start(arguments, format);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    fputc('\n', stderr);
    vpip_set_return_value(EXIT_FAILURE);
    vpi_control(vpiFinish, 0);
}

bool simulator_has_failed(void)
{
    return failed;
}
