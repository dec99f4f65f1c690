#include "base/memory.h"

#include <errno.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static void *checked(void *pointer)
{
    if (!pointer)
        abort();
    return pointer;
}

void *xcalloc(size_t count, size_t size)
{
    return checked(calloc(count ? count : 1, size ? size : 1));
}

void *xrealloc(void *pointer, size_t count, size_t size)
{
    if (size && count > SIZE_MAX / size)
        abort();
    return checked(realloc(pointer, count && size ? count * size : 1));
}

char *xstrdup(const char *text)
{
    return checked(strdup(text));
}

char *xstrndup(const char *text, size_t length)
{
    return checked(strndup(text, length));
}

char *xvformat(const char *format, va_list arguments)
{
    char *text = NULL;

    if (vasprintf(&text, format, arguments) < 0)
        abort();
    return text;
}

char *xformat(const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    char *text = xvformat(format, arguments);
    va_end(arguments);
    return text;
}

void *array_grow(void *array, size_t count, size_t size)
{
    char *grown = xrealloc(array, count + 1, size);

    memset(grown + count * size, 0, size);
    return grown;
}

void string_assign(char **slot, const char *text)
{
    char *copy = text ? xstrdup(text) : NULL;

    free(*slot);
    *slot = copy;
}

void *pointer_steal(void *variable)
{
    void *const empty = NULL;
    void *pointer = NULL;

    memcpy(&pointer, variable, sizeof pointer);
    memcpy(variable, &empty, sizeof empty);
    return pointer;
}

void pointer_release(void *variable)
{
    const int saved = errno;

    free(pointer_steal(variable));
    errno = saved;
}

int fd_steal(int *fd)
{
    const int stolen = *fd;

    *fd = -1;
    return stolen;
}

void fd_close(int *fd)
{
    const int saved = errno;

    if (*fd >= 0)
        close(fd_steal(fd));
    errno = saved;
}

void dir_close(DIR **dir)
{
    const int saved = errno;

    if (*dir)
        closedir(STEAL(*dir));
    errno = saved;
}
