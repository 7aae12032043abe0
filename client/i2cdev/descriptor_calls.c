/* The calls that work on an open node. */
#include <errno.h>
#include <fcntl.h>
#include <sys/ioctl.h>
#include <sys/mman.h>

#include "client/i2cdev/call.h"
#include "proto/gpio_file.h"

enum { FD, BUFFER, SIZE };
enum { COMMAND = 1, OPERAND };

/* The kernel refuses a negative offset before it looks at the file. With flags, -1 means none. */
static long move(const struct call *call, call_action *act)
{
    if (call_argument(call, 's') >= 0)
        return call->route->use_node(call, act);

    /* On a 32-bit processor, the offset's low word comes first. */
    long low_word = call->arguments[call_position(call, 's') - (sizeof(long) == 4)];
    bool none = call_position(call, 'f') >= 0 && call_argument(call, 's') == -1 && low_word == -1;
    return none ? call->route->use_node(call, act) : LET_THROUGH;
}

static long read_whole(struct i2cdev *file, const struct call *call)
{
    return i2cdev_move(file, true, call_pointer(call, BUFFER), (size_t)call->arguments[SIZE]);
}

static long write_whole(struct i2cdev *file, const struct call *call)
{
    return i2cdev_move(file, false, call_pointer(call, BUFFER), (size_t)call->arguments[SIZE]);
}

static long read_pieces(struct i2cdev *file, const struct call *call)
{
    return i2cdev_move_pieces(file, true, call_pointer(call, BUFFER), (int)call->arguments[SIZE],
                              (int)call_argument(call, 'f'));
}

static long write_pieces(struct i2cdev *file, const struct call *call)
{
    return i2cdev_move_pieces(file, false, call_pointer(call, BUFFER), (int)call->arguments[SIZE],
                              (int)call_argument(call, 'f'));
}

long answer_read(struct call *call)
{
    return move(call, read_whole);
}

long answer_write(struct call *call)
{
    return move(call, write_whole);
}

long answer_readv(struct call *call)
{
    return move(call, read_pieces);
}

long answer_writev(struct call *call)
{
    return move(call, write_pieces);
}

static long control(struct i2cdev *file, const struct call *call)
{
    return i2cdev_ioctl(file, (unsigned)call->arguments[COMMAND], call_pointer(call, OPERAND));
}

/* The stand-in fails other requests as the node does, or is a file like any other to them. */
long answer_ioctl(struct call *call)
{
    unsigned request = (unsigned)call->arguments[COMMAND];

    if (gpio_owns_request(request))
        return answer_gpio_ioctl(call);
    return i2cdev_owns_request(request) || request == FIONREAD
               ? call->route->use_node(call, control)
               : LET_THROUGH;
}

bool call_is_guarded(const struct call *call)
{
    unsigned request = (unsigned)call->arguments[COMMAND];

    return i2cdev_owns_request(request) ||
           (node_has_gpiochip(call->node) && gpio_owns_request(request));
}

long answer_mmap(struct call *call)
{
    return !(call_argument(call, 'f') & MAP_ANONYMOUS) &&
                   call->route->is_node(call, (int)call_argument(call, 'n'))
               ? -ENODEV
               : LET_THROUGH;
}

/* By number, since what F_SETLK and its like stand for depends on how a program was built. */
const struct fcntl_command fcntl_commands[] = {
    {5, TESTS_LOCK},
    {6, SETS_LOCK},
    {7, SETS_LOCK},
    {12, TESTS_LOCK},
    {13, SETS_LOCK},
    {14, SETS_LOCK},
    {F_OFD_GETLK, TESTS_LOCK},
    {F_OFD_SETLK, SETS_LOCK},
    {F_OFD_SETLKW, SETS_LOCK},
    {F_SETLEASE, NEEDS_FILE},
    {F_GET_SEALS, NEEDS_FILE},
    {0},
};

enum fcntl_kind call_fcntl_kind(const struct call *call)
{
    const struct fcntl_command *command = fcntl_commands;

    while (command->number && command->number != (int)call->arguments[COMMAND])
        command++;
    return command->kind;
}

/* A real node's offset is always 0, and ours is not. So a lock may not count from there. */
long answer_fcntl(struct call *call)
{
    enum fcntl_kind kind = call_fcntl_kind(call);
    struct {
        short type;
        short whence;
    } lock;

    if (kind == UNCHANGED || !call->route->is_node(call, (int)call->arguments[FD]))
        return LET_THROUGH;
    if (kind == NEEDS_FILE)
        return -EINVAL;
    if (call_copy_in(call, OPERAND, &lock, sizeof lock) == 0 && lock.whence == SEEK_CUR) {
        lock.whence = SEEK_SET;
        call_copy_out(call, OPERAND, &lock, sizeof lock);
    }
    return LET_THROUGH;
}
