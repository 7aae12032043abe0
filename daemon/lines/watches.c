#include "daemon/lines/watches.h"

/* Of a long run of edges, no queue can hold more than the first few, or the last so many. */
enum { FIRST_EDGES = 64, LAST_EDGES = 4096 };

static void chart(const struct watches *watches, const struct watch *watch, struct course *course)
{
    if (watch->wire)
        wire_course(watches->live->board, watch->wire, course);
    else if (watch->line.chip)
        line_course(watch->line, watch->undriven, course);
    else
        *course = (struct course){{{0, wave_steady(watch->undriven)}}, 1};
}

/* SCL and SDA show in a trace as transfers. */
static bool is_traced(const struct watch *watch)
{
    return watch->offset >= 0 && !watch->wire;
}

static void trace(const struct watches *watches, const struct watch *watch, uint64_t time_ns,
                  bool level, enum line_change change)
{
    const struct observer *observer = is_traced(watch) ? &watches->live->board->observer : NULL;

    OBSERVE(observer, time_ns, NULL, LINE_SEEN, (uint8_t)watch->offset, level, change,
            (double)watch->untraced);
}

uint64_t watch_next_ns(const struct watch *watch)
{
    return !watch->awake                       ? TIME_NEVER
           : watch->settle_ns < watch->edge_ns ? watch->settle_ns
                                               : watch->edge_ns;
}

static void skip_frames(struct watch *watch, uint64_t *time_ns, uint64_t until_ns)
{
    const struct wave *wave = &course_leg_at(&watch->course, *time_ns)->wave;
    unsigned count = wave_edges_in_frame(wave, watch->debounce_ns);
    uint64_t frames =
        wave_skip_frames(wave, time_ns, until_ns, 2 + (count ? LAST_EDGES / count : 0));

    watch->missed += frames * count / (watch->edges == VI2C_EITHER_EDGE ? 1 : 2);
    watch->untraced += frames * wave_edges_in_frame(wave, 0);
}

static void take_raw_edge(const struct watches *watches, struct watch *watch, uint64_t until_ns)
{
    const struct course *course = &watch->course;
    uint64_t time_ns = watch->edge_ns;

    if (time_ns > course->legs[course->count - 1].from_ns && ++watch->run == FIRST_EDGES)
        skip_frames(watch, &time_ns, until_ns);
    watch->raw = !watch->raw;
    watch->settle_ns = time_ns + watch->debounce_ns;
    watch->edge_ns = course_next_edge_ns(course, time_ns, VI2C_EITHER_EDGE);
    trace(watches, watch, time_ns, watch->raw,
          watch->host_drives ? LINE_MOVED_BY_HOST : LINE_MOVED);
    watch->untraced = 0;
}

static void take_settled_level(struct watch *watch)
{
    uint64_t time_ns = watch->settle_ns;
    bool wanted =
        watch->level != watch->raw && (watch->edges & (watch->raw ? VI2C_RISING : VI2C_FALLING));

    watch->level = watch->raw;
    watch->settle_ns = TIME_NEVER;
    if (wanted) {
        watch->tell(watch, time_ns, watch->level, watch->missed);
        watch->missed = 0;
    }
}

/* What was done to the board since the last pass was done at the time of that pass. */
static void begin_pass(const struct watches *watches, struct watch *watch)
{
    chart(watches, watch, &watch->course);
    watch->run = 0;
    watch->edge_ns = course_level(&watch->course, watches->time_ns) != watch->raw
                         ? watches->time_ns
                         : course_next_edge_ns(&watch->course, watches->time_ns, VI2C_EITHER_EDGE);
}

static struct watch *earliest(const struct watches *watches, uint64_t until_ns)
{
    struct watch *first = NULL;

    for (struct watch *watch = LIST_FIRST(&watches->list); watch; watch = LIST_NEXT(watch, link)) {
        if (watch_next_ns(watch) <= until_ns) {
            first = watch;
            until_ns = watch_next_ns(watch);
        }
    }
    return first;
}

static void pass_edges(void *context)
{
    struct watches *watches = context;
    uint64_t now_ns = watches->live->board->time_ns;
    bool afresh = watches->fresh_starts != watches->live->fresh_starts;

    watches->fresh_starts = watches->live->fresh_starts;
    watches->time_ns = afresh ? now_ns : watches->time_ns;
    for (struct watch *watch = LIST_FIRST(&watches->list); watch; watch = LIST_NEXT(watch, link)) {
        if (watch->awake && afresh)
            trace(watches, watch, now_ns, watch->raw, LINE_FOUND);
        if (watch->awake)
            begin_pass(watches, watch);
    }
    for (struct watch *watch = NULL; (watch = earliest(watches, now_ns));) {
        if (watch->settle_ns <= watch->edge_ns)
            take_settled_level(watch);
        else
            take_raw_edge(watches, watch, now_ns);
    }
    watches->time_ns = now_ns;
}

static bool read_raw(const struct watches *watches, const struct watch *watch)
{
    struct vi2c_board *board = watches->live->board;
    struct course course;

    if (watch->line.chip)
        board_touch(board, watch->line.chip);
    chart(watches, watch, &course);
    return course_level(&course, board->time_ns);
}

bool watch_read(const struct watches *watches, const struct watch *watch)
{
    if (!watch->awake || !watch->debounce_ns)
        return read_raw(watches, watch);
    board_catch_up(watches->live->board);
    return watch->level;
}

void watches_trace(const struct watches *watches, const struct watch *watch)
{
    trace(watches, watch, watches->live->board->time_ns, read_raw(watches, watch),
          LINE_MOVED_BY_HOST);
}

static void wake(struct watches *watches, struct watch *watch)
{
    watch->raw = watch->level = read_raw(watches, watch);
    watch->settle_ns = TIME_NEVER;
    watch->awake = true;
    watches->time_ns = watches->live->board->time_ns;
    watches->fresh_starts = watches->live->fresh_starts;
    begin_pass(watches, watch);
    trace(watches, watch, watches->time_ns, watch->raw,
          watch->host_drives ? LINE_MOVED_BY_HOST : LINE_FOUND);
}

void watches_settle(struct watches *watches)
{
    struct vi2c_board *board = watches->live->board;
    bool any = false;

    if (board->pass_edges)
        board_catch_up(board);
    for (struct watch *watch = LIST_FIRST(&watches->list); watch; watch = LIST_NEXT(watch, link)) {
        bool needed =
            watch->edges || watch->debounce_ns || (is_traced(watch) && board->observer.see);

        if (needed && !watch->awake)
            wake(watches, watch);
        watch->awake = needed;
        any |= needed;
    }
    board->pass_edges = any ? pass_edges : NULL;
    board->edge_context = watches;
}

/* When a level other than the present one has next lasted long enough. Two frames tell. */
static uint64_t next_debounced_ns(const struct watch *watch)
{
    const struct leg *last = &watch->course.legs[watch->course.count - 1];
    unsigned edges_left = 2 * wave_edges_in_frame(&last->wave, 0) + 2;
    uint64_t settle_ns = watch->settle_ns;
    uint64_t edge_ns = watch->edge_ns;

    for (bool raw = watch->raw; edges_left > 0; raw = !raw) {
        if (raw != watch->level && settle_ns <= edge_ns)
            return settle_ns;
        if (edge_ns == TIME_NEVER)
            break;
        edges_left -= edge_ns >= last->from_ns;
        settle_ns = edge_ns + watch->debounce_ns;
        edge_ns = course_next_edge_ns(&watch->course, edge_ns, VI2C_EITHER_EDGE);
    }
    return TIME_NEVER;
}

uint64_t watch_next_wanted_ns(const struct watches *watches, const struct watch *watch)
{
    if (!watch->edges)
        return TIME_NEVER;
    return watch->debounce_ns ? next_debounced_ns(watch)
                              : course_next_edge_ns(&watch->course, watches->time_ns, watch->edges);
}

void watches_add(struct watches *watches, struct watch *watch)
{
    watch->awake = false;
    LIST_INSERT_HEAD(&watches->list, watch, link);
}

void watches_remove(struct watch *watch)
{
    LIST_REMOVE(watch, link);
}
