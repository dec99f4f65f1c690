#include "registry/web/listener.h"

#include <errno.h>
#include <netdb.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>

#include "base/file.h"

enum {
    BACKLOG = 1024
};

static int bind_to(const struct addrinfo *address)
{
    AUTO_CLOSE int fd = socket(address->ai_family, SOCK_STREAM, 0);

    if (fd < 0 || setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) < 0 ||
        bind(fd, address->ai_addr, address->ai_addrlen) < 0 || listen(fd, BACKLOG) < 0)
        return -1;
    fd_set_nonblocking(fd);
    return fd_steal(&fd);
}

int listener_open(const char *address, struct error *err)
{
    const char *colon = strrchr(address, ':');
    const char *port = colon ? colon + 1 : address;
    const size_t bracket = colon && address[0] == '[' && colon[-1] == ']';
    AUTO_FREE char *host =
        colon ? xstrndup(address + bracket, (size_t)(colon - address) - 2 * bracket) : xstrdup("127.0.0.1");
    struct addrinfo *found = NULL;

    if (!*host || !*port || port[strspn(port, "0123456789")] || strtoul(port, NULL, 10) > UINT16_MAX) {
        error_record(
            err,
            "--listen: '%s' is not HOST:PORT, with a port up to 65535; 0.0.0.0:8080 is for every network",
            address);
        return -1;
    }

    const int failure = getaddrinfo(host, port, &(struct addrinfo){.ai_socktype = SOCK_STREAM}, &found);

    if (failure) {
        error_record(err, "cannot listen on %s: %s", address, gai_strerror(failure));
        return -1;
    }

    const int fd = bind_to(found);

    if (fd < 0)
        error_record_errno(err, "cannot listen on %s", address);
    if (fd < 0 && (err->code == EADDRINUSE || err->code == EACCES))
        error_append(err, "choose another port with --listen");
    freeaddrinfo(found);
    return fd;
}

char *listener_url(int listener)
{
    struct sockaddr_storage address = {0};
    socklen_t length = sizeof address;
    char host[NI_MAXHOST] = "";
    char port[NI_MAXSERV] = "";

    if (getsockname(listener, (struct sockaddr *)&address, &length) == 0)
        getnameinfo((struct sockaddr *)&address, length, host, sizeof host, port, sizeof port,
                    NI_NUMERICHOST | NI_NUMERICSERV);
    return xformat(strchr(host, ':') ? "http://[%s]:%s" : "http://%s:%s", host, port);
}
