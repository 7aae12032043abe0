#include "daemon/mailbox_file.h"

#include <fcntl.h>
#include <sys/mman.h>

#include "proto/endpoint.h"

struct mailbox *mailbox_file_offer(int socket, const uint8_t *frame, size_t size)
{
    int fd = memfd_create("vi2c-mailbox", MFD_CLOEXEC | MFD_ALLOW_SEALING);
    void *mailbox = MAP_FAILED;

    if (fd < 0)
        return NULL;

    /* Sealed, since touching a page that the client had cut off would kill the daemon. */
    if (ftruncate(fd, sizeof(struct mailbox)) == 0 &&
        fcntl(fd, F_ADD_SEALS, F_SEAL_SHRINK | F_SEAL_GROW | F_SEAL_SEAL) == 0)
        mailbox = mmap(NULL, sizeof(struct mailbox), PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    if (mailbox != MAP_FAILED && endpoint_send(socket, frame, size, fd) != (ssize_t)size) {
        mailbox_file_release(mailbox);
        mailbox = MAP_FAILED;
    }
    close(fd);
    return mailbox == MAP_FAILED ? NULL : mailbox;
}

void mailbox_file_release(struct mailbox *mailbox)
{
    if (mailbox)
        munmap(mailbox, sizeof *mailbox);
}
