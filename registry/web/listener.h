/* The server's socket. */
#pragma once

#include "base/error.h"

/* Takes HOST:PORT, [HOST]:PORT, or a port alone for loopback. Returns the socket, or -1. */
int listener_open(const char *address, struct error *err);
/* "http://127.0.0.1:8080", with the port that it really got. The caller frees the result. */
NEVER_NULL char *listener_url(int listener);
