/* cargo.h - the saves or files of a copy, between being read and being written. */
#ifndef DEXC_JOB_KINDS_CARGO_H
#define DEXC_JOB_KINDS_CARGO_H

#include "select.h"

struct cargo {
    struct entry entry; /* as the source lists it */
    struct save save;   /* as the target gets it */
    size_t relative_at; /* where the part of the entry's name begins that the target keeps */
    bool is_plain_file; /* `save` is a host file's bytes, which go on as they are */
    bool skipped;
    bool replaces;
};

struct transfer {
    struct job *job;
    const struct job_request *request; /* names the source and the saves */
    struct store *source;

    bool only_compared;
    /* Otherwise exactly one of the three. */
    struct store *card;
    const char *folder;
    const char *path;

    struct cargo *items;
    size_t count;
    size_t capacity;
    char files_in[PATH_MAX]; /* the folder of the source's entries, if they are host files */
    bool loose_files;        /* they were named one by one, and keep only their last component */
    enum clash_policy clash;
    bool agreed; /* to a move that cannot be taken back by a copy */
    uint32_t carried;
    char phrase[SAVE_NAME_SIZE]; /* "Moon Rally", "3 saves" */
};

/* cargo.c: finds what is to go. Host files are read at once; a card's payloads are not. */
enum dx_status cargo_choose(struct transfer *transfer, struct dx_error *err);
enum dx_status cargo_read_payloads(struct transfer *transfer, struct event *arrived,
                                   struct dx_error *err);
/* Asks, unless the policy decides; sets `skipped` or `replaces`. */
enum dx_status cargo_settle_clash(struct transfer *transfer, struct cargo *item,
                                  const struct entry *existing, struct dx_error *err);
void cargo_release(struct transfer *transfer);
/* NULL when out of memory. Earlier pointers to items no longer hold. */
struct cargo *cargo_add(struct transfer *transfer, const struct entry *entry);
bool cargo_goes_to_disk(const struct transfer *transfer);
/* The whole path that `relative` gets on a disk. The request's name replaces its first
 * `root_length` bytes, unless that ends in a slash and so is a folder. */
void cargo_path_on_disk(const struct job_request *request, const char *relative, size_t root_length,
                        char out[SAVE_NAME_SIZE]);
enum dx_status cargo_refuse_cut_short(const struct entry *entry, struct dx_error *err);

/* from_files.c: each also fills `chosen` with what was named. */
enum dx_status cargo_from_folder(struct transfer *transfer, struct listing *chosen,
                                 struct dx_error *err);
enum dx_status cargo_from_loose_files(struct transfer *transfer, struct listing *chosen,
                                      struct dx_error *err);

/* to_card.c and to_files.c */
enum dx_status cargo_to_card(struct transfer *transfer, struct dx_error *err);
enum dx_status cargo_to_folder(struct transfer *transfer, struct dx_error *err);
enum dx_status cargo_to_file(struct transfer *transfer, struct dx_error *err);

/* remove.c: for a builder. Plans deleting these entries, folders after what is in them. */
enum dx_status plan_removal(struct change *change, const struct listing *entries,
                            struct dx_error *err);

#endif
