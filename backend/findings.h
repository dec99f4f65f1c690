/* What `runpad doctor` reports. */
#pragma once

#include "base/memory.h"

enum finding_grade {
    FINDING_OK,
    FINDING_NOTE, /* scripts run, but something is less than it could be */
    FINDING_BROKEN,
};

struct finding {
    enum finding_grade grade;
    char *topic;
    char *text;
};

/* All zeroes is none. */
struct findings {
    struct finding *items;
    size_t count;
};

void findings_add(struct findings *findings, enum finding_grade grade, const char *topic, const char *format,
                  ...) PRINTF_LIKE(4, 5);
void findings_release(struct findings *findings);
