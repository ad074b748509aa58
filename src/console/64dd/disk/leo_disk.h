/* leo_disk.h - a 64DD disk image in any layout, block by block. Blocks go by disk LBA here. */
#ifndef DEXC_CONSOLE_64DD_DISK_LEO_DISK_H
#define DEXC_CONSOLE_64DD_DISK_LEO_DISK_H

#include "dexc/base/facts.h"
#include "dexc/base/file.h"
#include "dexc/base/lines.h"
#include "dexc/base/patched_file.h"
#include "geometry.h"

enum leo_layout { LAYOUT_LOGICAL, LAYOUT_PHYSICAL, LAYOUT_MASTER, LAYOUT_RAM };

enum {
    FORMAT_MARK = 0x10, /* the format byte, which is also added to the type */
    NO_LBA = 0xFFFF,
    REGION_USA = 0x2263EE56,
    FIRST_ID_BLOCK = 14,
    SYSTEM_COPIES = 4,

    MASTER_ID = 0x100,
    MASTER_DESTINATION = 0x1E8,
    MASTER_HEADER_SIZE = 0x200,
};
#define REGION_JAPAN 0xE848D316U

/* The blocks with the system data: [0] of a retail disk, [1] of a development disk. */
extern const uint8_t leo_system_blocks[2][SYSTEM_COPIES];

enum leo_disk_fault { DISK_SOUND, DISK_UNREADABLE, DISK_UNKNOWN_FORMAT };

/* All that is learnt from the start of the file. */
struct leo_disk_info {
    enum leo_layout layout;
    uint32_t type;
    bool development;
    bool for_usa;
    enum leo_disk_fault mount_fault;
    const char *mount_cause;
    uint8_t system[SYSTEM_RECORD_SIZE];
    bool defects_valid;
    uint8_t id[SYSTEM_RECORD_SIZE];
    bool id_damaged;
    /* How much the header says is in use, which in a master is all that is stored. */
    uint32_t rom_blocks;
    uint32_t ram_blocks;
    bool ends_early;
};

struct leo_disk {
    struct loop *loop;
    struct patched_file *file;
    struct leo_disk_info info;
    bool read_only;         /* writes then fail */
    bool ignore_damaged_id; /* it then reads as zeros, so that the saves can be reached */
    bool stale;             /* the file has changed, and `info` is out of date */
};

/* Knows the layout by size and content; DX_ERR_FORMAT for any other file. A dump with a damaged
 * system area opens, and it is the drive that refuses it. */
enum dx_status leo_disk_open(struct loop *loop, const char *path, struct leo_disk **out,
                             struct dx_error *err);
/* Accepts NULL. Drops writes that were not committed. */
void leo_disk_close(struct leo_disk *disk);
enum dx_status leo_identify(struct patched_file *file, struct leo_disk_info *out,
                            struct dx_error *err);
/* The system data, if its defect lists can be used; otherwise NULL. */
const uint8_t *leo_disk_defects(const struct leo_disk *disk);

/* False for the parts of a disk that the layout leaves out altogether. */
bool leo_disk_holds(const struct leo_disk *disk, uint32_t disk_lba);
enum dx_status leo_disk_read(struct leo_disk *disk, uint32_t disk_lba, uint8_t *out,
                             struct dx_error *err);
/* Only for the writable area. Writes are held back until `file` is committed. */
enum dx_status leo_disk_write(struct leo_disk *disk, uint32_t disk_lba, const uint8_t *data,
                              struct dx_error *err);
void leo_disk_discard(struct leo_disk *disk);
/* Identifies the file again if another program has changed it, and then sets *changed. */
enum dx_status leo_disk_refresh(struct leo_disk *disk, bool *changed, struct dx_error *err);

void leo_id_describe(const uint8_t id[LEO_ID_SIZE], struct facts *out);
void leo_disk_describe(const struct leo_disk *disk, struct facts *out);
void leo_disk_label(const struct leo_disk *disk, char *out, size_t size);
/* Marks the facts of a disk, or of its file system, that a pane shows. */
void leo_mark_main_facts(struct facts *facts);
/* Oddities of the image, and emulators' saves beside it that are loaded in its place. */
void leo_disk_warnings(const struct leo_disk *disk, struct lines *out);

/* `notes` gets what the new layout leaves out, which is never the writable area. */
enum dx_status leo_disk_export(struct leo_disk *disk, const char *format, struct new_file *out,
                               struct lines *notes, struct dx_error *err);

/* A development disk with no game on it. */
struct leo_new_disk {
    uint32_t type;
    uint8_t id[LEO_ID_SIZE];
    struct bytes ram; /* the start of the writable area; zeros follow */
};

/* `format` is the usual extension of a layout: ndd, ndr, disk, d64, d6r or ram. */
enum dx_status leo_disk_create(const struct leo_new_disk *content, const char *format,
                               struct new_file *out, struct dx_error *err);

#endif
