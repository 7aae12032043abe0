/* The request for a trace. */
#include <errno.h>

#include "daemon/requests/call.h"
#include "daemon/trace/follower.h"
#include "daemon/trace/formats.h"

int handle_trace(struct call *call)
{
    const char *word = call->words[0];
    struct job job = {job_trace, true, .frames = (uint32_t)call->number,
                      .trace.format =
                          *word == '.' ? trace_format_for(word) : trace_format_find(word)};

    if (!job.trace.format)
        return board_fail(call->board, EINVAL, "a trace is text, jsonl, pcap or vcd, not \"%.64s\"",
                          word);
    if (!trace_join(&job, call->live))
        return board_fail(call->board, ENOMEM, "the daemon has no memory for a trace");

    int result = reply_with_job(call, &job, call->enclosures->received >= 0);
    if (result < 0)
        trace_leave(&job);
    return result;
}
