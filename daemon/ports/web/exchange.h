/* A request that has passed the guard, on its way through its route. */
#ifndef DAEMON_PORTS_WEB_EXCHANGE_H
#define DAEMON_PORTS_WEB_EXCHANGE_H

#include <event2/http.h>
#include <jansson.h>

#include "daemon/board/jobs.h"
#include "daemon/board/live_board.h"

enum { HTTP_FORBIDDEN = 403, HTTP_CONFLICT = 409 };

struct connection;

struct exchange {
    struct live_board *live;
    struct evhttp_request *request;
    struct connection *connection;
    const json_t *arguments; /* the query's, or a POST's body */
    const struct route *route;
};

struct route {
    enum evhttp_cmd_type method;
    const char *path;
    void (*answer)(const struct exchange *exchange);

    /* For one that is a request of the socket's protocol: its type, and its strings' names. */
    unsigned type;
    const char *words[3];

    bool takes_file; /* as its body, and as its job's input. Its arguments are in the query */
};

void reply_bytes(struct evhttp_request *request, int status, const char *type, const void *bytes,
                 size_t size);
PRINTF_LIKE(3)
void reply_error(struct evhttp_request *request, int status, const char *format, ...);

/*
 * Starts the job, and sends what it writes as it comes. A reader that stalls stalls only the job.
 */
void reply_stream(const struct exchange *exchange, struct job *job, const char *type, bool endless);

/* For such a job. It takes the reference, and returns whether the reader is still there. */
bool send_json(const struct job *job, const char *before, json_t *json, const char *after);

/* An argument as text, whether it came as that or as a number. */
const char *argument_text(const struct exchange *exchange, const char *name, char number[32]);

/* controls.c */
void answer_request(const struct exchange *exchange);
void answer_step(const struct exchange *exchange);
void answer_set(const struct exchange *exchange);
void answer_contents(const struct exchange *exchange);
void answer_clear_fault(const struct exchange *exchange);

/* edits.c */
void answer_field(const struct exchange *exchange);
void answer_register(const struct exchange *exchange);
void answer_xfer(const struct exchange *exchange);

/* The conditions that hold only by the viewer's edits. It spoils the copy. */
json_t *report_edits(struct vi2c_board *copy);

/* upload.c */
void answer_upload(const struct exchange *exchange);

/* events.c */
void answer_events(const struct exchange *exchange);
void answer_transfer(const struct exchange *exchange);

/* signals.c */
void answer_picture(const struct exchange *exchange);
void answer_line(const struct exchange *exchange);

/* assets.c: false if the path is none of the page's files. */
bool answer_asset(struct evhttp_request *request, const char *path);

#endif
