#include "cli/keyboard.h"

#include <errno.h>
#include <unistd.h>

#include "base/pty.h"

enum {
    CHUNK_BYTES = 4096
};

bool keyboard_available(void)
{
    return tcgetpgrp(STDIN_FILENO) > 0;
}

static void on_keys(LOOP_UNUSED, void *context)
{
    struct keyboard *keyboard = context;
    char keys[CHUNK_BYTES];
    const ssize_t got = read(STDIN_FILENO, keys, sizeof keys);

    if (got > 0) {
        run_type(keyboard->run, keys, (size_t)got);
    } else if (got == 0 || (errno != EINTR && errno != EAGAIN)) {
        run_end_input(keyboard->run);
        keyboard_give_back(keyboard);
    }
}

static void on_retry_due(LOOP_UNUSED, void *context)
{
    keyboard_take(context);
}

void keyboard_take(struct keyboard *keyboard)
{
    loop_release(&keyboard->retry);
    if (pty_in_background(STDIN_FILENO))
        keyboard->retry = loop_after(keyboard->loop, FOREGROUND_POLL_MS, on_retry_due, keyboard);
    if (keyboard->readable || keyboard->retry || tcgetattr(STDIN_FILENO, &keyboard->saved) < 0)
        return;

    struct termios modes = keyboard->saved;

    modes.c_lflag &= ~(tcflag_t)(ICANON | ECHO | IEXTEN);
    modes.c_iflag &= ~(tcflag_t)ICRNL;
    modes.c_oflag &= ~(tcflag_t)OPOST;
    modes.c_cc[VMIN] = 1;
    modes.c_cc[VTIME] = 0;
    tcsetattr(STDIN_FILENO, TCSADRAIN, &modes);
    keyboard->readable = loop_on_readable(keyboard->loop, STDIN_FILENO, on_keys, keyboard);
}

void keyboard_give_back(struct keyboard *keyboard)
{
    if (keyboard->readable)
        tcsetattr(STDIN_FILENO, TCSADRAIN, &keyboard->saved);
    loop_release(&keyboard->readable);
    loop_release(&keyboard->retry);
}
