#include "client/recordings/hearing.h"

#include <math.h>
#include <string.h>

static void read_samples(struct hearing *hearing, struct recording *recording,
                         struct statement *statement)
{
    struct sample sample;

    hearing->count = hearing->at = 0;
    while (!*hearing->problem && hearing->count < VI2C_MAX_WIRE_STEPS &&
           recording->next_sample(recording, &sample, statement)) {
        hearing->places[hearing->count] = recording->place;
        hearing->samples[hearing->count++] = (struct wire_sample){sample.time_ns, sample.levels};
    }
    if (*statement->problem) {
        memcpy(hearing->problem, statement->problem, PROBLEM_SIZE);
        hearing->problem_place = recording->place;
        *statement->problem = '\0';
    }
}

static bool play_samples(struct hearing *hearing, struct recording *recording,
                         struct statement *statement)
{
    uint64_t sample_ns = (uint64_t)ceil(fmin(1e9 / recording->sample_hz, 1e9) - 1e-6);
    bool begins = !hearing->has_begun;

    if (!begins)
        read_samples(hearing, recording, statement);
    if (hearing->count == 0) {
        recording->place = hearing->problem_place;
        return statement_refuse(statement, "%s", hearing->problem);
    }
    for (size_t i = 0; i < hearing->count; i++)
        hearing->samples[i].time_ns += hearing->offset_ns;
    hearing->has_begun = true;
    return wires_hear(hearing->client, hearing->samples, hearing->count, begins, sample_ns) == 0 ||
           statement_refuse(statement, "%s", vi2c_client_error(hearing->client));
}

/* An address has the time and place of its START. A chip that we lack answers as was recorded. */
static void take_sample(struct hearing *hearing, size_t at, struct event *event)
{
    const struct wire_sample *sample = &hearing->samples[at];

    *event = (struct event){sample->time_ns - hearing->offset_ns, hearing->places[at],
                            sample->heard == PROTO_HEARD_START ? EVENT_RESTART : EVENT_STOP,
                            .timed = true};
    if (sample->heard == PROTO_HEARD_START)
        hearing->start = *event;
    if (sample->heard == PROTO_HEARD_START || sample->heard == PROTO_HEARD_STOP)
        return;

    bool is_address = sample->heard == PROTO_HEARD_ADDRESS;
    if (is_address)
        *event = hearing->start;
    event->kind = is_address ? EVENT_ADDRESS : EVENT_BYTE;
    event->value = sample->byte >> is_address;
    event->read = sample->byte & 1;
    event->nacked = !sample->acked;
    event->our_byte = sample->our_byte;
    event->we_nacked = sample->answer == PROTO_NO_CHIP_THERE ? is_address && !sample->acked
                                                             : sample->answer == PROTO_NACKED;
}

static bool next_event(void *source, struct recording *recording, struct event *event,
                       struct statement *statement)
{
    struct hearing *hearing = source;

    do {
        if ((!hearing->has_begun || hearing->at == hearing->count) &&
            !play_samples(hearing, recording, statement))
            return false;
    } while (hearing->samples[hearing->at++].heard == PROTO_HEARD_NOTHING);
    take_sample(hearing, hearing->at - 1, event);
    return true;
}

uint64_t hearing_begin(struct hearing *hearing, struct recording *recording,
                       struct statement *statement)
{
    hearing->assembler = (struct assembler){next_event, hearing, .is_heard = true};
    read_samples(hearing, recording, statement);
    return hearing->samples[0].time_ns;
}

bool hearing_next(struct hearing *hearing, struct recording *recording, struct statement *statement)
{
    return assemble(&hearing->assembler, recording, statement);
}

void hearing_end(struct hearing *hearing)
{
    if (hearing->has_begun)
        wires_hear(hearing->client, NULL, 0, false, 0);
}
