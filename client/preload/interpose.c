#include "client/preload/interpose.h"

#include <dlfcn.h>
#include <errno.h>
#include <stdatomic.h>
#include <stdbool.h>

static struct real_functions functions;
static atomic_bool resolved;

/* Another library's constructor may call us before ours runs, so this cannot wait for it. */
const struct real_functions *real(void)
{
    if (!atomic_load_explicit(&resolved, memory_order_acquire)) {
        int saved_errno = errno;

#define RESOLVE(name) functions.name = dlsym(RTLD_NEXT, #name);
        EACH_REAL_FUNCTION(RESOLVE)
        atomic_store_explicit(&resolved, true, memory_order_release);
        errno = saved_errno;
    }
    return &functions;
}

/* dlsym() is unsafe in a signal handler or after vfork(), so do not leave it to first use. */
__attribute__((constructor)) static void resolve_early(void)
{
    real();
}
