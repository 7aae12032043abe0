#include "client/hdl/nets.h"

/* Our hold hides the master's level, so count who else is on the net, as $countdrivers does. */
static enum vi2c_drive drive_under_hold(vpiHandle net)
{
    enum { ZEROS, ONES, UNKNOWNS, FORCED, COUNTS };
    unsigned drivers[COUNTS];

    vpip_count_drivers(net, 0, drivers);
    if (drivers[UNKNOWNS])
        return VI2C_RELEASED;
    if (simulator_level(net) != vpi0)
        return VI2C_HIGH;
    return drivers[ZEROS] > 1 || drivers[FORCED] ? VI2C_LOW : VI2C_RELEASED;
}

static bool is_stronger_than_pull_up(vpiHandle net)
{
    s_vpi_value value = {.format = vpiStrengthVal};

    vpi_get_value(net, &value);
    return value.value.strength->s1 > vpiPullDrive;
}

enum vi2c_drive bus_net_drive(const struct bus_net *wire)
{
    if (!wire->net)
        return VI2C_RELEASED;
    if (simulator_level(wire->held) == vpi1)
        return drive_under_hold(wire->net);

    int level = simulator_level(wire->net);
    if (level == vpi0)
        return VI2C_LOW;
    return level == vpi1 && is_stronger_than_pull_up(wire->net) ? VI2C_HIGH : VI2C_RELEASED;
}

enum vi2c_drive pin_net_drive(const struct pin_net *pin)
{
    int level = simulator_level(pin->level);

    return level == vpi0 ? VI2C_LOW : level == vpi1 ? VI2C_HIGH : VI2C_RELEASED;
}

void bus_net_hold(const struct bus_net *wire, bool held)
{
    if (wire->net)
        simulator_set_level(wire->held, held ? vpi1 : vpi0);
}

void pin_net_show(const struct pin_net *probe, const struct pin_look *look)
{
    simulator_set_level(probe->level, !look->driven ? vpiZ : look->level ? vpi1 : vpi0);
}
