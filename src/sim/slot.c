/* The card in a simulated device: a raw image that is changed in place, and its faults. */
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "dexc/base/text.h"
#include "model.h"

bool sim_has_card(const struct sim *sim)
{
    return sim->slots[0].fd >= 0;
}

void slot_eject(struct slot *slot)
{
    if (slot->fd >= 0)
        close(slot->fd);
    slot->fd = -1;
    free(slot->copy);
    slot->copy = NULL;
}

const char *sim_card_file(const struct sim *sim)
{
    return sim->slots[0].path;
}

void sim_eject(struct sim *sim)
{
    slot_eject(&sim->slots[0]);
}

/* NULL if it cannot be had; the file is then read frame by frame. */
static uint8_t *read_whole(int fd, size_t size)
{
    uint8_t *copy = malloc(size);
    if (copy && pread(fd, copy, size, 0) == (ssize_t)size)
        return copy;
    free(copy);
    return NULL;
}

enum dx_status slot_insert(const struct sim *sim, struct slot *slot, const char *path,
                           struct dx_error *err)
{
    struct stat info;
    slot_eject(slot);
    if (path)
        text_copy(slot->path, sizeof slot->path, path);
    slot->fd = open(slot->path, O_RDWR | O_CLOEXEC | O_NONBLOCK);
    /* A write-protected file is a card on which no write takes. */
    if (slot->fd < 0)
        slot->fd = open(slot->path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (slot->fd < 0 || fstat(slot->fd, &info) != 0)
        return file_error(err, errno, "open", slot->path);

    const uint64_t frames = (uint64_t)info.st_size / sim->model->frame_size;
    slot->frames = sim->model->frames ? sim->model->frames : (uint32_t)frames;
    if (!S_ISREG(info.st_mode) || frames == 0 || info.st_size > FILE_SIZE_LIMIT ||
        (uint64_t)info.st_size % ((uint64_t)slot->frames * sim->model->frame_size) != 0) {
        slot_eject(slot);
        return DX_FAIL_ADVISING(err, DX_ERR_FORMAT, "make one with `dexc convert` or `dexc format`",
                                "%s is not a raw image for this simulator", slot->path);
    }
    slot->pages = (uint32_t)(frames / slot->frames);
    if (sim_option(sim, "cached"))
        slot->copy = read_whole(slot->fd, (size_t)info.st_size);
    slot->page = 0;
    slot->insertions++;
    return DX_OK;
}

enum dx_status sim_insert(struct sim *sim, const char *path, struct dx_error *err)
{
    return slot_insert(sim, &sim->slots[0], path, err);
}

enum dx_status sim_switch(struct sim *sim, const char *path, struct dx_error *err)
{
    struct slot next = { .fd = -1 };
    if (!sim_has_card(sim))
        return DX_FAIL(err, DX_ERR_NO_CARD, "there is no card to switch");
    DX_TRY(slot_insert(sim, &next, path, err));
    next.insertions = sim->slots[0].insertions;
    slot_eject(&sim->slots[0]);
    sim->slots[0] = next;
    return DX_OK;
}

static void press_button_if_due(struct sim *sim)
{
    if (sim_option(sim, "other") && sim_fault_due(sim, "button"))
        sim_switch(sim, sim_option(sim, "other"), NULL);
}

void sim_observe(struct sim *sim, void (*stored)(void *context, struct bytes card), void *context)
{
    sim->stored = stored;
    sim->stored_context = context;
}

uint32_t slot_frames(const struct sim *sim)
{
    return sim->slot->fd >= 0 ? sim->slot->frames : 0;
}

void slot_turn_pages(struct sim *sim, int32_t pages)
{
    const int32_t count = (int32_t)sim->slot->pages;
    if (sim_has_card(sim))
        sim->slot->page = (uint32_t)(((int32_t)sim->slot->page + pages % count + count) % count);
}

static off_t offset_of(const struct sim *sim, uint32_t frame)
{
    const uint32_t wrap = sim_option_number(sim, "wrap", 0);
    frame = (wrap > 0 ? frame % wrap : frame) % sim->slot->frames;
    return ((off_t)sim->slot->page * sim->slot->frames + frame) * sim->model->frame_size;
}

static bool strikes_at(struct sim *sim, const char *fault, uint32_t number)
{
    if (sim_option_number(sim, fault, UINT32_MAX) != number)
        return false;
    sim_report_fault(sim, fault);
    return true;
}

bool slot_peek(const struct sim *sim, uint32_t frame, uint8_t *out)
{
    const size_t size = sim->model->frame_size;
    if (sim->slot->copy) {
        memcpy(out, sim->slot->copy + offset_of(sim, frame), size);
        return true;
    }
    return slot_frames(sim) > 0 &&
           pread(sim->slot->fd, out, size, offset_of(sim, frame)) == (ssize_t)size;
}

/* Two flipped bits in one column leave an XOR as it was. */
static void flip_column(uint8_t *data, uint32_t size, uint32_t at, uint32_t distance, uint32_t bit)
{
    data[at % size] ^= (uint8_t)(1U << bit);
    data[(at + distance) % size] ^= (uint8_t)(1U << bit);
}

/* Steps through all pairs of bits in a scattered order, so that no two misreads are alike. */
static void misread_anywhere(struct sim *sim, uint8_t *data, uint32_t size)
{
    const uint32_t pairs = 8 * size * (size / 2 - 1);
    const uint32_t prime_step = 40507;
    const uint32_t pair =
        sim->last_misread ? (sim->last_misread - 1 + prime_step) % pairs : sim_random(sim, pairs);
    sim->last_misread = pair + 1;
    flip_column(data, size, pair / 8, 1 + pair / 8 / size, pair % 8);
}

static void add_misread(struct sim *sim, uint32_t frame, uint8_t *data)
{
    const uint32_t size = sim->model->frame_size;
    if (strikes_at(sim, "misread", frame)) {
        sim_drop_option(sim, "misread");
        flip_column(data, size, sim_option_number(sim, "at", 0), 1, 0);
    } else if (sim_chance(sim, "misreads")) {
        misread_anywhere(sim, data, size);
    }
}

enum slot_result slot_read(struct sim *sim, uint32_t frame, uint8_t *out)
{
    press_button_if_due(sim);
    if (!slot_peek(sim, frame, out))
        return SLOT_EMPTY;
    if (sim_fault_due(sim, "pull")) {
        slot_eject(sim->slot);
        return SLOT_PULLED;
    }
    sim->counts.reads++;
    sim_report(sim, (struct sim_event){ .kind = SIM_READ, .frame = frame });
    add_misread(sim, frame, out);
    const bool unreadable = strikes_at(sim, "unreadable", frame);
    press_button_if_due(sim);
    return unreadable ? SLOT_UNREADABLE : SLOT_OK;
}

static void store(struct sim *sim, uint32_t frame, const uint8_t *data, size_t size)
{
    if (size > 0 && pwrite(sim->slot->fd, data, size, offset_of(sim, frame)) < 0)
        size = 0;
    if (sim->slot->copy)
        memcpy(sim->slot->copy + offset_of(sim, frame), data, size);
    sim_report(sim,
               (struct sim_event){ .kind = SIM_WRITE, .frame = frame, .stored = { data, size } });
    if (size == 0 || !sim->stored)
        return;
    DX_AUTO(buffer) card = { 0 };
    uint8_t *room = buffer_extend(&card, (size_t)sim->slot->frames * sim->model->frame_size);
    if (room && pread(sim->slot->fd, room, card.size, offset_of(sim, 0)) == (ssize_t)card.size)
        sim->stored(sim->stored_context, buffer_bytes(&card));
}

enum slot_result slot_write(struct sim *sim, uint32_t frame, const uint8_t *data)
{
    const uint32_t size = sim->model->frame_size;
    if (slot_frames(sim) == 0)
        return SLOT_EMPTY;
    press_button_if_due(sim);
    if (strikes_at(sim, "cut", sim->counts.writes) || sim_fault_due(sim, "pull")) {
        sim_drop_option(sim, "cut");
        if (sim_option(sim, "tear"))
            store(sim, frame, data, 1 + sim_random(sim, size - 1));
        slot_eject(sim->slot);
        return SLOT_PULLED;
    }
    sim->counts.writes++;
    store(sim, frame, data, strikes_at(sim, "worn", frame) || sim_chance(sim, "weak") ? 0 : size);
    press_button_if_due(sim);
    return SLOT_OK;
}
