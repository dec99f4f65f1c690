/* The HTTP API, on libmicrohttpd, in one thread. */
#pragma once

#include "registry/web/catalogue.h"

/* Takes the socket, says where it listens, and serves until a signal asks it to end. */
bool server_run(int listener, struct catalogue *catalogue, struct error *err);
