/* step.h - one job of a schedule: what is asked for, what should come of it, and what did. */
#ifndef DEXC_TESTS_SOAK_STEP_H
#define DEXC_TESTS_SOAK_STEP_H

#include "world.h"

#define BACKUP_PATH "backup.bin"

enum { MOST_CHOSEN = 3 };

enum hazards {
    HAZARDS_ANY,
    HAZARDS_NONE,
    HAZARDS_WORN_FRAME, /* only the one that stopped the job before, which must not stop this */
};

struct soak_step {
    enum job_kind kind;
    /* Either may be PLACE_NONE. A backup has only a source, and a delete only a target. */
    enum place from;
    enum place to;
    /* The names of the saves; from the folder, their content too. */
    struct strict_card chosen;
    char patterns[MOST_CHOSEN][FILE_NAME_SIZE];
    char new_name[NAME_SIZE];
    bool verify;
    bool by_id;
    enum hazards hazards;
    uint32_t worn_frame; /* + 1, with HAZARDS_WORN_FRAME */

    /* Once it has run. */
    const struct job_result *result;
    enum dx_status status;
    uint32_t retries;
    bool cancelled;
    uint32_t source_record; /* history IDs, or 0 */
    uint32_t target_record;
    uint32_t first_record; /* the lowest that it may have used */
    /* The cards that the judge found it to be a job on. */
    struct soak_card *source;
    struct soak_card *target;
};

/* What a job should make of one source card and one target card. */
struct outlook {
    struct soak_card *source;
    struct soak_card *target;
    bool may_refuse;
    bool cannot_succeed;
    struct strict_card moved; /* the saves that the target should get */
    struct strict_card source_after;
    struct strict_card target_after;
};

/* choose.c: false if the cards offer nothing for the job that was drawn. */
bool step_choose(struct world *world, struct soak_step *step);

/* step.c */
/* An undo or a finish. */
bool is_replay(const struct soak_step *step);
/* Runs and judges it, and puts the drives in order again. */
void step_take(struct world *world, struct soak_step *step);

/* hazards.c */
/* Returns how long after its start the job is to be cancelled, or 0. */
int64_t hazards_arm(struct world *world, struct soak_step *step);
void hazards_clear(struct soak_drive *drive);

/* outlook.c */
struct outlook outlook_of(const struct world *world, const struct soak_step *step,
                          struct soak_card *source, struct soak_card *target);

/* judge.c: blames the world, or notes the job as its cards' last. */
void judge(struct world *world, struct soak_step *step);

/* These return the promise that was broken, or NULL. */
/* judge_content.c */
bool is_record_of(const struct last_job *job, uint32_t id);
const char *judge_content(struct world *world, const struct soak_step *step,
                          const struct outlook *outlook);
/* judge_backup.c */
const char *judge_backup(struct world *world, const struct soak_step *step,
                         const struct soak_card *card);
bool may_rest_on_one_read(const struct soak_drive *drive);
/* judge_astray.c: for a job on the first card of a drive whose card has changed. */
const char *judge_astray(const struct soak_step *step, const struct soak_drive *drive);
/* Would any entry of the card that was in before have shown that it is gone? */
bool any_entry_tells(const struct soak_drive *drive);
/* Were the cards alike in all that the job compared? */
bool may_mistake_cards(const struct soak_step *step, const struct soak_drive *drive);

#endif
