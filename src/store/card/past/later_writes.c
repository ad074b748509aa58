#include "later_writes.h"

#include <stdlib.h>

#include <zlib.h>

#include "fit.h"

enum { FIRST_CAPACITY = 256 };

struct later_write {
    uint32_t frame;
    uint32_t checksum;
    uint32_t id; /* of the newest job that wrote this; 0 in an empty cell */
};

/* The IDs of the newest jobs that write a frame, or 0. */
struct frame_writers {
    uint32_t any;
    uint32_t cut_off;
};

static uint32_t checksum_of(struct bytes content)
{
    return (uint32_t)crc32_z(0, content.data, content.size);
}

/* The cell that has this write, or else the empty one where it belongs. */
static struct later_write *cell_for(const struct later_writes *later, uint32_t frame,
                                    uint32_t checksum)
{
    for (size_t at = checksum ^ (uint32_t)(frame * UINT64_C(0x9E3779B1));; at++) {
        struct later_write *cell = &later->table[at & (later->capacity - 1)];
        if (cell->id == 0 || (cell->frame == frame && cell->checksum == checksum))
            return cell;
    }
}

static bool make_room(struct later_writes *later)
{
    if (2 * later->count < later->capacity)
        return true;
    struct later_writes grown = { .capacity = later->table ? 2 * later->capacity : FIRST_CAPACITY };
    grown.table = calloc(grown.capacity, sizeof *grown.table);
    if (!grown.table)
        return false;
    for (size_t i = 0; later->table && i < later->capacity; i++) {
        const struct later_write *write = &later->table[i];
        if (write->id != 0)
            *cell_for(&grown, write->frame, write->checksum) = *write;
    }
    free(later->table);
    later->table = grown.table;
    later->capacity = grown.capacity;
    return true;
}

static enum dx_status add_job(struct later_writes *later, const struct card *card,
                              const struct past_job *past, struct dx_error *err)
{
    for (size_t i = 0; i < past->count; i++) {
        const struct record *record = &past->records[i];
        if ((record->type != RECORD_PASSING && record->type != RECORD_AFTER) ||
            !record_fits(medium_geometry(card->frames), record))
            continue;
        if (!make_room(later))
            return DX_NO_MEMORY(err);
        const struct later_write write = { record->number, checksum_of(record->content),
                                           past->item.id };
        struct later_write *cell = cell_for(later, write.frame, write.checksum);
        if (cell->id == 0) {
            *cell = write;
            later->count++;
        }
        struct frame_writers *writers = &later->writers[write.frame];
        writers->any = DX_MAX(writers->any, write.id);
        if (past->item.state != HISTORY_DONE)
            writers->cut_off = DX_MAX(writers->cut_off, write.id);
    }
    return DX_OK;
}

enum dx_status later_writes_load(struct later_writes *later, const struct card *card, uint32_t id,
                                 struct dx_error *err)
{
    DX_AUTO(past_job) past = { 0 };
    if (!later->writers) {
        later->writers = calloc(medium_geometry(card->frames)->frames + 1, sizeof *later->writers);
        if (!later->writers)
            return DX_NO_MEMORY(err);
        DX_TRY(history_ids(card->session, &later->ids, err));
    }
    for (; later->loaded < later->ids.count && later->ids.frames[later->loaded] > id;
         later->loaded++) {
        const uint32_t next = later->ids.frames[later->loaded];
        if (history_read_head(card->session, next, &past, NULL) == DX_OK &&
            match_possible(card, &past) && history_read(card->session, next, &past, NULL) == DX_OK)
            DX_TRY(add_job(later, card, &past, err));
    }
    return DX_OK;
}

bool later_writes_reach(const struct later_writes *later, uint32_t id, uint32_t frame)
{
    return later->writers[frame].any > id;
}

bool later_writes_may_tear(const struct later_writes *later, uint32_t id, uint32_t frame)
{
    return later->writers[frame].cut_off > id;
}

bool later_writes_have(const struct later_writes *later, uint32_t id, uint32_t frame,
                       struct bytes content)
{
    return later->table && cell_for(later, frame, checksum_of(content))->id > id;
}

void later_writes_release(struct later_writes *later)
{
    frame_list_release(&later->ids);
    free(later->table);
    free(later->writers);
    *later = (struct later_writes){ 0 };
}
