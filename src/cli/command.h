/* command.h - the table of commands, and what each is given. */
#ifndef DEXC_CLI_COMMAND_H
#define DEXC_CLI_COMMAND_H

#include "dexc/job/job.h"
#include "options.h"

struct call {
    struct loop *loop;
    struct trace *trace;
    struct session *session;
    const struct command *command;
    const char *const *options; /* by enum option_id */
    const char *const *words;   /* after the command's name */
    size_t word_count;

    struct store *stores[2]; /* released after the command */
    uint32_t retries;
    bool interrupted;
    bool found_fault; /* exit with 1, though nothing failed */
};

struct command {
    const char *name;
    const char *usage;
    const char *summary;
    const char *details;
    const char *example;
    const char *other_names; /* what people might type instead */
    size_t least_words;
    size_t most_words;
    uint32_t options;
    enum job_kind kind; /* where several commands share a function */
    enum dx_status (*run)(struct call *call, struct dx_error *err);
};

/* Row `index`, or NULL past the last. */
const struct command *command_at(size_t index);
const struct command *command_find(const char *name);
/* The command that a mistyped word was probably meant to be, or NULL. */
const struct command *command_suggest(const char *word);
/* Of the whole program if `command` is NULL. */
void help_print(const struct command *command);

/* saves.c */
enum dx_status command_cat(struct call *call, struct dx_error *err);
enum dx_status command_copy(struct call *call, struct dx_error *err);
enum dx_status command_on_saves(struct call *call, struct dx_error *err);
enum dx_status command_edit(struct call *call, struct dx_error *err);
enum dx_status command_mkdir(struct call *call, struct dx_error *err);
enum dx_status command_icon(struct call *call, struct dx_error *err);
/* cards.c */
enum dx_status command_backup(struct call *call, struct dx_error *err);
enum dx_status command_restore(struct call *call, struct dx_error *err);
enum dx_status command_on_card(struct call *call, struct dx_error *err);
enum dx_status command_undo(struct call *call, struct dx_error *err);
/* reports.c */
enum dx_status command_ls(struct call *call, struct dx_error *err);
enum dx_status command_diff(struct call *call, struct dx_error *err);
enum dx_status command_find_saves(struct call *call, struct dx_error *err);
enum dx_status command_history(struct call *call, struct dx_error *err);
/* devices.c */
enum dx_status command_devices(struct call *call, struct dx_error *err);
enum dx_status command_page(struct call *call, struct dx_error *err);
enum dx_status command_ique(struct call *call, struct dx_error *err);
enum dx_status command_pocketstation(struct call *call, struct dx_error *err);
enum dx_status command_leo(struct call *call, struct dx_error *err);
enum dx_status command_sim(struct call *call, struct dx_error *err);

#endif
