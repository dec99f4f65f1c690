/* runpad's command line. One table of commands and one of options feed the parser and the help. */
#pragma once

#include "backend/backend.h"
#include "base/options.h"

struct arguments;

struct subcommand {
    const char *name; /* NULL for the playground */
    unsigned bit;
    int (*run)(const struct arguments *arguments);
    size_t least_operands;
    size_t most_operands;
    const char *operands;
    const char *summary;
    const char *examples;
};

/* Texts point into argv, and are NULL unless given. */
struct arguments {
    const struct subcommand *command;
    struct strlist operands;
    struct strlist script_args; /* those after -- */
    struct strlist languages;
    struct strlist env;
    struct strlist files;
    const char *runtime;
    const char *code;
    const char *input;
    const char *source;
    const char *mirror;
    const char *jobs;
    const char *junit;
    const char *listen;
    struct backend_options backend;
    struct limits limits;
    bool json;
    bool raw;
    bool dry_run;
    bool watch;
    bool markdown;
    bool bisect;
    bool expect_same;
    bool skip_missing;
    bool all;
    bool help;
    bool version;
};

#define AUTO_ARGUMENTS AUTO(arguments_release)

/* `argv` starts after the program's name, and ends with a NULL. */
bool arguments_parse(struct arguments *arguments, char *const *argv, struct error *err);
void arguments_release(struct arguments *arguments);
/* The caller frees the result. */
NEVER_NULL char *arguments_help(const struct subcommand *command);

/* A parser for one command's options, or given NULL, for those of any. */
struct option_parser arguments_parser(const struct subcommand *command, char *const *argv);
/* The playground comes first, and NULL after the last. */
const struct subcommand *arguments_command_at(size_t index);
