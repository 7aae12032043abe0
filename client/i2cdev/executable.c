#include "client/i2cdev/executable.h"

#include <elf.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MAX_INTERPRETERS = 5, FIRST_LINE_SIZE = 256 };

static bool is_program(const char *path, struct stat *status)
{
    return stat(path, status) == 0 && S_ISREG(status->st_mode) && access(path, X_OK) == 0;
}

bool executable_find(const char *name, char path[PATH_MAX])
{
    const char *directories = getenv("PATH");
    struct stat status;

    if (strchr(name, '/'))
        return snprintf(path, PATH_MAX, "%s", name) < PATH_MAX;
    for (const char *at = directories ? directories : "/bin:/usr/bin";; at++) {
        int length = (int)strcspn(at, ":");

        if (snprintf(path, PATH_MAX, "%.*s%s%s", length, at, length ? "/" : "", name) < PATH_MAX &&
            is_program(path, &status))
            return true;
        at += length;
        if (!*at)
            return false;
    }
}

static bool read_at(int fd, void *buffer, size_t size, uint64_t offset)
{
    return pread(fd, buffer, size, (off_t)offset) == (ssize_t)size;
}

static bool has_dynamic_loader(int fd, const Elf64_Ehdr *header)
{
    Elf64_Phdr segment;

    for (unsigned i = 0; i < header->e_phnum; i++) {
        if (read_at(fd, &segment, sizeof segment, header->e_phoff + i * sizeof segment) &&
            segment.p_type == PT_INTERP)
            return true;
    }
    return false;
}

/* Go's runtime makes its own system calls, even in a program that is linked against libc. */
static bool is_go(int fd, const Elf64_Ehdr *header)
{
    static const char marker[] = ".go.buildinfo";
    Elf64_Shdr section;
    char names[2048];

    if (!read_at(fd, &section, sizeof section,
                 header->e_shoff + header->e_shstrndx * sizeof section))
        return false;

    size_t size = section.sh_size < sizeof names ? section.sh_size : sizeof names;
    return read_at(fd, names, size, section.sh_offset) &&
           memmem(names, size, marker, sizeof marker);
}

static const struct obstacle *elf_obstacle(int fd, const struct stat *status)
{
    static const struct obstacle narrow = {"is a 32-bit program", false};
    static const struct obstacle go = {"is written in Go", true};
    static const struct obstacle alone = {"is statically linked", true};
    static const struct obstacle privileged = {"is set-user-ID or set-group-ID", false};
    Elf64_Ehdr header;

    if (!read_at(fd, &header, sizeof header, 0) || memcmp(header.e_ident, ELFMAG, SELFMAG) != 0)
        return NULL;
    if (header.e_ident[EI_CLASS] != ELFCLASS64)
        return &narrow;
    if (is_go(fd, &header))
        return &go;
    if (!has_dynamic_loader(fd, &header))
        return &alone;
    if (((status->st_mode & S_ISUID) && status->st_uid != getuid()) ||
        ((status->st_mode & S_ISGID) && status->st_gid != getgid()))
        return &privileged;
    return NULL;
}

const struct obstacle *executable_obstacle(const char *path)
{
    char line[FIRST_LINE_SIZE + 1];
    struct stat status;

    for (int depth = 0; depth < MAX_INTERPRETERS && is_program(path, &status); depth++) {
        int fd = open(path, O_RDONLY | O_CLOEXEC);

        if (fd < 0)
            return NULL;

        ssize_t size = pread(fd, line, FIRST_LINE_SIZE, 0);
        bool script = size > 2 && line[0] == '#' && line[1] == '!';
        const struct obstacle *obstacle = script ? NULL : elf_obstacle(fd, &status);
        close(fd);
        if (!script)
            return obstacle;

        line[size] = '\0';

        char *interpreter = line + 2 + strspn(line + 2, " \t");
        interpreter[strcspn(interpreter, " \t\n")] = '\0';
        path = interpreter;
    }
    return NULL;
}
