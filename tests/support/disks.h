/* disks.h - made-up 64DD images, and MFS volumes in memory. */
#ifndef DEXC_TESTS_DISKS_H
#define DEXC_TESTS_DISKS_H

#include "console/64dd/disk/leo_disk.h"
#include "dexc/card/fs.h"

/* A development disk with the game code DTSJ, in the layout that the extension names. */
void put_disk(const char *path, uint32_t type, struct bytes ram);
/* A file of that size with nothing but zeros, which takes no room. */
void put_sparse_dump(const char *path, size_t size);
/* Fills a block of a dump's system area with 85 copies of the record. */
void put_system_block(const char *path, uint32_t block, struct bytes record, size_t record_size);
void patch_file(const char *path, size_t offset, struct bytes data);
/* It holds until the next call. */
const uint8_t *peek_file(const char *path, size_t offset, size_t size);

/* A formatted writable area, all of it known. The caller destroys it. */
struct medium *made_volume(uint32_t type);
/* Seeded bytes, as if from the host. The caller releases it. */
struct save made_file(const char *path, uint32_t size, uint64_t seed);
void add_file(struct medium *volume, const char *path, uint32_t size, uint64_t seed);
/* False if the path is not listed. */
bool find_entry(struct medium *volume, const char *path, struct entry *out);
struct entry entry_at(struct medium *volume, const char *path);
bool holds_file(struct medium *volume, const char *path, uint32_t size, uint64_t seed);
/* The caller releases them. */
struct lines volume_faults(struct medium *volume);
void assert_sound(struct medium *volume);
/* Changes bytes of the table in both copies, and makes their checksums hold. */
void patch_table(struct medium *volume, size_t offset, struct bytes data);
struct medium *copy_volume(struct medium *volume);
/* Where a FAT entry, or a byte of a directory slot, is in the table. */
#define FAT_AT(block) (0x3C + 2 * (size_t)(block))
#define SLOT_AT(slot, offset) (0x16B0 + 48 * (size_t)(slot) + (offset))

/* Applies the plan if `status` is DX_OK, destroys it, and returns `status`. */
enum dx_status finish_plan(struct plan *plan, enum dx_status status);
enum dx_status remove_path(struct medium *volume, const char *path);

#endif
