/* The system tasks of vi2c.vpi. Those named $vi2c_join_* are for vi2c_bus.v alone. */
#include <stdio.h>

#include "client/hdl/bench.h"

enum { MAX_ARGUMENTS = 4 };

struct call {
    vpiHandle handle;
    vpiHandle arguments[MAX_ARGUMENTS];
    int count;
};

struct task {
    const char *name;
    int type;
    int count; /* of arguments */
    const char *usage;
    void (*run)(const struct call *call);
};

static struct call this_call(void)
{
    struct call call = {vpi_handle(vpiSysTfCall, NULL)};
    vpiHandle iterator = vpi_iterate(vpiArgument, call.handle);

    for (vpiHandle argument; iterator && (argument = vpi_scan(iterator)); call.count++) {
        if (call.count < MAX_ARGUMENTS)
            call.arguments[call.count] = argument;
    }
    return call;
}

static const char *text_of(vpiHandle argument, char text[NAME_SIZE])
{
    s_vpi_value value = {.format = vpiStringVal};

    vpi_get_value(argument, &value);
    snprintf(text, NAME_SIZE, "%s", value.format == vpiStringVal ? value.value.str : "");
    return text;
}

static bool is_text(vpiHandle argument)
{
    int type = vpi_get(vpiType, argument);

    return type == vpiStringVar || ((type == vpiConstant || type == vpiParameter) &&
                                    vpi_get(vpiConstType, argument) == vpiStringConst);
}

/* NULL for a module that the bench does not use, of which Icarus makes a top-level one. */
static vpiHandle instance_of(const struct call *call)
{
    vpiHandle instance = vpi_handle(vpiScope, call->handle);

    return vpi_handle(vpiScope, instance) ? instance : NULL;
}

static void join_bus(const struct call *call)
{
    const vpiHandle *nets = call->arguments;

    if (instance_of(call))
        bench_join_bus(instance_of(call), (struct bus_net){nets[0], nets[1], VI2C_RELEASED},
                       (struct bus_net){nets[2], nets[3], VI2C_RELEASED});
}

static void join_pin(const struct call *call, bool is_probe)
{
    struct pin_net pin = {NULL, instance_of(call), call->arguments[2], is_probe};

    text_of(call->arguments[0], pin.chip);
    text_of(call->arguments[1], pin.pin);
    if (pin.instance)
        bench_join_pin(&pin);
}

static void join_drive(const struct call *call)
{
    join_pin(call, false);
}

static void join_probe(const struct call *call)
{
    join_pin(call, true);
}

static double fetch(const struct call *call)
{
    struct vi2c_client *client = bench_client();
    char chip[NAME_SIZE], name[NAME_SIZE];
    double value = 0;

    if (client)
        bench_check(call->handle, vi2c_client_get(client, text_of(call->arguments[0], chip),
                                                  text_of(call->arguments[1], name), &value));
    return value;
}

/* iverilog has not seen this module, and takes any function that it does not know for 32 bits. */
static void get(const struct call *call)
{
    double value = fetch(call);
    s_vpi_value result = {vpiIntVal, {.integer = 0}};

    if (value > INT32_MIN && value < INT32_MAX)
        result.value.integer = (PLI_INT32)(value < 0 ? value - 0.5 : value + 0.5);
    else
        simulator_fail(call->handle, "%g does not fit an integer; use $vi2c_get_real", value);
    vpi_put_value(call->handle, &result, NULL, vpiNoDelay);
}

static void get_real(const struct call *call)
{
    if (vpi_get(vpiType, call->arguments[2]) == vpiRealVar)
        vpi_put_value(call->arguments[2], &(s_vpi_value){vpiRealVal, {.real = fetch(call)}}, NULL,
                      vpiNoDelay);
    else
        simulator_fail(call->handle, "the last argument of $vi2c_get_real must be a real variable");
}

static void set_pin(const struct call *call)
{
    struct vi2c_client *client = bench_client();
    char chip[NAME_SIZE], pin[NAME_SIZE], value[NAME_SIZE];
    s_vpi_value number = {.format = vpiRealVal};

    if (is_text(call->arguments[2])) {
        text_of(call->arguments[2], value);
    } else {
        vpi_get_value(call->arguments[2], &number);
        snprintf(value, sizeof value, "%.15g", number.value.real);
    }
    if (client)
        bench_check(call->handle, vi2c_client_set_pin(client, text_of(call->arguments[0], chip),
                                                      text_of(call->arguments[1], pin), value));
}

static const struct task tasks[] = {
    {"$vi2c_get", vpiSysFunc, 2, "CHIP, NAME", get},
    {"$vi2c_get_real", vpiSysTask, 3, "CHIP, NAME, VARIABLE", get_real},
    {"$vi2c_set_pin", vpiSysTask, 3, "CHIP, PIN, VALUE", set_pin},
    {"$vi2c_join_bus", vpiSysTask, 4, "SCL, HELD, SDA, HELD", join_bus},
    {"$vi2c_join_drive", vpiSysTask, 3, "CHIP, PIN, LEVEL", join_drive},
    {"$vi2c_join_probe", vpiSysTask, 3, "CHIP, PIN, LEVEL", join_probe},
};

static PLI_INT32 check_call(const PLI_BYTE8 *row)
{
    const struct task *task = (const void *)row;
    struct call call = this_call();

    if (call.count != task->count)
        simulator_fail(call.handle, "usage: %s(%s)", task->name, task->usage);
    return 0;
}

static PLI_INT32 run_call(const PLI_BYTE8 *row)
{
    const struct task *task = (const void *)row;
    struct call call = this_call();

    if (call.count == task->count)
        task->run(&call);
    return 0;
}

static void register_tasks(void)
{
    for (size_t i = 0; i < sizeof tasks / sizeof *tasks; i++)
        vpi_register_systf(&(s_vpi_systf_data){tasks[i].type, vpiIntFunc, tasks[i].name, run_call,
                                               check_call, NULL, (const PLI_BYTE8 *)&tasks[i]});
}

__attribute__((visibility("default"))) void (*vlog_startup_routines[])(void) = {
    register_tasks, bench_prepare, NULL};
