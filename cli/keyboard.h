/* Relaying the user's keys to a script's own terminal, so that the script never holds the user's. */
#pragma once

#include <termios.h>

#include "backend/backend.h"

struct keyboard {
    struct event_base *loop;
    struct run *run;
    struct event *retry;    /* while runpad is in the background */
    struct event *readable; /* NULL unless the terminal is taken */
    struct termios saved;
};

/* Whether standard input is this process's own terminal. */
bool keyboard_available(void);
/* Turns off line editing and echo, which the script's terminal does. Ctrl-C and Ctrl-Z still reach runpad. */
void keyboard_take(struct keyboard *keyboard);
void keyboard_give_back(struct keyboard *keyboard);
