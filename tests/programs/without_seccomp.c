/* Runs a command as on a kernel too old to know the flags that a trap needs. */
#include <errno.h>
#include <seccomp.h>
#include <stdio.h>
#include <unistd.h>

int main(int argc, char **argv)
{
    scmp_filter_ctx filter = seccomp_init(SCMP_ACT_ALLOW);

    if (argc > 1 && seccomp_rule_add(filter, SCMP_ACT_ERRNO(EINVAL), SCMP_SYS(seccomp), 0) == 0 &&
        seccomp_load(filter) == 0)
        execv(argv[1], argv + 1);
    perror("without_seccomp");
    seccomp_release(filter);
    return 2;
}
