#include "base/pty.h"

#include <fcntl.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

#include "base/file.h"

enum {
    USUAL_ROWS = 24,
    USUAL_COLUMNS = 80
};

bool pty_open(int *master, int *slave, struct pty_size size, struct error *err)
{
    AUTO_CLOSE int opened = posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC);
    const char *name = opened >= 0 && grantpt(opened) == 0 && unlockpt(opened) == 0 ? ptsname(opened) : NULL;
    struct termios modes;

    *slave = name ? open(name, O_RDWR | O_NOCTTY | O_CLOEXEC) : -1;
    if (*slave < 0)
        return error_system(err, "cannot open a pseudo-terminal");
    if (tcgetattr(*slave, &modes) == 0) {
        modes.c_iflag |= IUTF8; /* so that Backspace erases a character, not a byte */
        tcsetattr(*slave, TCSANOW, &modes);
    }
    fd_set_nonblocking(opened);
    pty_resize(opened, size);
    *master = fd_steal(&opened);
    return true;
}

void pty_resize(int master, struct pty_size size)
{
    const struct winsize window = {.ws_row = (unsigned short)size.rows,
                                   .ws_col = (unsigned short)size.columns};

    ioctl(master, TIOCSWINSZ, &window);
}

struct pty_size pty_size_of(int fd)
{
    struct winsize window;

    if (ioctl(fd, TIOCGWINSZ, &window) < 0 || !window.ws_row || !window.ws_col)
        return (struct pty_size){USUAL_ROWS, USUAL_COLUMNS};
    return (struct pty_size){window.ws_row, window.ws_col};
}

bool pty_in_background(int fd)
{
    const pid_t foreground = tcgetpgrp(fd);

    return foreground > 0 && foreground != getpgrp();
}
