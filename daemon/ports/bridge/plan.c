#include "daemon/ports/bridge/plan.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "common/text/log.h"

#define POINT_AT_KIND(name) &name##_kind,
const struct bridge_kind *const bridge_kinds[] = {BRIDGE_KINDS(POINT_AT_KIND) NULL};

bool plan_parse(const char *text, struct bridge_plan *plan)
{
    size_t length = strcspn(text, ":");
    const char *serial = text[length] ? text + length + 1 : "";

    *plan = (struct bridge_plan){0};
    for (const struct bridge_kind *const *kind = bridge_kinds; *kind; kind++) {
        if (strlen((*kind)->name) == length && strncasecmp((*kind)->name, text, length) == 0)
            plan->kind = *kind;
    }
    return plan->kind && (*serial || !text[length]) &&
           snprintf(plan->serial, sizeof plan->serial, "%s", serial) < SERIAL_SIZE;
}

static bool are_distinct(const struct bridge_plan *plans, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        for (size_t j = 0; j < count; j++) {
            if (i != j && (!*plans[i].serial || !strcasecmp(plans[i].serial, plans[j].serial))) {
                log_line("each of several bridges needs a serial number of its own, as in --bridge "
                         "%s:SERIAL; vi2c bridges lists them",
                         plans[i].kind->name);
                return false;
            }
        }
    }
    return true;
}

static bool fill_in_order(struct bridge_plan *plans, size_t count, const struct vi2c_board *board)
{
    unsigned placed = 0;

    for (struct bridge_plan *plan = plans; plan < plans + count; plan++) {
        for (unsigned port = 0; port < plan->kind->port_count && placed < board->chip_count; port++)
            plan->chips[port] = &board->chips[placed++];
    }
    if (placed < board->chip_count)
        log_line("the board has %u chips and there are %u ports; in a board file, give each chip "
                 "that goes on the wire a line such as port = 0, or add another --bridge",
                 board->chip_count, placed);
    return placed == board->chip_count;
}

static bool place(struct bridge_plan *plans, size_t count, const struct chip *chip,
                  const struct port_choice *choice, const char *path)
{
    struct bridge_plan *plan = plans;

    if (count == 1 && !*plan->serial)
        memcpy(plan->serial, choice->serial, sizeof plan->serial);
    while ((count > 1 || *choice->serial) && plan < plans + count &&
           strcasecmp(plan->serial, choice->serial) != 0)
        plan++;

    if (plan == plans + count && !*choice->serial)
        log_line("%s:%u: there are several bridges, so give %s a line such as bridge = %s", path,
                 choice->line, chip->name, plans->serial);
    else if (plan == plans + count)
        log_line("%s:%u: %s is on the bridge %s; add --bridge %s:%s", path, choice->line,
                 chip->name, choice->serial, plans->kind->name, choice->serial);
    else if (choice->port >= plan->kind->port_count)
        log_line("%s:%u: a %s bridge has ports 0 to %u, not %u", path, choice->line,
                 plan->kind->name, plan->kind->port_count - 1, choice->port);
    else if (plan->chips[choice->port])
        log_line("%s:%u: port %u already has %s, and a port answers one address; give %s another",
                 path, choice->line, choice->port, plan->chips[choice->port]->name, chip->name);
    else
        return (plan->chips[choice->port] = chip) != NULL;
    return false;
}

static bool is_used(const struct bridge_plan *plan)
{
    for (unsigned port = 0; port < plan->kind->port_count; port++) {
        if (plan->chips[port])
            return true;
    }
    log_line("no chip is on the bridge %s; put one there with bridge and port in a board file, or "
             "leave it out",
             plan->serial);
    return false;
}

static bool take_board(struct bridge_plan *plan, size_t count, struct vi2c_board *board,
                       const struct port_choices *choices)
{
    if (count > 1)
        log_line("a %s bridge takes every chip of the board, so leave out the other --bridge",
                 plan->kind->name);
    else if (plan->kind->take_board(board, &choices->wiring, &plan->pins))
        return true;
    else
        log_line("--bridge %s: %s", plan->kind->name, board->error);
    return false;
}

bool plan_ports(struct bridge_plan *plans, size_t count, struct vi2c_board *board,
                const struct port_choices *choices)
{
    for (struct bridge_plan *plan = plans; plan < plans + count; plan++) {
        if (plan->kind->take_board)
            return take_board(plan, count, board, choices);
    }

    bool chosen = false;
    bool fine = are_distinct(plans, count);

    for (unsigned i = 0; fine && count > 0 && i < board->chip_count; i++) {
        if (choices->chips[i].line) {
            chosen = true;
            fine = place(plans, count, &board->chips[i], &choices->chips[i], choices->path);
        }
    }
    if (fine && count > 0 && !chosen)
        fine = fill_in_order(plans, count, board);
    for (size_t i = 0; fine && i < count; i++)
        fine = is_used(&plans[i]);
    return fine;
}
