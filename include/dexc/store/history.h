/* history.h - past jobs: listing them, undoing them, and finishing one that was cut off. */
#ifndef DEXC_STORE_HISTORY_H
#define DEXC_STORE_HISTORY_H

#include "dexc/store/access.h"

enum history_state {
    HISTORY_UNFINISHED,
    HISTORY_DONE,
    HISTORY_STOPPED, /* cut off with no harm done, or since dealt with */
};

struct history_item {
    uint32_t id;
    int64_t time;
    enum history_state state;
    const struct card_type *type; /* NULL for a job on the host's files */
    char place[256];
    struct history_label label;
};

/* Newest first. `store` may be NULL for all. The caller frees *out, whatever the result. */
enum dx_status history_list(struct store *store, struct operation *op, struct history_item **out,
                            size_t *count, struct dx_error *err);

enum history_direction { HISTORY_UNDO, HISTORY_FINISH };

/* Finds job `id`, or for 0 the last one that was done to what the store holds now, and makes sure
 * that it can go in that direction. */
enum dx_status history_find(struct store *store, struct operation *op, uint32_t id,
                            enum history_direction direction, struct history_item *out,
                            struct dx_error *err);
/* Only for the job that history_find gave. */
enum dx_status history_replay(struct store *store, struct operation *op, uint32_t id,
                              enum history_direction direction, struct dx_error *err);
/* For a job of a move: finds the move's other job, which has the same title and an ID close by. */
bool history_find_other_half(const struct session *session, const struct history_item *half,
                             struct history_item *out);

#endif
