#include "format_cards.h"

#include "console/n64/descriptor.h"
#include "console/n64/layout.h"
#include "console/ps1/descriptor.h"
#include "console/ps1/layout.h"
#include "dexc/console/card_file.h"
#include "unit.h"

static void put_hex(uint8_t *out, const char *digits)
{
    const struct bytes bytes = hex(digits);
    memcpy(out, bytes.data, bytes.size);
}

static void fill_payload(uint64_t *seed, uint8_t *payload, uint32_t blocks)
{
    random_fill(seed, payload, blocks * 8192UL);
    put_hex(payload, "53 43 11 00 82 66 82 73 81 40 82 87 82 81 82 8D 82 85 00");
    payload[3] = (uint8_t)blocks;
}

struct card_image sample_ps1_card(uint64_t *seed, uint32_t saves)
{
    struct card_image card = { .type = &ps1_card_type };
    uint8_t *data = buffer_extend(&card.frames, 131072);
    require(data);
    put_hex(data, "4D 43");
    for (size_t slot = 1; slot <= 15; slot++) {
        uint8_t *frame = data + slot * 128;
        put_hex(frame, slot <= saves ? "51000000 00200000 FFFF" : "A0000000 00000000 FFFF");
        if (slot <= saves) {
            snprintf((char *)frame + 10, 21, "BASLUS-%05zu", slot);
            fill_payload(seed, data + slot * 8192, 1);
        }
    }
    for (size_t frame = 16; frame < 36; frame++)
        put_hex(data + frame * 128, "FFFFFFFF 00000000 FFFF");
    for (size_t frame = 0; frame < 36; frame++)
        data[frame * 128 + 127] = bytes_xor(data + frame * 128, 127);
    return card;
}

struct card_image sample_pak(uint64_t *seed, uint32_t notes, uint32_t banks)
{
    struct card_image pak = { .type = &n64_card_type };
    uint8_t *data = buffer_extend(&pak.frames, banks * 32768UL);
    require(data);
    uint8_t id[32] = { [0x19] = 1, [0x1A] = (uint8_t)banks };
    random_fill(seed, id, 0x18);
    pak_id_set_checksums(id);
    for (size_t copy = 0; copy < 4; copy++)
        memcpy(data + pak_id_offset(copy), id, sizeof id);

    const size_t first = 2UL * banks + 3;
    uint8_t *index = data + 256;
    for (size_t page = first; page < banks * 128UL; page++)
        put_be16(index + page * 2, page % 128 == 0 ? 0 : 3);
    for (size_t note = 0; note < notes; note++) {
        const size_t page = first + note * 2;
        uint8_t *entry = data + (first - 2) * 256 + note * 32;
        put_hex(entry, "4E534645 3544 0000 02");
        put_be16(entry + 6, (uint16_t)page);
        entry[16] = (uint8_t)(0x1A + note);
        put_be16(index + page * 2, (uint16_t)(page + 1));
        put_be16(index + page * 2 + 2, 1);
        random_fill(seed, data + page * 256, 512);
    }
    for (uint32_t bank = 0; bank < banks; bank++)
        index[bank * 256 + 1] = pak_index_checksum(index + bank * 256UL, bank, banks);
    memcpy(index + banks * 256UL, index, banks * 256UL);
    return pak;
}

struct card_image sample_card(uint64_t *seed, const struct card_type *type, uint32_t saves)
{
    return type == &ps1_card_type ? sample_ps1_card(seed, saves) : sample_pak(seed, saves, 1);
}

struct save sample_ps1_save(uint64_t *seed, const char *name, uint32_t blocks)
{
    struct save save = { .info.size = blocks * 8192 };
    char field[21] = "";
    snprintf(field, sizeof field, "%s", name);
    require(buffer_extend(&save.payload, save.info.size));
    fill_payload(seed, save.payload.data, blocks);
    ps1_save_identify((const uint8_t *)field, save.payload.data, &save.info);
    return save;
}

struct save sample_note(uint64_t *seed, const char *entry, uint32_t pages)
{
    struct save save = { .info.size = pages * 256 };
    require(hex(entry).size == 32 && buffer_extend(&save.payload, save.info.size));
    random_fill(seed, save.payload.data, save.info.size);
    pak_note_identify(hex(entry).data, &save.info);
    return save;
}

struct buffer encoded_card(const char *format, const struct card_image *card)
{
    struct buffer file = { 0 };
    const struct card_format *row = card_format_find(card->type, format);
    require(row);
    assert_ok(card_format_encode(row, card, &file, NULL, &last_error));
    return file;
}

struct buffer encoded_save(const char *format, const struct save *save)
{
    struct buffer file = { 0 };
    const struct save_format *row = save_format_find(save->info.type, format);
    require(row);
    assert_ok(row->encode(save, &file, &last_error));
    return file;
}

struct card_file decoded_part(const struct buffer *file, uint32_t part)
{
    struct card_file decoded = { 0 };
    assert_ok(card_file_decode(buffer_bytes(file), "misleading.zip", part, &decoded, &last_error));
    return decoded;
}

struct buffer updated_file(const struct card_file *file, const struct card_image *card,
                           struct lines *notes)
{
    struct buffer out = { 0 };
    assert_ok(card_file_update(file, card, &out, notes, &last_error));
    return out;
}

void assert_buffers_equal(const struct buffer *got, const struct buffer *wanted)
{
    assert_int_equal(got->size, wanted->size);
    assert_true(bytes_equal(buffer_bytes(got), buffer_bytes(wanted)));
}

void assert_bytes_at(const struct buffer *file, size_t offset, const char *digits)
{
    const struct bytes wanted = hex(digits);
    require(offset + wanted.size <= file->size);
    assert_memory_equal(file->data + offset, wanted.data, wanted.size);
}

void assert_refused(const struct buffer *file, enum dx_status status, const char *words)
{
    struct card_file decoded = { 0 };
    assert_fails(card_file_decode(buffer_bytes(file), "card.mcr", 0, &decoded, &last_error), status,
                 words);
    card_file_release(&decoded);
}

int format_fixture_setup(void **state)
{
    *state = calloc(1, sizeof(struct fixture));
    return *state ? 0 : -1;
}

int format_fixture_teardown(void **state)
{
    struct fixture *f = *state;
    card_image_release(&f->card);
    save_release(&f->save);
    buffer_release(&f->file);
    card_file_release(&f->read);
    buffer_release(&f->written);
    lines_release(&f->notes);
    free(f);
    return 0;
}

void fixture_encode(struct fixture *f, const struct card_type *type, const char *format)
{
    card_image_release(&f->card);
    buffer_release(&f->file);
    f->card = sample_card(&f->seed, type, 2);
    f->file = encoded_card(format, &f->card);
}

void fixture_read(struct fixture *f, uint32_t part, const char *format)
{
    card_file_release(&f->read);
    f->read = decoded_part(&f->file, part);
    require(!f->read.card_format != !f->read.save_format);
    assert_string_equal(f->read.card_format ? f->read.card_format->name : f->read.save_format->name,
                        format);
}

void fixture_update(struct fixture *f, const struct card_image *card)
{
    buffer_release(&f->written);
    lines_release(&f->notes);
    f->written = updated_file(&f->read, card, &f->notes);
}

void fixture_accept(struct fixture *f)
{
    buffer_release(&f->file);
    f->file = f->written;
    f->written = (struct buffer){ 0 };
}
