/* Clears away the records of tries at finishing a job, once that job has been dealt with. */
#include "journal.h"

/* `own` has the frames that the job has recorded or writes. */
static void add_lacking(struct journal *journal, const struct past_job *later,
                        struct frame_list *own)
{
    DX_AUTO(frame_list) written = { 0 };
    for (size_t i = 0; i < later->count; i++) {
        if (later->records[i].type == RECORD_WRITTEN)
            frame_list_add(&written, later->records[i].number);
    }
    for (size_t i = 0; !written.failed && !own->failed && i < later->count; i++) {
        const struct record *record = &later->records[i];
        if (record->type != RECORD_BEFORE || frame_list_has(own, record->number) ||
            frame_list_has(&written, record->number))
            continue;
        journal_add(journal, RECORD_BEFORE, record->number, record->content);
        frame_list_add(own, record->number);
    }
    journal->pending.failed |= written.failed || own->failed;
}

static enum dx_status take_old_content(const struct session *session, const struct past_job *later,
                                       struct dx_error *err)
{
    DX_AUTO(past_job) first = { 0 };
    DX_AUTO(frame_list) own = { 0 };
    struct journal journal;
    DX_TRY(history_read(session, later->continues, &first, err));
    for (size_t i = 0; i < first.count; i++) {
        const enum record_type type = first.records[i].type;
        if (type == RECORD_DIRECTORY || type == RECORD_BEFORE || type == RECORD_WRITTEN)
            frame_list_add(&own, first.records[i].number);
    }
    DX_TRY(journal_reopen(&journal, session, first.item.id, first.sound_size, err));
    add_lacking(&journal, later, &own);
    return journal_close_reopened(&journal, err);
}

/* Newest first, so that the last reading of a frame is the one that is kept. */
static void clear_away(const struct session *session, uint32_t id, bool merging)
{
    DX_AUTO(frame_list) ids = { 0 };
    DX_AUTO(past_job) later = { 0 };
    struct dx_error ignored;
    history_ids(session, &ids, NULL);
    for (size_t i = 0; i < ids.count && ids.frames[i] > id; i++) {
        if (history_read(session, ids.frames[i], &later, NULL) != DX_OK || later.continues != id)
            continue;
        if (merging && take_old_content(session, &later, &ignored) != DX_OK)
            return;
        history_drop(session, ids.frames[i]);
    }
}

void history_drop_continuations(const struct session *session, uint32_t id)
{
    clear_away(session, id, false);
}

void history_merge_continuations(const struct session *session, uint32_t id)
{
    clear_away(session, id, true);
}
