#include "cards.h"

#include "console/n64/descriptor.h"
#include "console/n64/layout.h"
#include "console/ps1/descriptor.h"
#include "console/ps1/layout.h"
#include "unit.h"

enum { CARD_SIZE = 0x20000, BLOCK = 0x2000, FRAME = 0x80, BANK = 0x8000, PAGE = 0x100, NOTE = 32 };

static const uint64_t hash_start = 0xCBF29CE484222325U;

static uint64_t hash_more(uint64_t hash, const uint8_t *data, size_t size)
{
    for (size_t at = 0; at + sizeof hash <= size; at += sizeof hash) {
        uint64_t word;
        memcpy(&word, data + at, sizeof word);
        hash = (hash ^ word) * 0x9E3779B97F4A7C15U;
        hash ^= hash >> 29;
    }
    return hash;
}

struct save made_save(const struct card_type *type, const char *name, uint32_t units, uint64_t seed)
{
    struct save save = { 0 };
    const uint32_t size = units * (type == &ps1_card_type ? BLOCK : PAGE);
    uint8_t native[NOTE] = { 0 };
    uint8_t *payload = buffer_extend(&save.payload, size);
    require(payload && units > 0);
    random_fill(&seed, payload, size);
    if (type == &ps1_card_type) {
        require(strlen(name) <= 20);
        memcpy(native, name, strlen(name) + 1);
        memset(payload, 0, 0x60);
        memcpy(payload, (const uint8_t[]){ 'S', 'C', 0x11, (uint8_t)units }, 4);
        memcpy(payload + 4, native, 20);
        ps1_save_identify(native, payload, &save.info);
    } else {
        memcpy(native, (const uint8_t[]){ 'N', 'T', 'S', 'E', '0', '1', 0, 0, 2 }, 9);
        require(pak_text_encode(name, native + 16, 16));
        pak_note_identify(native, &save.info);
    }
    save.info.size = size;
    return save;
}

static void make_card(uint8_t *card, const struct save *saves, size_t count)
{
    card[0] = card[63 * FRAME] = 'M';
    card[1] = card[63 * FRAME + 1] = 'C';
    for (size_t frame = 1; frame < 36; frame++) {
        put_le32(card + frame * FRAME, frame < 16 ? 0xA0 : 0xFFFFFFFF);
        put_le16(card + frame * FRAME + 8, 0xFFFF);
    }
    size_t slot = 1;
    for (const struct save *save = saves; save != saves + count; save++) {
        const size_t end = slot + save->info.size / BLOCK;
        require(end <= 16);
        memcpy(card + slot * BLOCK, save->payload.data, save->info.size);
        card[slot * FRAME] = 0x51;
        put_le32(card + slot * FRAME + 4, save->info.size);
        memcpy(card + slot * FRAME + 10, save->info.native, 21);
        for (slot++; slot < end; slot++) {
            put_le16(card + (slot - 1) * FRAME + 8, (uint16_t)(slot - 1));
            card[slot * FRAME] = slot + 1 < end ? 0x52 : 0x53;
        }
    }
    for (size_t frame = 0; frame < 64; frame++)
        card[frame * FRAME + 127] = bytes_xor(card + frame * FRAME, 127);
}

static uint8_t index_sum(const uint8_t *table, size_t first_page)
{
    uint8_t sum = 0;
    for (size_t at = first_page * 2; at < PAGE; at++)
        sum = (uint8_t)(sum + table[at]);
    return sum;
}

static void make_pak(uint8_t *pak, const struct save *saves, size_t count)
{
    static const uint8_t id[32] = { 0xFF, 0xFF, 0xFF, 0xFF, 0x05, 0x1A, 0x5F, 0x13,
                                    0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00,
                                    0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF,
                                    0xFF, 0xFF, 0x01, 0xFF, 0x66, 0x25, 0x99, 0xCD };
    static const size_t id_offsets[] = { 0x20, 0x60, 0x80, 0xC0 };
    for (size_t i = 0; i < ARRAY_LEN(id_offsets); i++)
        memcpy(pak + id_offsets[i], id, sizeof id);
    uint8_t *table = pak + PAGE;
    size_t page = 5;
    require(count <= STRICT_MOST_SAVES);
    for (size_t i = 0; i < count; i++) {
        const size_t end = page + saves[i].info.size / PAGE;
        require(end <= 128);
        memcpy(pak + page * PAGE, saves[i].payload.data, saves[i].info.size);
        memcpy(pak + 3 * PAGE + i * NOTE, saves[i].info.native, NOTE);
        put_be16(pak + 3 * PAGE + i * NOTE + 6, (uint16_t)page);
        for (; page < end; page++)
            put_be16(table + page * 2, (uint16_t)(page + 1 < end ? page + 1 : 1));
    }
    for (; page < 128; page++)
        put_be16(table + page * 2, 3);
    table[1] = index_sum(table, 5);
    memcpy(pak + 2 * PAGE, table, PAGE);
}

struct buffer made_image(const struct card_type *type, const struct save *saves, size_t count)
{
    struct buffer image = { 0 };
    uint8_t *data = buffer_extend(&image, type == &ps1_card_type ? CARD_SIZE : BANK);
    require(data);
    if (type == &ps1_card_type)
        make_card(data, saves, count);
    else
        make_pak(data, saves, count);
    return image;
}

static void identify(const struct card_type *type, const uint8_t *native, struct strict_save *save)
{
    if (type == &ps1_card_type) {
        memcpy(save->identity, native, strnlen((const char *)native, 21));
    } else {
        memcpy(save->identity, native, 6);
        memcpy(save->identity + 6, native + 12, 20);
    }
}

static const char *add_found(struct strict_card *out, const struct strict_save *save)
{
    for (size_t i = 0; i < out->count; i++) {
        if (memcmp(out->saves[i].identity, save->identity, STRICT_IDENTITY_SIZE) == 0)
            return "two live saves share a name";
    }
    out->saves[out->count++] = *save;
    return NULL;
}

static uint64_t hash_block(uint64_t hash, const uint8_t *card, uint32_t slot)
{
    uint8_t block[BLOCK];
    memcpy(block, card + slot * BLOCK, BLOCK);
    for (size_t spare = 20; spare-- > 0;) {
        const uint32_t broken = get_le32(card + (16 + spare) * FRAME);
        if (broken / 64 == slot)
            memcpy(block + broken % 64 * FRAME, card + (36 + spare) * FRAME, FRAME);
    }
    return hash_more(hash, block, BLOCK);
}

static const char *read_card_save(const uint8_t *card, bool *used, struct strict_save *save)
{
    for (uint32_t slot = save->slot; slot != 0x10000;
         slot = get_le16(card + slot * FRAME + 8) + 1U) {
        if (slot > 15 || used[slot])
            return "a chain is broken";
        if (save->size > 0 && card[slot * FRAME] != 0x52 && card[slot * FRAME] != 0x53)
            return "a chain runs into a free block";
        used[slot] = true;
        save->hash = hash_block(save->hash, card, slot);
        save->chain = save->chain * 257 + slot;
        save->size += BLOCK;
    }
    return save->size == get_le32(card + save->slot * FRAME + 4) ? NULL : "a size is wrong";
}

static const char *read_card(struct bytes image, struct strict_card *out)
{
    if (image.size != CARD_SIZE || image.data[0] != 'M' || image.data[1] != 'C')
        return "not formatted";
    for (size_t frame = 1; frame < 36; frame++) {
        if (bytes_xor(image.data + frame * FRAME, FRAME) != 0)
            return "a checksum is wrong";
    }
    bool used[16] = { 0 };
    const char *fault = NULL;
    for (uint32_t slot = 1; !fault && slot <= 15; slot++) {
        struct strict_save save = { .slot = slot, .hash = hash_start };
        if (image.data[slot * FRAME] != 0x51)
            continue;
        identify(&ps1_card_type, image.data + slot * FRAME + 10, &save);
        fault = read_card_save(image.data, used, &save);
        fault = fault ? fault : add_found(out, &save);
    }
    return fault;
}

struct pak {
    const uint8_t *data;
    size_t banks;
    const uint8_t *tables[62];
    bool used[62][128];
};

static size_t first_page(const struct pak *pak, size_t bank)
{
    return bank == 0 ? 2 * pak->banks + 3 : 1;
}

static bool is_data_page(const struct pak *pak, size_t link)
{
    const size_t page = link & 0xFF;
    return link >> 8 < pak->banks && page < 128 && page >= first_page(pak, link >> 8);
}

static const char *read_note(struct pak *pak, size_t link, struct strict_save *save)
{
    while (link != 1) {
        const size_t bank = link >> 8;
        const size_t page = link & 0xFF;
        if (!is_data_page(pak, link) || pak->used[bank][page])
            return "a chain is broken";
        pak->used[bank][page] = true;
        save->hash = hash_more(save->hash, pak->data + bank * BANK + page * PAGE, PAGE);
        save->chain = save->chain * 257 + link;
        save->size += PAGE;
        link = get_be16(pak->tables[bank] + page * 2);
    }
    return NULL;
}

static const char *read_pak(struct bytes image, struct strict_card *out)
{
    struct pak pak = { .data = image.data, .banks = image.size / BANK };
    if (pak.banks == 0 || pak.banks > ARRAY_LEN(pak.tables))
        return "not a pak";
    for (size_t bank = 0; bank < pak.banks; bank++) {
        const uint8_t *table = image.data + (1 + bank) * PAGE;
        if (table[1] != index_sum(table, first_page(&pak, bank)))
            table += pak.banks * PAGE;
        if (table[1] != index_sum(table, first_page(&pak, bank)))
            return "both index checksums are wrong";
        pak.tables[bank] = table;
    }
    const char *fault = NULL;
    for (uint32_t slot = 1; !fault && slot <= 16; slot++) {
        const uint8_t *note = image.data + (2 * pak.banks + 1) * PAGE + (slot - 1) * NOTE;
        struct strict_save save = { .slot = slot, .hash = hash_start };
        if (!get_be32(note) || !get_be16(note + 4) || !is_data_page(&pak, get_be16(note + 6)))
            continue;
        identify(&n64_card_type, note, &save);
        fault = read_note(&pak, get_be16(note + 6), &save);
        fault = fault ? fault : add_found(out, &save);
    }
    return fault;
}

struct strict_card strict_read(const struct card_type *type, struct bytes image)
{
    struct strict_card card = { 0 };
    card.rejected = type == &ps1_card_type ? read_card(image, &card) : read_pak(image, &card);
    if (card.rejected)
        card.count = 0;
    return card;
}

/* Its slot, or 0. */
static uint32_t find_save(const struct strict_card *card, const struct strict_save *save)
{
    for (const struct strict_save *at = card->saves; at != card->saves + card->count; at++) {
        if (at->size == save->size && at->hash == save->hash &&
            memcmp(at->identity, save->identity, STRICT_IDENTITY_SIZE) == 0)
            return at->slot;
    }
    return 0;
}

bool strict_lists(const struct strict_card *card, const struct strict_save *save)
{
    return find_save(card, save) != 0;
}

struct strict_save strict_loose_save(const struct card_type *type, const uint8_t *native,
                                     struct bytes payload)
{
    struct strict_save save = { .size = (uint32_t)payload.size,
                                .hash = hash_more(hash_start, payload.data, payload.size) };
    identify(type, native, &save);
    return save;
}

bool strict_holds(const struct strict_card *card, const struct save *save)
{
    struct strict_save wanted =
        strict_loose_save(save_home(&save->info), save->info.native, buffer_bytes(&save->payload));
    wanted.size = save->info.size;
    return strict_lists(card, &wanted);
}

const char *strict_between(const struct strict_card *before, const struct strict_card *now,
                           const struct strict_card *after)
{
    if (now->rejected)
        return now->rejected;
    for (size_t i = 0; i < now->count; i++) {
        if (!strict_lists(before, &now->saves[i]) && !strict_lists(after, &now->saves[i]))
            return "a listed save is neither old nor new";
    }
    for (size_t i = 0; i < before->count; i++) {
        const struct strict_save *save = &before->saves[i];
        if (find_save(after, save) == save->slot && !strict_lists(now, save))
            return "an uninvolved save is gone";
    }
    return NULL;
}
