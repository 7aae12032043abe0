/* A picture that comes in a request's body, to be a chip's source. */
#include <errno.h>
#include <event2/buffer.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "common/text/json_members.h"
#include "daemon/ports/web/exchange.h"
#include "daemon/requests/video_jobs.h"
#include "devices/video/sources/video_lookup.h"

static void job_upload(const struct job *job)
{
    char problem[LOAD_PROBLEM_SIZE] = "";
    bool loaded = load_source(job, problem);

    send_json(job, "", json_pack("{ss*}", "fault", loaded ? NULL : problem), "\n");
}

/* Returns a file with the body in it, or -1 with errno set. */
static int keep_body(struct evbuffer *body)
{
    int fd = memfd_create("upload", MFD_CLOEXEC);

    while (fd >= 0 && evbuffer_get_length(body) > 0) {
        if (evbuffer_write(body, fd) < 0) {
            close(fd);
            return -1;
        }
    }
    if (fd >= 0)
        lseek(fd, 0, SEEK_SET);
    return fd;
}

void answer_upload(const struct exchange *exchange)
{
    struct live_board *live = exchange->live;

    live_board_lock(live);

    struct chip *chip = board_chip(live->board, text_of(exchange->arguments, "chip"));
    bool has_video = chip && lookup_video(live->board, chip) == 0;
    if (!has_video)
        reply_error(exchange->request, HTTP_NOTFOUND, "%s", live->board->error);
    live_board_unlock(live);
    if (!has_video)
        return;

    int file = keep_body(evhttp_request_get_input_buffer(exchange->request));
    if (file < 0)
        reply_error(exchange->request, HTTP_SERVUNAVAIL, "%s", strerror(errno));
    else
        reply_stream(exchange, &(struct job){job_upload, .chip = chip, .input = file},
                     "application/json", false);
}
