/* The bench's nets: what they do to the board's wires and pins, and what they get back. */
#ifndef CLIENT_HDL_NETS_H
#define CLIENT_HDL_NETS_H

#include "client/hdl/simulator.h"
#include "client/lib/wires.h"

/* SCL or SDA. */
struct bus_net {
    vpiHandle net;
    vpiHandle held;        /* the variable by which vi2c_bus pulls the net low */
    enum vi2c_drive drive; /* as the daemon was last told */
};

enum { NAME_SIZE = 128 };

struct pin_net {
    struct pin_net *next;
    vpiHandle instance;
    vpiHandle level;
    bool is_probe;
    bool told;             /* an earlier simulation may have left the pin driven */
    enum vi2c_drive drive; /* as the daemon was last told */
    char chip[NAME_SIZE];
    char pin[NAME_SIZE];
};

/* What the bench does to a net, apart from vi2c_bus's own hold on it. Unknown means released. */
enum vi2c_drive bus_net_drive(const struct bus_net *wire);
enum vi2c_drive pin_net_drive(const struct pin_net *pin);

void bus_net_hold(const struct bus_net *wire, bool held);
void pin_net_show(const struct pin_net *probe, const struct pin_look *look);

#endif
