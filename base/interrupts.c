#include "base/interrupts.h"

#include <signal.h>
#include <stdio.h>

static void on_signal(evutil_socket_t signal_number, short what, void *context)
{
    struct interrupts *interrupts = context;

    (void)what;
    if (!interrupts->received)
        interrupts->received = signal_number;
    interrupts->on_interrupt(interrupts->context);
}

void interrupts_watch(struct interrupts *interrupts, struct event_base *loop)
{
    static const int signals[COUNT_OF(interrupts->events)] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT};

    for (size_t i = 0; i < COUNT_OF(signals); i++) {
        struct sigaction inherited;

        if (sigaction(signals[i], NULL, &inherited) == 0 && inherited.sa_handler != SIG_IGN)
            interrupts->events[i] = loop_on_signal(loop, signals[i], on_signal, interrupts);
    }
}

void interrupts_release(struct interrupts *interrupts)
{
    for (size_t i = 0; i < COUNT_OF(interrupts->events); i++)
        loop_release(&interrupts->events[i]);
}

int die_of(int signal_number)
{
    fflush(stdout);
    signal(signal_number, SIG_DFL);
    if (signal_number != SIGQUIT) /* which would leave a core file */
        raise(signal_number);
    return 128 + signal_number;
}
