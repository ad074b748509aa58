/* container_file.h - a file taken as a container: what reading and writing one share. */
#ifndef DEXC_CONSOLE_CONTAINER_FILE_H
#define DEXC_CONSOLE_CONTAINER_FILE_H

#include "dexc/card/container.h"

struct container {
    const struct card_format *format; /* NULL if none fits */
    enum match match;
    struct layout layout;
    const struct envelope *envelope;
    struct bytes plain; /* the file, or what its envelope holds */
    struct buffer opened;
};

/* Borrows `file`. Release *out whatever the result. */
enum dx_status container_open(struct bytes file, struct container *out, struct lines *faults,
                              struct dx_error *err);
void container_release(struct container *container);

size_t container_part_at(const struct container *container, uint32_t part);
/* What it would be if nothing were missing or added. */
size_t container_size(const struct container *container);
/* As much of that card as the file holds. */
struct bytes container_part(const struct container *container, uint32_t part);

#endif
