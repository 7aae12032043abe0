/* Standing in for libc's functions. */
#ifndef CLIENT_PRELOAD_INTERPOSE_H
#define CLIENT_PRELOAD_INTERPOSE_H

#include <errno.h>

/* Gives `wrapper` the public name `name`, without meeting libc's own declaration of it. */
#define EXPORT(name, wrapper)                                                                      \
    extern __typeof__(wrapper) exported_##name __asm__(#name)                                      \
        __attribute__((alias(#wrapper), visibility("default")))

/* The function that the program would have called without us. */
struct real_function {
    const char *name;
    void *_Atomic address;
};

/* NULL if libc has none of that name. Leaves errno alone. */
void *real_address(struct real_function *function);

/*
 * dlsym() is unsafe in a signal handler or after vfork(), so each is looked up at start-up. Another
 * library's constructor may call us before that, and then first use looks it up.
 */
#define FIND_REAL_AS(variable, name)                                                               \
    static struct real_function variable = {#name};                                                \
    __attribute__((constructor)) static void find_##variable(void)                                 \
    {                                                                                              \
        real_address(&(variable));                                                                 \
    }                                                                                              \
    extern int semicolon_wanted
#define FIND_REAL(name) FIND_REAL_AS(real_##name, name)

#define REAL(name) ((__typeof__(name) *)real_address(&real_##name))

/*
 * Most functions take only integers and pointers, which every Linux ABI passes as a row of words.
 * So one wrapper serves all, whatever sizes the program gave off_t and time_t: it takes more words
 * than any of them has, and passes them all on.
 */
#define WORDS long w0, long w1, long w2, long w3, long w4, long w5, long w6, long w7
#define WORD_LIST w0, w1, w2, w3, w4, w5, w6, w7

long forward(struct real_function *real, const long w[8]);

static inline void *pointer_in(long word)
{
    return (void *)word; // NOLINT(performance-no-int-to-ptr)
}

/* A result or a negative errno, as a result or -1. */
static inline long as_libc_returns(long result)
{
    if (result >= 0)
        return result;
    errno = (int)-result;
    return -1;
}

/* Ends the program as a failed _FORTIFY_SOURCE check does. */
_Noreturn void fortify_fail(void) __asm__("__chk_fail");

#endif
