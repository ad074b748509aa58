#include "identity_frames.h"

#include <string.h>

enum { SAMPLES = 3 };

void known_directory_frames(const struct filesystem *fs, struct medium *card,
                            struct frame_list *out)
{
    DX_AUTO(frame_list) unwanted = { 0 };
    frame_list_release(out);
    fs->directory_frames(card, out);
    medium_take_wanted(card, &unwanted);
}

static struct bytes content_of(const struct medium *card, uint32_t frame)
{
    const uint8_t *data = medium_peek(card, frame);
    return (struct bytes){ data, data ? geometry_frame_size(medium_geometry(card), frame) : 0 };
}

/* Blank frames, and runs of alike ones such as free directory entries, are on every card. */
static bool is_telling(const struct medium *card, uint32_t frame)
{
    const struct bytes own = content_of(card, frame);
    return own.data && !bytes_all(own.data, own.size, own.data[0]) &&
           !bytes_equal(own, content_of(card, frame - 1)) &&
           !bytes_equal(own, content_of(card, frame + 1));
}

static void add_samples(const struct frame_list *from, size_t most, struct frame_list *out)
{
    const size_t count = DX_MIN(from->count, most);
    for (size_t i = 0; i < count; i++) {
        const uint32_t frame = from->frames[(2 * i + 1) * from->count / (2 * count)];
        if (!frame_list_has(out, frame))
            frame_list_add(out, frame);
    }
    out->failed |= from->failed;
}

void choose_identity_frames(const struct filesystem *fs, struct medium *card,
                            enum confirmation extent, struct frame_list *out)
{
    DX_AUTO(frame_list) directory = { 0 };
    DX_AUTO(frame_list) telling_directory = { 0 };
    DX_AUTO(frame_list) telling_data = { 0 };
    known_directory_frames(fs, card, &directory);
    for (size_t i = 0; i < directory.count; i++) {
        /* The second frame is the first entry of a card's directory. */
        if (extent >= CONFIRM_DIRECTORY || i == 1)
            frame_list_add(out, directory.frames[i]);
    }
    for (uint32_t frame = 0; frame < medium_geometry(card)->frames; frame++) {
        if (!medium_owns(card, frame))
            continue;
        const bool in_directory = frame_list_has(&directory, frame);
        if (extent == CONFIRM_EVERYTHING && !in_directory)
            frame_list_add(out, frame);
        else if (is_telling(card, frame))
            frame_list_add(in_directory ? &telling_directory : &telling_data, frame);
    }
    add_samples(&telling_directory, extent == CONFIRM_GLANCE ? 1 : SAMPLES, out);
    add_samples(&telling_data, extent == CONFIRM_GLANCE ? 0 : SAMPLES, out);
    out->failed |= directory.failed;
}
