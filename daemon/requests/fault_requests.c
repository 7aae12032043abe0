/* The requests about faults, and the adapter's settings that meet them. */
#include "daemon/board/fault_text.h"
#include "daemon/requests/call.h"
#include "daemon/requests/reports.h"

/* Linux bounds its retries by the time-out. Here they take no time, so a count must. */
enum { MAX_RETRIES = 1000 };

int handle_add_fault(struct call *call)
{
    int id = fault_text_add(call->board, call->words[0]);

    put_uint(&call->reply, (uint32_t)id, 4);
    return id < 0 ? id : 0;
}

int handle_faults(struct call *call)
{
    return reply_json(call, report_faults(call->board));
}

int handle_clear_fault(struct call *call)
{
    return vi2c_board_clear_fault(call->board, (unsigned)call->number);
}

int handle_set_timeout(struct call *call)
{
    call->board->faults.timeout_ns = call->number * NS_PER_MS;
    call->board->faults.stretched_ns = 0;
    return 0;
}

int handle_set_retries(struct call *call)
{
    call->board->faults.retries = call->number < MAX_RETRIES ? (uint32_t)call->number : MAX_RETRIES;
    return 0;
}
