/* disk.h - a disk image in any layout, block by block. Blocks go by disk LBA here. */
#ifndef DEXC_CONSOLE_64DD_DISK_DISK_H
#define DEXC_CONSOLE_64DD_DISK_DISK_H

#include "console/64dd/drive/leo.h"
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

/* All that is learnt from the start of the file. */
struct leo_identity {
    enum leo_layout layout;
    uint32_t type;
    bool development;
    bool for_usa;
    enum leo_condition mount_fault;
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
    struct leo_identity is;
    bool read_only;
    bool overlook_id; /* a damaged ID reads as zeros, so that the saves can still be reached */
    bool unsettled;   /* the file has changed and has not been understood since */
};

enum dx_status leo_identify(struct patched_file *file, struct leo_identity *out,
                            struct dx_error *err);
/* The system data, if its defect lists can be used; otherwise NULL. */
const uint8_t *leo_disk_defects(const struct leo_disk *disk);

/* False for the parts of a disk that the layout leaves out altogether. */
bool leo_disk_holds(const struct leo_disk *disk, uint32_t disk_lba);
enum dx_status leo_disk_read(struct leo_disk *disk, uint32_t disk_lba, uint8_t *out,
                             struct dx_error *err);
/* Only for the writable area. */
enum dx_status leo_disk_write(struct leo_disk *disk, uint32_t disk_lba, const uint8_t *data,
                              struct dx_error *err);
void leo_disk_discard(struct leo_disk *disk);
/* Takes up the file anew if another program has changed it, and then sets *changed. */
enum dx_status leo_disk_refresh(struct leo_disk *disk, bool *changed, struct dx_error *err);

void leo_disk_describe(const struct leo_disk *disk, struct facts *out);
void leo_disk_label(const struct leo_disk *disk, char *out, size_t size);
/* `notes` hears of what the new layout has no room for. That is never the writable area. */
enum dx_status leo_disk_export(struct leo_disk *disk, const char *format, struct new_file *out,
                               struct lines *notes, struct dx_error *err);

#endif
