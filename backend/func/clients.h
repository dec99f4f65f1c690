/*
 * The supervisor's side of `exec`, `pause`, `resume`, `signal` and `state`. A request is {"verb": ...} on a
 * connection of its own. `exec` follows a "hello", and is answered twice: when its process has started, and
 * when it has ended.
 */
#pragma once

#include <poll.h>

#include "backend/func/supervisor.h"

NEVER_NULL struct clients *clients_new(void);
/* Tells those that still wait for a process that it was killed with the container. */
void clients_release(struct clients **clients);

size_t clients_count(const struct clients *clients);
bool clients_have_room(const struct clients *clients);
void clients_accept(struct clients *clients, int listener);
/* One entry for each client, to be polled and passed to clients_serve. */
void clients_fill_waits(const struct clients *clients, struct pollfd *waits);
void clients_serve(struct supervisor *supervisor, const struct pollfd *waits);

/* Answers those whose process has ended. */
void clients_reap(struct supervisor *supervisor);
/* Answers those that wait for a pause or a resume. */
void clients_settled(struct supervisor *supervisor);
