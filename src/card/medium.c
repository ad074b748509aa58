#include "dexc/card/medium.h"

#include <stdlib.h>
#include <string.h>

enum { RUNS_SHOWN = 12 };

struct frame {
    uint8_t *data; /* NULL until it is known */
    bool wanted;   /* this and `bad` are set only in a medium that has no base */
    bool bad;
    bool worn;
};

struct medium {
    struct geometry geometry;
    struct medium *base;
    struct frame_list wanted;
    struct frame frames[];
};

void frame_list_add(struct frame_list *list, uint32_t frame)
{
    uint32_t *frames = array_grow(list->frames, list->count, &list->capacity, sizeof *frames);
    if (!frames) {
        list->failed = true;
        return;
    }
    list->frames = frames;
    list->frames[list->count++] = frame;
}

void frame_list_add_range(struct frame_list *list, uint32_t first, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++)
        frame_list_add(list, first + i);
}

bool frame_list_has(const struct frame_list *list, uint32_t frame)
{
    for (size_t i = 0; i < list->count; i++) {
        if (list->frames[i] == frame)
            return true;
    }
    return false;
}

void ranges_describe(const uint32_t *numbers, size_t count, size_t most_ranges, struct buffer *out)
{
    for (size_t i = 0, ranges = 0; i < count; i++, ranges++) {
        const uint32_t first = numbers[i];
        if (ranges == most_ranges) {
            buffer_printf(out, " and more");
            return;
        }
        while (i + 1 < count && numbers[i + 1] == numbers[i] + 1)
            i++;
        buffer_printf(out, "%s%u", ranges > 0 ? ", " : "", first);
        if (numbers[i] != first)
            buffer_printf(out, "-%u", numbers[i]);
    }
}

void frame_list_describe(const struct frame_list *frames, struct buffer *out)
{
    ranges_describe(frames->frames, frames->count, RUNS_SHOWN, out);
}

void frame_list_release(struct frame_list *list)
{
    free(list->frames);
    *list = (struct frame_list){ 0 };
}

struct medium *medium_create(const struct geometry *geometry)
{
    struct medium *medium = calloc(1, sizeof *medium + geometry->frames * sizeof(struct frame));
    if (medium)
        medium->geometry = *geometry;
    return medium;
}

struct medium *medium_from_image(const struct geometry *geometry, const uint8_t *image)
{
    struct medium *medium = medium_create(geometry);
    for (uint32_t frame = 0; medium && frame < geometry->frames; frame++) {
        if (!medium_store(medium, frame, image + geometry_offset(geometry, frame))) {
            medium_destroy(medium);
            return NULL;
        }
    }
    return medium;
}

struct medium *medium_overlay(struct medium *base)
{
    struct medium *medium = medium_create(&base->geometry);
    if (medium)
        medium->base = base;
    return medium;
}

void medium_destroy(struct medium *medium)
{
    if (medium)
        medium_forget(medium);
    free(medium);
}

void medium_destroy_at(struct medium **medium)
{
    medium_destroy(*medium);
}

const struct geometry *medium_geometry(const struct medium *medium)
{
    return &medium->geometry;
}

static struct medium *root_of(struct medium *medium)
{
    while (medium->base)
        medium = medium->base;
    return medium;
}

const uint8_t *medium_peek(const struct medium *medium, uint32_t frame)
{
    if (frame >= medium->geometry.frames)
        return NULL;
    while (!medium->frames[frame].data && medium->base)
        medium = medium->base;
    return medium->frames[frame].data;
}

const uint8_t *medium_need(struct medium *medium, uint32_t frame)
{
    const uint8_t *data = medium_peek(medium, frame);
    struct medium *root = root_of(medium);
    if (!data && frame < root->geometry.frames && !root->frames[frame].wanted) {
        frame_list_add(&root->wanted, frame);
        root->frames[frame].wanted = !root->wanted.failed;
    }
    return data;
}

bool medium_need_range(struct medium *medium, uint32_t first, uint32_t count)
{
    bool known = true;
    for (uint32_t i = 0; i < count; i++)
        known &= medium_need(medium, first + i) != NULL;
    return known;
}

bool medium_need_list(struct medium *medium, const struct frame_list *frames)
{
    bool known = true;
    for (size_t i = 0; i < frames->count; i++)
        known &= medium_need(medium, frames->frames[i]) != NULL;
    return known;
}

bool medium_gather(struct medium *medium, uint32_t first, uint32_t count, uint8_t *out)
{
    if (!medium_need_range(medium, first, count))
        return false;
    for (uint32_t frame = first; frame < first + count; frame++) {
        const size_t size = geometry_frame_size(&medium->geometry, frame);
        memcpy(out, medium_peek(medium, frame), size);
        out += size;
    }
    return true;
}

void medium_take_wanted(struct medium *medium, struct frame_list *out)
{
    struct medium *root = root_of(medium);
    frame_list_release(out);
    *out = root->wanted;
    root->wanted = (struct frame_list){ 0 };
    for (size_t i = 0; i < out->count; i++)
        root->frames[out->frames[i]].wanted = false;
}

bool medium_store(struct medium *medium, uint32_t frame, const uint8_t *data)
{
    if (frame >= medium->geometry.frames)
        return false;
    const size_t size = geometry_frame_size(&medium->geometry, frame);
    if (!medium->frames[frame].data)
        medium->frames[frame].data = malloc(size);
    if (medium->frames[frame].data)
        memmove(medium->frames[frame].data, data, size);
    return medium->frames[frame].data != NULL;
}

void medium_drop(struct medium *medium, uint32_t frame)
{
    if (medium_owns(medium, frame)) {
        free(medium->frames[frame].data);
        medium->frames[frame].data = NULL;
    }
}

void medium_forget(struct medium *medium)
{
    for (uint32_t frame = 0; frame < medium->geometry.frames; frame++) {
        free(medium->frames[frame].data);
        medium->frames[frame] = (struct frame){ 0 };
    }
    frame_list_release(&medium->wanted);
}

bool medium_owns(const struct medium *medium, uint32_t frame)
{
    return frame < medium->geometry.frames && medium->frames[frame].data;
}

void medium_mark_bad(struct medium *medium, uint32_t frame)
{
    if (frame < medium->geometry.frames)
        root_of(medium)->frames[frame].bad = true;
}

bool medium_is_bad(const struct medium *medium, uint32_t frame)
{
    while (medium->base)
        medium = medium->base;
    return frame < medium->geometry.frames && medium->frames[frame].bad;
}

void medium_mark_worn(struct medium *medium, uint32_t frame)
{
    medium_mark_bad(medium, frame);
    if (frame < medium->geometry.frames)
        root_of(medium)->frames[frame].worn = true;
}

bool medium_is_worn(const struct medium *medium, uint32_t frame)
{
    while (medium->base)
        medium = medium->base;
    return frame < medium->geometry.frames && medium->frames[frame].worn;
}

bool medium_retry_unreadable(struct medium *medium)
{
    struct frame *frames = root_of(medium)->frames;
    bool any = false;
    for (uint32_t frame = 0; frame < medium->geometry.frames; frame++) {
        any |= frames[frame].bad != frames[frame].worn;
        frames[frame].bad = frames[frame].worn;
    }
    return any;
}
