/* leo_disk.h - the shape of a 64DD disk, and the files that hold one. An LBA is what commands
 * take; a disk LBA also counts the system area, which comes first. Types are 0 to 6. */
#ifndef DEXC_CONSOLE_64DD_DISK_LEO_DISK_H
#define DEXC_CONSOLE_64DD_DISK_LEO_DISK_H

#include "dexc/base/facts.h"
#include "dexc/base/file.h"
#include "dexc/base/lines.h"
#include "dexc/base/loop.h"
#include "dexc/card/geometry.h"

enum {
    LEO_TYPES = 7,
    LEO_SYSTEM_BLOCKS = 24,
    LEO_USER_BLOCKS = 4292,
    LEO_LAST_LBA = LEO_USER_BLOCKS - 1,
    LEO_DISK_BLOCKS = LEO_SYSTEM_BLOCKS + LEO_USER_BLOCKS,
    LEO_LARGEST_BLOCK = 19720,
    LEO_LARGEST_RAM_BLOCKS = 2874,
    LEO_ID_SIZE = 32,
};

/* The first writable LBA; LEO_USER_BLOCKS where there is none. */
uint32_t leo_ram_start(uint32_t type);
/* The bytes in `count` blocks from `lba`, all of which must exist. */
uint32_t leo_span_size(uint32_t type, uint32_t lba, uint32_t count);
/* The writable area as a medium. */
struct geometry leo_ram_geometry(uint32_t type);
/* The type whose writable area has this many bytes, or LEO_TYPES. */
uint32_t leo_type_of_ram_size(uint64_t size);

void leo_id_describe(const uint8_t id[LEO_ID_SIZE], struct facts *out);

struct leo_disk;

/* Knows the layout by size and content; DX_ERR_FORMAT for any other file. A dump with a damaged
 * system area opens, and it is the drive that refuses it. */
enum dx_status leo_disk_open(struct loop *loop, const char *path, struct leo_disk **out,
                             struct dx_error *err);
/* Accepts NULL. Drops writes that were not committed. */
void leo_disk_close(struct leo_disk *disk);
uint32_t leo_disk_type(const struct leo_disk *disk);
/* Writes then end in a write fault. */
void leo_disk_protect(struct leo_disk *disk, bool read_only);
/* Stores all writes at once, unless another program has changed the file. */
enum dx_status leo_disk_commit(struct leo_disk *disk, struct dx_error *err);
/* Oddities of the image, and emulators' saves beside it that are loaded in its place. */
void leo_disk_warnings(const struct leo_disk *disk, struct lines *out);

/* A development disk with no game on it. */
struct leo_new_disk {
    uint32_t type;
    uint8_t id[LEO_ID_SIZE];
    struct bytes ram; /* the start of the writable area; zeros follow */
};

/* `format` is the usual extension of a layout: ndd, ndr, disk, d64, d6r or ram. */
enum dx_status leo_disk_create(const struct leo_new_disk *content, const char *format,
                               struct new_file *out, struct dx_error *err);

/* Marks those facts of a disk, or of its file system, that tell most about it. */
void leo_mark_main_facts(struct facts *facts);

#endif
