#include "daemon/ports/web/web.h"

#include <errno.h>
#include <event2/buffer.h>
#include <event2/event.h>
#include <event2/keyvalq_struct.h>
#include <stdlib.h>

#include "common/text/json_members.h"
#include "common/text/log.h"
#include "common/text/printable.h"
#include "daemon/ports/web/connections.h"
#include "daemon/ports/web/guard.h"
#include "daemon/trace/journal.h"
#include "proto/protocol.h"

enum { MAX_HEADER_BYTES = 16384, MAX_BODY_BYTES = 4096, IDLE_S = 10 };

/* An open page tries for its daemon twice a second. One that has stalled is not waited for. */
enum { AWAIT_PAGE_MS = 1200, FINISH_MS = 3000 };

struct web {
    struct live_board *live;
    struct listener listener;
    char address[TCP_TEXT_SIZE];
    struct evhttp *http;
    struct connections *connections;
    struct guard guard;
    bool observing;
    uint64_t began_ns;
};

static const struct route routes[] = {
    {EVHTTP_REQ_GET, "/api/status", answer_request, PROTO_STATUS},
    {EVHTTP_REQ_GET, "/api/registers", answer_request, PROTO_REGISTERS, {"chip"}},
    {EVHTTP_REQ_GET, "/api/contents", answer_contents},
    {EVHTTP_REQ_GET, "/api/pins", answer_request, PROTO_PINS, {"chip"}},
    {EVHTTP_REQ_GET, "/api/findings", answer_request, PROTO_FINDINGS},
    {EVHTTP_REQ_GET, "/api/faults", answer_request, PROTO_FAULTS},
    {EVHTTP_REQ_GET, "/api/export", answer_request, PROTO_EXPORT, {"chip", "language"}},
    {EVHTTP_REQ_GET, "/api/events", answer_events},
    {EVHTTP_REQ_GET, "/api/transfer", answer_transfer},
    {EVHTTP_REQ_GET, "/api/picture", answer_picture},
    {EVHTTP_REQ_GET, "/api/line", answer_line},
    {EVHTTP_REQ_POST, "/api/field", answer_field},
    {EVHTTP_REQ_POST, "/api/set", answer_set},
    {EVHTTP_REQ_POST, "/api/pin", answer_request, PROTO_SET_PIN, {"chip", "pin", "value"}},
    {EVHTTP_REQ_POST, "/api/source", answer_request, PROTO_SOURCE, {"chip", "source", "format"}},
    {EVHTTP_REQ_POST, "/api/upload", answer_upload, .takes_file = true},
    {EVHTTP_REQ_POST, "/api/reset", answer_request, PROTO_RESET, {"chip"}},
    {EVHTTP_REQ_POST, "/api/register", answer_register},
    {EVHTTP_REQ_POST, "/api/xfer", answer_xfer},
    {EVHTTP_REQ_POST, "/api/step", answer_step},
    {EVHTTP_REQ_POST, "/api/fault", answer_request, PROTO_ADD_FAULT, {"words"}},
    {EVHTTP_REQ_POST, "/api/clear-fault", answer_clear_fault},
    {EVHTTP_REQ_POST, "/api/clear-findings", answer_request, PROTO_CLEAR_FINDINGS},
};

void reply_bytes(struct evhttp_request *request, int status, const char *type, const void *bytes,
                 size_t size)
{
    evhttp_add_header(evhttp_request_get_output_headers(request), "Content-Type", type);
    evbuffer_add(evhttp_request_get_output_buffer(request), bytes, size);
    evhttp_send_reply(request, status, NULL, NULL);
}

void reply_error(struct evhttp_request *request, int status, const char *format, ...)
{
    char text[2560];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);

    json_t *error = json_pack("{ss}", "error", make_printable(text));
    char *body = json_dumps(error, 0);
    reply_bytes(request, status, "application/json", body ? body : "", body ? strlen(body) : 0);
    free(body);
    json_decref(error);
}

static void add_safety_headers(struct evhttp_request *request)
{
    static const char *const headers[][2] = {
        {"Content-Security-Policy", "default-src 'self'; img-src 'self' data:; base-uri 'none'; "
                                    "form-action 'none'; frame-ancestors 'none'"},
        {"Cross-Origin-Resource-Policy", "same-origin"},
        {"X-Content-Type-Options", "nosniff"},
        {"Referrer-Policy", "same-origin"},
        {"Cache-Control", "no-store"}};

    for (size_t i = 0; i < COUNT_OF(headers); i++)
        evhttp_add_header(evhttp_request_get_output_headers(request), headers[i][0], headers[i][1]);
}

static json_t *parse_query(const char *query)
{
    json_t *arguments = json_object();
    struct evkeyvalq pairs;

    evhttp_parse_query_str(query ? query : "", &pairs);
    for (const struct evkeyval *pair = TAILQ_FIRST(&pairs); pair; pair = TAILQ_NEXT(pair, next))
        json_object_set_new(arguments, pair->key, json_string(pair->value));
    evhttp_clear_headers(&pairs);
    return arguments;
}

static void answer_post(struct exchange *exchange)
{
    struct evbuffer *body = evhttp_request_get_input_buffer(exchange->request);
    size_t size = evbuffer_get_length(body);
    json_error_t error = {.text = "it is not an object"};
    json_t *arguments =
        size ? json_loadb((char *)evbuffer_pullup(body, -1), size, 0, &error) : json_object();

    exchange->arguments = arguments;
    if (json_is_object(arguments))
        exchange->route->answer(exchange);
    else
        reply_error(exchange->request, HTTP_BADREQUEST, "the body must be a JSON object. %s",
                    error.text);
    json_decref(arguments);
}

static void route_request(struct exchange *exchange, const char *path)
{
    const struct route *route = routes;

    while (route < routes + COUNT_OF(routes) && strcmp(route->path, path) != 0)
        route++;
    exchange->route = route;
    if (route == routes + COUNT_OF(routes))
        reply_error(exchange->request, HTTP_NOTFOUND, "there is no such route");
    else if (route->method != evhttp_request_get_command(exchange->request))
        reply_error(exchange->request, HTTP_BADMETHOD, "%s takes %s", path,
                    route->method == EVHTTP_REQ_GET ? "GET" : "POST");
    else if (route->method == EVHTTP_REQ_GET || route->takes_file)
        route->answer(exchange);
    else if (evbuffer_get_length(evhttp_request_get_input_buffer(exchange->request)) >
             MAX_BODY_BYTES)
        reply_error(exchange->request, HTTP_ENTITYTOOLARGE, "the body may have at most %d bytes",
                    MAX_BODY_BYTES);
    else
        answer_post(exchange);
}

/* The page's scripts and styles are the same for everyone, and need no token. */
static void on_request(struct evhttp_request *request, void *context)
{
    struct web *web = context;
    const struct evhttp_uri *uri = evhttp_request_get_evhttp_uri(request);
    const char *path = evhttp_uri_get_path(uri) ? evhttp_uri_get_path(uri) : "";
    const char *refusal = guard_check_origin(&web->guard, request);
    json_t *query = parse_query(evhttp_uri_get_query(uri));
    struct exchange exchange = {web->live, request, NULL, query};

    add_safety_headers(request);
    if (!refusal && guard_has_token(&web->guard, request, text_of(query, "token")))
        exchange.connection = connections_trust(web->connections, request);

    bool is_public = !refusal && strcmp(path, "/") != 0 && answer_asset(request, path);
    if (!is_public && !exchange.connection)
        reply_error(
            request, HTTP_FORBIDDEN, "%s",
            refusal ? refusal
                    : "the token is missing or wrong; open the whole address that vi2cd printed");
    else if (!is_public && !answer_asset(request, path))
        route_request(&exchange, path);
    json_decref(query);
}

static void turn_away(int fd)
{
    static const char reply[] = "HTTP/1.0 503 The daemon has no descriptor left\r\n\r\n";

    send(fd, reply, strlen(reply), MSG_NOSIGNAL);
}

/*
 * A page that is opened later shows what led to a finding, so the journal is kept from the start.
 */
static bool start_serving(struct web *web, struct event_base *base)
{
    uint64_t unused = 0;

    web->http = evhttp_new(base);
    web->connections = web->http ? connections_new(base, web->http) : NULL;
    if (!web->connections || !evhttp_bind_listener(web->http, web->listener.accepter))
        return false;
    web->listener.accepter = NULL;
    evhttp_set_gencb(web->http, on_request, web);
    evhttp_set_allowed_methods(web->http, EVHTTP_REQ_GET | EVHTTP_REQ_POST);
    evhttp_set_max_headers_size(web->http, MAX_HEADER_BYTES);
    evhttp_set_max_body_size(web->http, MAX_BODY_BYTES);
    evhttp_set_timeout(web->http, IDLE_S);
    live_board_lock(web->live);
    web->observing = journal_join(web->live, &unused);
    live_board_unlock(web->live);
    return web->observing;
}

struct web *web_new(struct event_base *base, struct live_board *live,
                    const struct tcp_address *address, const char *given)
{
    struct web *web = calloc(1, sizeof *web);
    struct tcp_address any_port;

    if (!web)
        return NULL;
    web->live = live;
    web->began_ns = monotonic_ns();
    web->listener.turn_away = turn_away;
    if (!guard_init(&web->guard, given) ||
        !(tcp_listen(&web->listener, base, address, web->address) ||
          (!*given && tcp_parse_address("0", WEB_DEFAULT_ADDRESS, &any_port) &&
           tcp_listen(&web->listener, base, &any_port, web->address))) ||
        !start_serving(web, base)) {
        log_line("cannot serve the bench on %s: %s; choose another address with --http=HOST:PORT",
                 web->address, strerror(errno));
        web_free(web);
        return NULL;
    }
    if (!tcp_is_loopback(address))
        log_line("warning: the bench is not encrypted, so its token can be read on the network");
    log_line("the bench is at http://%s/?token=%s", web->address, web->guard.token);
    return web;
}

static void on_turn(evutil_socket_t fd, short events, void *context)
{
    (void)fd;
    (void)events;
    (void)context;
}

void web_finish(struct web *web, struct event_base *base, bool awaits_page)
{
    struct event *turn = web ? event_new(base, -1, EV_PERSIST, on_turn, NULL) : NULL;

    if (!turn)
        return;
    live_board_lock(web->live);
    web->live->ending = true;
    live_board_unlock(web->live);
    event_add(turn, &(struct timeval){.tv_usec = 10000});
    for (uint64_t until_ns = monotonic_ns() + FINISH_MS * NS_PER_MS; monotonic_ns() < until_ns;) {
        bool may_come = awaits_page && !connections_have_served_page(web->connections) &&
                        monotonic_ns() - web->began_ns < AWAIT_PAGE_MS * NS_PER_MS;

        if (!may_come && !connections_are_serving_page(web->connections))
            break;
        event_base_loop(base, EVLOOP_ONCE);
    }
    event_free(turn);
}

void web_free(struct web *web)
{
    if (!web)
        return;
    if (web->http)
        evhttp_free(web->http);
    listener_close(&web->listener);
    connections_free(web->connections);
    live_board_lock(web->live);
    if (web->observing)
        journal_leave(web->live);
    live_board_unlock(web->live);
    free(web);
}
