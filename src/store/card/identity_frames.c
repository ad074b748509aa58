#include "identity_frames.h"

enum { SAMPLES = 2, FRAMES_PER_FURTHER_SAMPLE = 1024, TELLING_VALUES = 6 };

void known_directory_frames(const struct filesystem *fs, struct medium *card,
                            struct frame_list *out)
{
    DX_AUTO(frame_list) unwanted = { 0 };
    frame_list_release(out);
    fs->directory_frames(card, out);
    medium_take_wanted(card, &unwanted);
}

bool content_is_telling(const uint8_t *data, size_t size)
{
    bool met[UINT8_MAX + 1] = { false };
    uint32_t values = 0;
    for (size_t i = 0; i < size && values < TELLING_VALUES; i++) {
        values += !met[data[i]];
        met[data[i]] = true;
    }
    return values == TELLING_VALUES;
}

bool frame_is_telling(const struct medium *card, uint32_t frame)
{
    const uint8_t *data = medium_peek(card, frame);
    return data && content_is_telling(data, geometry_frame_size(medium_geometry(card), frame));
}

bool frame_may_be_title(const struct filesystem *fs, uint32_t frame)
{
    return fs->may_be_title && fs->may_be_title(frame);
}

static bool is_read_beyond_title(const struct filesystem *fs, const struct medium *card,
                                 uint32_t frame)
{
    while (frame_may_be_title(fs, frame))
        frame++;
    return medium_peek(card, frame) != NULL;
}

static bool is_blank(const struct medium *card, uint32_t frame)
{
    const uint8_t *data = medium_peek(card, frame);
    return bytes_all(data, geometry_frame_size(medium_geometry(card), frame), data[0]);
}

static void add_once(struct frame_list *out, uint32_t frame)
{
    if (!frame_list_has(out, frame))
        frame_list_add(out, frame);
}

/* Evenly spread from the last to the first. The first was mostly read first, so it is the one to
 * show a switch that came while the rest was read. */
static void add_samples(const struct frame_list *from, size_t most, struct frame_list *out)
{
    const size_t count = DX_MIN(from->count, most);
    for (size_t i = 0; i < count; i++) {
        const size_t back = count > 1 ? i * (from->count - 1) / (count - 1) : 0;
        add_once(out, from->frames[from->count - 1 - back]);
    }
    out->failed |= from->failed;
}

void choose_identity_frames(const struct filesystem *fs, struct medium *card,
                            enum confirmation extent, const struct frame_list *just_written,
                            struct frame_list *out)
{
    DX_AUTO(frame_list) directory = { 0 };
    DX_AUTO(frame_list) telling_directory = { 0 };
    DX_AUTO(frame_list) telling_data = { 0 };
    DX_AUTO(frame_list) titles = { 0 };
    DX_AUTO(frame_list) titles_of_read_saves = { 0 };
    DX_AUTO(frame_list) plain_data = { 0 };
    size_t known = 0;
    if (extent == CONFIRM_NOTHING)
        return;
    known_directory_frames(fs, card, &directory);
    for (uint32_t frame = 0; frame < medium_geometry(card)->frames; frame++) {
        if (!medium_peek(card, frame) || medium_is_bad(card, frame))
            continue;
        known++;
        const bool in_directory = frame_list_has(&directory, frame);
        /* The second frame is the first to change on an empty card: an entry, or the index. */
        const bool second = directory.count > 1 && frame == directory.frames[1];
        if (extent == CONFIRM_EVERYTHING)
            frame_list_add(out, frame);
        else if (in_directory && extent >= (second ? CONFIRM_SAMPLES : CONFIRM_DIRECTORY))
            add_once(out, frame);
        if (frame_list_has(just_written, frame))
            continue;
        if (!frame_is_telling(card, frame)) {
            if (!in_directory && telling_data.count == 0 && !is_blank(card, frame))
                frame_list_add(&plain_data, frame);
            continue;
        }
        const bool title = !in_directory && frame_may_be_title(fs, frame);
        frame_list_add(in_directory ? &telling_directory : title ? &titles : &telling_data, frame);
        if (title && !frame_may_be_title(fs, frame - 1) && is_read_beyond_title(fs, card, frame))
            frame_list_add(&titles_of_read_saves, frame);
    }
    const struct frame_list *of_saves = telling_data.count > 0 ? &telling_data
                                        : titles.count > 0     ? &titles
                                                               : &plain_data;
    if (extent == CONFIRM_GLANCE) {
        add_samples(telling_directory.count > 0 ? &telling_directory : of_saves, 1, out);
    } else if (extent == CONFIRM_ENTRIES) {
        add_samples(telling_directory.count > 0 ? &telling_directory : of_saves, 2 * SAMPLES, out);
    } else if (extent == CONFIRM_SAVES) {
        add_samples(of_saves, SAMPLES, out);
    } else {
        const size_t further = extent == CONFIRM_SAMPLES ? 0 : known / FRAMES_PER_FURTHER_SAMPLE;
        add_samples(&telling_directory, SAMPLES, out);
        add_samples(of_saves, SAMPLES + further, out);
        /* Some games put the time played into the title. */
        add_samples(&titles_of_read_saves, extent == CONFIRM_SAMPLES ? 0 : 1 + further, out);
    }
    out->failed |= directory.failed;
}
