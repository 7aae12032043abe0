#include "client/preload/interpose.h"

#include <dlfcn.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <string.h>

/* Before glibc 2.36, dlsym() gives a function's oldest version, which may work on other types. */
static void *look_up(const char *name)
{
    static const char *const versions[][2] = {{"GLIBC_2.2.5", "GLIBC_2.3.2"},
                                              {"GLIBC_2.2.5", "GLIBC_2.3.3"},
                                              {"GLIBC_2.0", "GLIBC_2.3.2"}};
    void *address = dlsym(RTLD_NEXT, name);
    bool has_changed = strncmp(name, "timer_", 6) == 0 || strncmp(name, "pthread_cond_", 13) == 0;

    for (size_t i = 0; has_changed && i < sizeof versions / sizeof *versions; i++) {
        void *newer = dlvsym(RTLD_NEXT, name, versions[i][1]);

        address = newer && address == dlvsym(RTLD_NEXT, name, versions[i][0]) ? newer : address;
    }
    if (!address || has_changed)
        dlerror();
    return address;
}

void *real_address(struct real_function *function)
{
    void *address = atomic_load_explicit(&function->address, memory_order_relaxed);

    if (!address) {
        int saved_errno = errno;

        address = look_up(function->name);
        atomic_store_explicit(&function->address, address, memory_order_relaxed);
        errno = saved_errno;
    }
    return address;
}

long forward(struct real_function *real, const long w[8])
{
    long (*function)(long, ...) = real_address(real);

    return function ? function(w[0], w[1], w[2], w[3], w[4], w[5], w[6], w[7])
                    : as_libc_returns(-ENOSYS);
}
