/* A move is recorded as two jobs, the copy and the deletion, unless it had nothing to delete. */
#include <string.h>

#include "journal.h"

/* Other jobs may be recorded between the two. */
enum { FARTHEST_APART = 16 };

static bool is_of_same_move(const struct session *session, uint32_t id,
                            const struct history_item *half, struct history_item *out)
{
    DX_AUTO(past_job) past = { 0 };
    if (history_read_head(session, id, &past, NULL) != DX_OK ||
        past.item.label.action != ACTION_MOVE ||
        strcmp(past.item.label.title, half->label.title) != 0)
        return false;
    *out = past.item;
    return true;
}

bool history_find_other_half(const struct session *session, const struct history_item *half,
                             struct history_item *out)
{
    for (uint32_t apart = 1; apart <= FARTHEST_APART; apart++) {
        if ((apart < half->id && is_of_same_move(session, half->id - apart, half, out)) ||
            is_of_same_move(session, half->id + apart, half, out))
            return true;
    }
    return false;
}
