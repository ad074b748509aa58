/* Picks the known frames that best tell this card from another. */
#include <string.h>

#include "card.h"

enum { SAMPLES = 3 };

void card_known_directory(struct store *store, struct frame_list *out)
{
    struct frame_list unwanted = { 0 };
    frame_list_release(out);
    store->fs->directory_frames(store->card, out);
    medium_take_wanted(store->card, &unwanted);
    frame_list_release(&unwanted);
}

static bool is_like(const struct store *store, uint32_t frame, uint32_t neighbour)
{
    const uint8_t *other = medium_peek(store->card, neighbour);
    return other &&
           geometry_frame_size(medium_geometry(store->card), neighbour) ==
               geometry_frame_size(medium_geometry(store->card), frame) &&
           memcmp(medium_peek(store->card, frame), other,
                  geometry_frame_size(medium_geometry(store->card), frame)) == 0;
}

/* Blank frames, and runs of alike ones such as free directory entries, are on every card. */
static bool is_telling(const struct store *store, uint32_t frame)
{
    const uint8_t *data = medium_peek(store->card, frame);
    return data &&
           !bytes_all(data, geometry_frame_size(medium_geometry(store->card), frame), data[0]) &&
           !is_like(store, frame, frame - 1) && !is_like(store, frame, frame + 1);
}

static void add_samples(const struct frame_list *from, size_t most, struct frame_list *out)
{
    const size_t count = DX_MIN(from->count, most);
    for (size_t i = 0; i < count; i++) {
        const uint32_t frame = from->frames[(2 * i + 1) * from->count / (2 * count)];
        if (!frame_list_has(out, frame))
            frame_list_add(out, frame);
    }
}

void card_choose_witnesses(struct store *store, enum confirmation extent, struct frame_list *out)
{
    struct frame_list directory = { 0 };
    struct frame_list telling[2] = { { 0 } };
    card_known_directory(store, &directory);
    for (size_t i = 0; i < directory.count; i++) {
        /* The second frame is the first entry of a card's directory. */
        if (extent >= CONFIRM_DIRECTORY || i == 1)
            frame_list_add(out, directory.frames[i]);
    }
    for (uint32_t frame = 0; frame < medium_geometry(store->card)->frames; frame++) {
        if (!medium_owns(store->card, frame))
            continue;
        const bool in_directory = frame_list_has(&directory, frame);
        if (extent == CONFIRM_EVERYTHING && !in_directory)
            frame_list_add(out, frame);
        else if (is_telling(store, frame))
            frame_list_add(&telling[in_directory], frame);
    }
    add_samples(&telling[true], extent == CONFIRM_GLANCE ? 1 : SAMPLES, out);
    add_samples(&telling[false], extent == CONFIRM_GLANCE ? 0 : SAMPLES, out);
    for (size_t i = 0; i < ARRAY_LEN(telling); i++)
        frame_list_release(&telling[i]);
    out->failed |= directory.failed;
    frame_list_release(&directory);
}
