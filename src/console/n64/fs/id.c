/* The ID block, by which a console knows a pak. */
#include "fs.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

enum {
    RANDOM_AT = 0x04,
    SERIAL_AT = 0x08,
    DEVICE_AT = 0x18,
    BANKS_AT = 0x1A,
    DEVICE_BIT = 1,
};

/* The faults that a console cannot put right from a backup of the block. */
static const char *rejection(const struct pak_volume *volume)
{
    const uint8_t *id = pak_id_find(volume->id_page);
    if (!id)
        return "no copy of the ID block is valid, so games call the pak damaged";
    if (pak_id_check(id) != PAK_ID_VALID)
        return "the ID block has the wrong checksum that DexDrive software writes, so games call "
               "the pak damaged";
    if (!(get_be16(id + DEVICE_AT) & DEVICE_BIT))
        return "the ID block does not mark the device as a Controller Pak";
    if (id[BANKS_AT] != volume->banks)
        return "the ID block gives a number of banks that the pak does not have";
    return NULL;
}

const char *pak_id_fault(const struct pak_volume *volume)
{
    const char *fault = rejection(volume);
    if (!fault && pak_id_check(volume->id_page + pak_id_offset(0)) != PAK_ID_VALID)
        return "the ID block has a wrong checksum, but a backup of it is sound";
    return fault;
}

bool pak_id_was_mended(const struct pak_volume *volume, const uint8_t *id_page)
{
    const uint8_t *old = pak_id_find(volume->id_page);
    const uint8_t *new = id_page + pak_id_offset(0);
    return pak_id_fault(volume) && pak_id_check(new) == PAK_ID_VALID &&
           (!old || memcmp(old + SERIAL_AT, new + SERIAL_AT, DEVICE_AT - SERIAL_AT) == 0);
}

enum dx_status pak_write_id(struct plan *plan, struct pak_volume *volume, struct dx_error *err)
{
    uint8_t id[PAK_ID_SIZE] = { 0xFF, 0xFF, 0xFF, 0xFF };
    const uint8_t *old = pak_id_find(volume->id_page);
    if (old)
        memcpy(id, old, sizeof id);
    else if (getentropy(id + RANDOM_AT, DEVICE_AT - RANDOM_AT) != 0)
        return DX_FAIL(err, DX_ERR_IO, "cannot make up a serial number: %s", strerror(errno));
    put_be16(id + DEVICE_AT, get_be16(id + DEVICE_AT) | DEVICE_BIT);
    id[BANKS_AT] = (uint8_t)volume->banks;
    pak_id_store(id, volume->id_page);
    plan_update(plan, 0, volume->id_page, STEP_COMMIT);
    return plan_status(plan, err);
}

void pak_add_id_facts(const struct pak_volume *volume, struct facts *facts)
{
    const uint8_t *id = pak_id_find(volume->id_page);
    if (id)
        facts_add_text(facts, "serial_number", "Serial number", "%08X %08X %08X %08X",
                       get_be32(id + SERIAL_AT), get_be32(id + SERIAL_AT + 4),
                       get_be32(id + SERIAL_AT + 8), get_be32(id + SERIAL_AT + 12));
    facts_add_text(facts, "id_block", "ID block", "%s",
                   pak_id_fault(volume) ? "needs repair" : "valid");
}

enum dx_status pak_plan_make_acceptable(struct plan *plan, struct lines *reasons,
                                        struct dx_error *err)
{
    struct pak_volume volume;
    DX_TRY(pak_volume_read(plan->draft, &volume, err));
    const char *reason = rejection(&volume);
    /* A new ID block would not help an image that is not formatted. */
    if (!reason || pak_volume_accept(plan->draft, &volume, NULL) != DX_OK)
        return DX_OK;
    lines_add(reasons, "%s", reason);
    DX_TRY(lines_status(reasons, err));
    return pak_write_id(plan, &volume, err);
}
