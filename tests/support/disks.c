#include "disks.h"

#include <fcntl.h>
#include <unistd.h>

#include "console/64dd/descriptor.h"
#include "dexc/base/text.h"
#include "unit.h"

enum { SYSTEM_BLOCK = 19720, SECTORS = 85, LARGEST_TABLE = 48960, CHECKSUM_AT = 0x2C };

void put_disk(const char *path, uint32_t type, struct bytes ram)
{
    struct leo_new_disk content = { .type = type, .ram = ram };
    struct new_file file;
    memcpy(content.id,
           hex("4454534A 02 01 01 00 0000000000001234 0019991201093000 5A5A 4E4D412D4558").data,
           sizeof content.id);
    assert_ok(new_file_open(&file, path, &last_error));
    assert_ok(leo_disk_create(&content, path_extension(path), &file, &last_error));
    assert_ok(new_file_commit(&file, FILE_REPLACE, &last_error));
}

void put_sparse_dump(const char *path, size_t size)
{
    put_file(path, "", 0);
    assert_int_equal(truncate(path, (off_t)size), 0);
}

void patch_file(const char *path, size_t offset, struct bytes data)
{
    const int fd = open(path, O_WRONLY | O_CLOEXEC);
    require(fd >= 0);
    assert_int_equal(pwrite(fd, data.data, data.size, (off_t)offset), data.size);
    close(fd);
}

const uint8_t *peek_file(const char *path, size_t offset, size_t size)
{
    static uint8_t data[SYSTEM_BLOCK];
    const int fd = open(path, O_RDONLY | O_CLOEXEC);
    require(fd >= 0 && size <= sizeof data);
    assert_int_equal(pread(fd, data, size, (off_t)offset), size);
    close(fd);
    return data;
}

void put_system_block(const char *path, uint32_t block, struct bytes record, size_t record_size)
{
    uint8_t data[SYSTEM_BLOCK] = { 0 };
    for (size_t sector = 0; sector < SECTORS; sector++)
        memcpy(data + sector * record_size, record.data, record.size);
    patch_file(path, block * sizeof data, (struct bytes){ data, sizeof data });
}

struct medium *made_volume(uint32_t type)
{
    const struct geometry geometry = leo_ram_geometry(type);
    struct medium *volume = NULL;
    assert_ok(memory_card_create(&leo_card_type, &geometry, &volume, &last_error));
    return volume;
}

struct save made_file(const char *path, uint32_t size, uint64_t seed)
{
    struct save save = { .info = { .type = &leo_save_type, .size = size } };
    uint8_t *data = buffer_extend(&save.payload, size);
    require(data);
    random_fill(&seed, data, size);
    text_copy(save.info.name, sizeof save.info.name, path);
    return save;
}

void add_file(struct medium *volume, const char *path, uint32_t size, uint64_t seed)
{
    struct save save = made_file(path, size, seed);
    assert_ok(memory_card_add(volume, &save, &last_error));
    save_release(&save);
}

bool find_entry(struct medium *volume, const char *path, struct entry *out)
{
    struct listing listing = { 0 };
    bool found = false;
    assert_ok(mfs_filesystem.list(volume, LIST_NAMES, &listing, &last_error));
    for (size_t i = 0; i < listing.count && !found; i++) {
        *out = listing.entries[i];
        found = strcmp(out->info.name, path) == 0;
    }
    listing_release(&listing);
    return found;
}

struct entry entry_at(struct medium *volume, const char *path)
{
    struct entry entry = { 0 };
    if (!find_entry(volume, path, &entry))
        fail_msg("%s is not listed", path);
    return entry;
}

bool holds_file(struct medium *volume, const char *path, uint32_t size, uint64_t seed)
{
    struct entry entry;
    struct save wanted = made_file(path, size, seed);
    struct save got = { 0 };
    const bool holds = find_entry(volume, path, &entry) &&
                       memory_card_read(volume, &entry, &got, &last_error) == DX_OK &&
                       bytes_equal(buffer_bytes(&got.payload), buffer_bytes(&wanted.payload));
    save_release(&wanted);
    save_release(&got);
    return holds;
}

struct lines volume_faults(struct medium *volume)
{
    struct lines faults = { 0 };
    assert_ok(mfs_filesystem.check(volume, &faults, &last_error));
    return faults;
}

void assert_sound(struct medium *volume)
{
    struct lines faults = volume_faults(volume);
    if (faults.count > 0)
        fail_msg("%s", faults.items[0]);
    lines_release(&faults);
}

void patch_table(struct medium *volume, size_t offset, struct bytes data)
{
    const struct geometry *geometry = medium_geometry(volume);
    uint8_t table[LARGEST_TABLE];
    uint32_t sum = 0;
    require(medium_gather(volume, 0, 3, table));
    memcpy(table + offset, data.data, data.size);
    put_be32(table + CHECKSUM_AT, 0);
    for (size_t at = 0; at < geometry_offset(geometry, 3); at += 4)
        sum ^= get_be32(table + at);
    put_be32(table + CHECKSUM_AT, sum);
    for (uint32_t frame = 0; frame < 6; frame++)
        require(medium_store(volume, frame, table + geometry_offset(geometry, frame % 3)));
}

struct medium *copy_volume(struct medium *volume)
{
    struct medium *copy = medium_create(medium_geometry(volume));
    require(copy);
    for (uint32_t frame = 0; frame < medium_geometry(volume)->frames; frame++)
        require(medium_store(copy, frame, medium_peek(volume, frame)));
    return copy;
}

enum dx_status finish_plan(struct plan *plan, enum dx_status status)
{
    if (status == DX_OK)
        assert_ok(plan_apply(plan, &last_error));
    plan_destroy(plan);
    return status;
}

enum dx_status remove_path(struct medium *volume, const char *path)
{
    const struct entry entry = entry_at(volume, path);
    struct plan *plan = plan_create(volume);
    return finish_plan(plan, mfs_filesystem.plan_remove(plan, &entry, &last_error));
}
