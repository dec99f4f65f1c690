#include "backend/findings.h"

#include <stdlib.h>

void findings_add(struct findings *findings, enum finding_grade grade, const char *topic, const char *format,
                  ...)
{
    va_list arguments;

    va_start(arguments, format);
    *APPEND(findings->items, findings->count) =
        (struct finding){grade, xstrdup(topic), xvformat(format, arguments)};
    va_end(arguments);
}

void findings_release(struct findings *findings)
{
    for (size_t i = 0; i < findings->count; i++) {
        free(findings->items[i].topic);
        free(findings->items[i].text);
    }
    free(findings->items);
    *findings = (struct findings){0};
}
