/* What a command finds on its stage: stand-ins for the nodes and for sysfs, and its environment. */
#ifndef CLIENT_LAUNCH_SCENERY_H
#define CLIENT_LAUNCH_SCENERY_H

#include "client/launch/stage.h"
#include "client/trap/trap.h"
#include "client/vi2c.h"

struct scenery {
    /* The caller's. It fills in the devices' node. */
    struct trap_plan devices;
    unsigned bus;
    int gpiochip; /* -1 for none */
    bool trapped; /* else the library is preloaded */
    bool virtual_clock;

    int node_file;
    int clock_file;
};

/* Once the daemon has answered. Says why it fails. Strike it either way. */
bool scenery_set(struct scenery *scenery, const struct stage *stage, struct vi2c_client *client);
void scenery_strike(const struct scenery *scenery);

#endif
