#include "match.h"

enum dx_status match_started_directory(struct past_match *match, struct dx_error *err)
{
    return match->card->fs->restores_by_save ? by_save_match_directory(match, err)
                                             : by_frame_match_directory(match, err);
}

enum dx_status match_directory(struct matcher *matcher, const struct past_job *past,
                               struct dx_error *err)
{
    DX_AUTO(past_match) match = { 0 };
    DX_TRY(past_match_start(&match, matcher, past, err));
    return match_started_directory(&match, err);
}

enum dx_status match_content(struct matcher *matcher, const struct past_job *past,
                             struct dx_error *err)
{
    DX_AUTO(past_match) match = { 0 };
    DX_TRY(past_match_start(&match, matcher, past, err));
    DX_TRY(match_started_directory(&match, err));
    return matcher->card->fs->restores_by_save ? by_save_match_saves(&match, err)
                                               : by_frame_match_saves(&match, false, err);
}

uint32_t match_unfinished(struct card *card, struct operation *op)
{
    DX_AUTO(frame_list) ids = { 0 };
    DX_AUTO(past_job) past = { 0 };
    DX_AUTO(matcher) matcher = { .card = card, .op = op };
    struct dx_error ignored;
    size_t end = 0;
    uint32_t found = 0;
    history_ids(card->session, &ids, NULL);
    /* Mostly there is none, and then only the heads are read. */
    for (size_t i = 0; i < ids.count; i++) {
        if (history_read_head(card->session, ids.frames[i], &past, NULL) == DX_OK &&
            past.item.state == HISTORY_UNFINISHED && !past.running && match_possible(card, &past))
            end = i + 1;
        task_yield_if_slow(card->session->loop);
    }
    for (size_t i = 0; i < end; i++) {
        if (history_read(card->session, ids.frames[i], &past, NULL) == DX_OK && !past.running &&
            match_possible(card, &past) && match_directory(&matcher, &past, &ignored) == DX_OK) {
            found = past.item.state == HISTORY_UNFINISHED ? past.item.id : 0;
            break;
        }
        task_yield_if_slow(card->session->loop);
    }
    return found;
}
