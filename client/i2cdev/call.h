/*
 * One call of a program that may concern a node or its part of sysfs, however it was caught.
 * calls.def lists the calls, and a route supplies what differs between inside and outside a
 * process.
 */
#ifndef CLIENT_I2CDEV_CALL_H
#define CLIENT_I2CDEV_CALL_H

#include <limits.h>
#include <sys/stat.h>

#include "client/i2cdev/i2cdev.h"
#include "client/i2cdev/node.h"

/* An answer is the call's result, a negative errno, or one of these. */
#define LET_THROUGH LONG_MIN /* it concerns nothing of ours */
#define REDIRECTED                                                                                 \
    (LONG_MIN + 1) /* the route must make the call, with its arguments as changed                  \
                    */

/* A 64-bit argument takes two words on a 32-bit system, and perhaps one of padding. */
enum { CALL_WORDS = 8 };

struct call;
typedef long call_action(struct i2cdev *file, const struct call *call);

struct route {
    /* The caller's path, and its directory, as this process can use them. NULL if it cannot. */
    const char *(*read_path)(struct call *call, int *directory, const char *pointer);
    bool (*is_node)(const struct call *call, int fd);
    long (*open_node)(const struct call *call, int flags);

    /* Acts on the node that is open as the first argument. LET_THROUGH for any other file. */
    long (*use_node)(const struct call *call, call_action *act);
    void (*hint)(const struct call *call, const char *text);

    /* For the gpiochip, whose files have no state on this side. give() takes the descriptor. */
    bool (*look_at)(const struct call *call, int fd, struct statx *status);
    long (*use_daemon)(const struct call *call, call_action *act);
    long (*give)(const struct call *call, int fd, int flags);
};

struct call_form {
    long (*answer)(struct call *call);
    const char *signature; /* a letter for each argument; see calls.def */
    size_t size;           /* of the buffer */
};

struct call {
    const struct route *route;
    const struct node *node;
    const struct caller_memory *memory;
    const struct call_form *form;
    long arguments[CALL_WORDS];
    void *context; /* the route's */

    int target;    /* the argument that names something of ours */
    int directory; /* that place.path starts from */
    struct place place;
    struct statx file; /* of a GPIO file that the call is on */
};

/* The system call of that number, or NULL if it is no concern of ours. */
const struct call_form *call_form_of(long number);
extern const long call_number_limit;

/* Where the first argument with that letter is, or -1. */
int call_position(const struct call *call, char letter);

/* That argument, or 0. */
long call_argument(const struct call *call, char letter);

/* An address in the caller, for the copying functions. */
void *call_pointer(const struct call *call, int position);

/* These return 0, or -EFAULT. */
long call_copy_in(const struct call *call, int position, void *bytes, size_t size);
long call_copy_out(const struct call *call, int position, const void *bytes, size_t size);

/* The flags of any kind of open(). */
int call_open_flags(const struct call *call);

enum fcntl_kind { UNCHANGED, TESTS_LOCK, SETS_LOCK, NEEDS_FILE };

/* Those that the node changes. It ends with a row of zeros. */
extern const struct fcntl_command {
    int number;
    enum fcntl_kind kind;
} fcntl_commands[];

enum fcntl_kind call_fcntl_kind(const struct call *call);

/* descriptor_calls.c */
long answer_read(struct call *call);
long answer_write(struct call *call);
long answer_readv(struct call *call);
long answer_writev(struct call *call);
long answer_ioctl(struct call *call);
long answer_fcntl(struct call *call);
long answer_mmap(struct call *call);

/* Whether an ioctl is of a kind that `vi2c run` keeps from real hardware. */
bool call_is_guarded(const struct call *call);

/* gpio_calls.c. The first fills the call's `file`. */
bool call_is_on_gpio(struct call *call, int fd);
long answer_gpio_open(const struct call *call);
long answer_gpio_ioctl(struct call *call);

/* REDIRECTED, with a size of whole records, for a read that the route must make of the pipe. */
long answer_gpio_read(struct call *call);

/* path_calls.c, with the calls on a descriptor that share their answers */
long answer_open(struct call *call);
long answer_stat(struct call *call);
long answer_statx(struct call *call);
long answer_readlink(struct call *call);
long answer_chmod(struct call *call);
long answer_chown(struct call *call);
long answer_touch(struct call *call);
long answer_look(struct call *call);
long answer_create(struct call *call);
long answer_link(struct call *call);
long answer_remove(struct call *call);
long answer_getxattr(struct call *call);
long answer_listxattr(struct call *call);
long answer_setxattr(struct call *call);
long answer_invalid(struct call *call);
long answer_seek(struct call *call);
long answer_allocate(struct call *call);

#endif
