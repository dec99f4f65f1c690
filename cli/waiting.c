#include "cli/waiting.h"

static void on_event(void *context, const struct run_event *event)
{
    struct waiting *waiting = context;

    if (event->kind == RUN_PROGRESS)
        progress_line_show(&waiting->line, event->progress);
    if (event->kind != RUN_FINISHED)
        return;
    waiting->verdict = *event->verdict;
    event_base_loopbreak(waiting->loop);
}

static void on_interrupt(void *context)
{
    run_stop(((const struct waiting *)context)->run);
}

struct run_observer waiting_begin(struct waiting *waiting, struct event_base *loop)
{
    *waiting =
        (struct waiting){.loop = loop, .interrupts = {.on_interrupt = on_interrupt, .context = waiting}};
    interrupts_watch(&waiting->interrupts, loop);
    return (struct run_observer){on_event, waiting};
}

int waiting_finish(struct waiting *waiting, struct run *run)
{
    waiting->run = run;
    event_base_dispatch(waiting->loop);
    run_release(&waiting->run);
    interrupts_release(&waiting->interrupts);
    progress_line_clear(&waiting->line);
    return waiting->interrupts.received;
}
