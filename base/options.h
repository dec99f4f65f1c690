/* Command-line options, parsed and explained from one table. */
#pragma once

#include "base/buffer.h"
#include "base/error.h"

struct option_spec {
    int id;
    char letter; /* 0 for none */
    const char *name;
    const char *value; /* the value's name in the help, or NULL when it takes none */
    unsigned commands; /* a mask of the commands that accept it */
    const char *help;
};

struct option_parser {
    const struct option_spec *specs;
    size_t spec_count;
    unsigned command;  /* the bit of the command being parsed */
    char *const *rest; /* the arguments not yet read, up to a NULL */
};

enum option_token {
    OPTION_END,
    OPTION_FOUND,     /* `spec` is set, and `value` if it takes one */
    OPTION_OPERAND,   /* `value` is set */
    OPTION_SEPARATOR, /* "--"; the parser's `rest` is what follows */
    OPTION_ERROR,
};

/* Reads --name, --name=VALUE, --name VALUE, -x, -xVALUE or -x VALUE. Names are never abbreviated. */
enum option_token options_next(struct option_parser *parser, const struct option_spec **spec,
                               const char **value, struct error *err);
/* Appends a line for each option that `command` accepts. */
void options_describe(const struct option_spec *specs, size_t count, unsigned command, struct buffer *help);
