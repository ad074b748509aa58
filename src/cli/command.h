/* command.h - the table of commands, and what each is given. */
#ifndef DEXC_CLI_COMMAND_H
#define DEXC_CLI_COMMAND_H

#include "dexc/console/console.h"
#include "dexc/job/job.h"
#include "options.h"

struct call {
    struct loop *loop;
    struct trace *trace;
    struct session *session;
    struct job_queue *jobs;
    const struct command *command;
    const char *const *options; /* by enum option_id */
    const char *const *words;   /* after the command's name */
    size_t word_count;

    struct store *stores[2]; /* as they were opened; released after the command */
    uint32_t retries;
    bool interrupted;
    bool found_fault; /* exit with 1, though nothing failed */
};

struct command {
    struct command_help help;
    uint32_t options;
    enum job_kind kind; /* where several commands share a function */
    enum dx_status (*run)(struct call *call, struct dx_error *err);
    const struct console_command *console; /* the row that it was made from, if any */
};

/* False past the last, and if there is none of that name. */
bool command_at(size_t index, struct command *out);
bool command_find(const char *name, struct command *out);
/* The command that a mistyped word was probably meant to be, or NULL. */
const char *command_suggest(const char *word);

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
enum dx_status command_convert(struct call *call, struct dx_error *err);
enum dx_status command_format(struct call *call, struct dx_error *err);
enum dx_status command_check(struct call *call, struct dx_error *err);
enum dx_status command_info(struct call *call, struct dx_error *err);
enum dx_status command_undo(struct call *call, struct dx_error *err);
/* reports.c */
enum dx_status command_ls(struct call *call, struct dx_error *err);
enum dx_status command_diff(struct call *call, struct dx_error *err);
enum dx_status command_find_saves(struct call *call, struct dx_error *err);
enum dx_status command_history(struct call *call, struct dx_error *err);
/* devices.c */
enum dx_status command_devices(struct call *call, struct dx_error *err);
enum dx_status command_page(struct call *call, struct dx_error *err);
enum dx_status command_of_console(struct call *call, struct dx_error *err);
enum dx_status command_sim(struct call *call, struct dx_error *err);

#endif
