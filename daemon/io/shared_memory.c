#include "daemon/io/shared_memory.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

void *shared_memory_new(const char *name, size_t size, int *fd)
{
    void *memory = MAP_FAILED;

    *fd = memfd_create(name, MFD_CLOEXEC | MFD_ALLOW_SEALING);
    if (*fd < 0)
        return NULL;

    /* Sealed, since touching a page that the client had cut off would kill the daemon. */
    if (ftruncate(*fd, (off_t)size) == 0 &&
        fcntl(*fd, F_ADD_SEALS, F_SEAL_SHRINK | F_SEAL_GROW | F_SEAL_SEAL) == 0)
        memory = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, *fd, 0);
    if (memory != MAP_FAILED)
        return memory;
    close(*fd);
    *fd = -1;
    return NULL;
}

void shared_memory_release(void *memory, size_t size)
{
    if (memory)
        munmap(memory, size);
}
