#include "raw_card.h"

#include "console/n64/descriptor.h"
#include "console/ps1/descriptor.h"
#include "support/unit.h"

enum { FRAME = 128, BLOCK = 8192, PAGE = 256, NOTE = 32, WRITE_TEST_FRAME = 63 };
enum { FIRST = 0x51, MIDDLE, LAST, UNUSED = 0xA0, DELETED = 0x50, NO_LINK = 0xFFFF };
enum { PAGE_LAST = 1, PAGE_FREE = 3, PAK_LETTER_A = 0x1A };

const struct card_shape ps1_shape = { .type = &ps1_card_type,
                                      .frames = 1024,
                                      .frame_size = FRAME,
                                      .directory_frames = 16,
                                      .unit_frames = 64,
                                      .first_unit = 1,
                                      .slots = 15 };
const struct card_shape pak_shape = { .type = &n64_card_type,
                                      .pak = true,
                                      .frames = 128,
                                      .frame_size = PAGE,
                                      .directory_frames = 5,
                                      .unit_frames = 1,
                                      .first_unit = 5,
                                      .slots = 16 };

struct bytes raw_bytes(const struct raw_card *card)
{
    return (struct bytes){ card->bytes, card->shape->frames * card->shape->frame_size };
}

struct bytes raw_frame(const struct raw_card *card, uint32_t frame)
{
    return (struct bytes){ card->bytes + frame * card->shape->frame_size, card->shape->frame_size };
}

void raw_copy(struct raw_card *to, const struct raw_card *from)
{
    to->shape = from->shape;
    to->real_frames = from->real_frames;
    memcpy(to->bytes, from->bytes, raw_bytes(from).size);
}

void raw_store(struct raw_card *card, uint32_t frame, struct bytes data)
{
    for (frame %= card->real_frames; frame < card->shape->frames; frame += card->real_frames)
        memcpy(card->bytes + frame * card->shape->frame_size, data.data, data.size);
}

struct strict_card raw_saves(const struct raw_card *card)
{
    return strict_read(card->shape->type, raw_bytes(card));
}

uint64_t raw_directory_hash(const struct raw_card *card)
{
    const struct bytes directory = { card->bytes,
                                     card->shape->directory_frames * card->shape->frame_size };
    return strict_loose_save(card->shape->type, card->bytes, directory).hash;
}

bool directories_alike(const struct raw_card *a, const struct raw_card *b)
{
    return raw_directory_hash(a) == raw_directory_hash(b);
}

bool raw_has_noise(const struct raw_card *card, uint32_t frame)
{
    const uint8_t *data = raw_frame(card, frame).data;
    return frame % card->real_frames >= card->shape->first_unit * card->shape->unit_frames &&
           !bytes_all(data, sizeof(uint64_t), data[0]) && memcmp(data, "SC\x11", 3) != 0;
}

static size_t entry_at(const struct card_shape *shape, uint32_t slot)
{
    return shape->pak ? 3 * PAGE + (slot - 1) * NOTE : slot * FRAME;
}

uint32_t raw_entry_frame(const struct card_shape *shape, uint32_t slot)
{
    return (uint32_t)entry_at(shape, slot) / shape->frame_size;
}

static uint32_t unit_count(const struct card_shape *shape)
{
    return shape->frames / shape->unit_frames;
}

struct chain raw_chain(const struct raw_card *card, uint32_t slot)
{
    const struct card_shape *shape = card->shape;
    struct chain chain = { 0 };
    uint32_t unit = shape->pak ? get_be16(card->bytes + entry_at(shape, slot) + 6) : slot;
    while (unit >= shape->first_unit && unit < unit_count(shape) &&
           chain.count < unit_count(shape)) {
        chain.units[chain.count++] = unit;
        unit = shape->pak ? get_be16(card->bytes + PAGE + 2 * unit)
                          : get_le16(card->bytes + unit * FRAME + 8) + 1U;
    }
    return chain;
}

static bool is_free(const struct raw_card *card, uint32_t unit)
{
    return card->shape->pak ? get_be16(card->bytes + PAGE + 2 * unit) == PAGE_FREE
                            : card->bytes[unit * FRAME] >= UNUSED;
}

uint32_t raw_free_units(const struct raw_card *card)
{
    uint32_t count = 0;
    for (uint32_t unit = card->shape->first_unit; unit < unit_count(card->shape); unit++)
        count += is_free(card, unit);
    return count;
}

static uint32_t block_set(const struct chain *chain)
{
    uint32_t blocks = 0;
    for (uint32_t i = 0; i < chain->count; i++)
        blocks |= 1U << chain->units[i];
    return blocks;
}

static uint8_t state_in_chain(uint32_t index, uint32_t count)
{
    return index == 0 ? FIRST : index + 1 < count ? MIDDLE : LAST;
}

bool raw_deleted_save(const struct raw_card *card, const char *name, struct strict_save *out)
{
    DX_AUTO(buffer) payload = { 0 };
    struct chain chain = { 0 };
    uint32_t claimed = 0;
    for (uint32_t slot = 1; !card->shape->pak && slot <= card->shape->slots; slot++) {
        const uint8_t *entry = card->bytes + slot * FRAME;
        if (entry[0] != FIRST + DELETED)
            continue;
        const struct chain found = raw_chain(card, slot);
        if (memcmp(entry + 10, name, NAME_SIZE) != 0)
            claimed |= block_set(&found);
        else if (chain.count > 0 || get_le32(entry + 4) != found.count * BLOCK)
            return false;
        else
            chain = found;
    }
    if (chain.count == 0 || (claimed & block_set(&chain)))
        return false;
    for (uint32_t i = 0; i < chain.count; i++) {
        if (card->bytes[chain.units[i] * FRAME] != state_in_chain(i, chain.count) + DELETED)
            return false;
        buffer_append(&payload, card->bytes + chain.units[i] * BLOCK, BLOCK);
    }
    *out = strict_loose_save(card->shape->type, card->bytes + chain.units[0] * FRAME + 10,
                             buffer_bytes(&payload));
    return true;
}

static void encode_name(const struct card_shape *shape, const char *name, uint8_t *out)
{
    for (size_t i = 0; i + 1 < NAME_SIZE; i++)
        out[i] = (uint8_t)(shape->pak ? name[i] - 'A' + PAK_LETTER_A : name[i]);
}

static size_t name_in_identity(const struct card_shape *shape)
{
    return shape->pak ? 10 : 0;
}

void save_name(const struct card_shape *shape, const struct strict_save *save, char out[NAME_SIZE])
{
    const uint8_t *name = save->identity + name_in_identity(shape);
    for (size_t i = 0; i + 1 < NAME_SIZE; i++)
        out[i] = (char)(shape->pak ? name[i] - PAK_LETTER_A + 'A' : name[i]);
    out[NAME_SIZE - 1] = '\0';
}

void save_set_name(const struct card_shape *shape, struct strict_save *save, const char *name)
{
    encode_name(shape, name, save->identity + name_in_identity(shape));
}

void draw_name(uint64_t *random, char out[NAME_SIZE])
{
    memcpy(out, "SAVA", NAME_SIZE);
    out[3] = (char)('A' + random_below(random, random_below(random, 2) ? 4 : 26));
}

/* Mends the checksums, and repeats what a counterfeit really holds. */
static void settle(struct raw_card *card)
{
    const size_t real_size = card->real_frames * card->shape->frame_size;
    const size_t size = raw_bytes(card).size;
    if (card->shape->pak) {
        uint8_t *index = card->bytes + PAGE;
        index[1] = 0;
        for (size_t at = 2 * card->shape->first_unit; at < PAGE; at++)
            index[1] = (uint8_t)(index[1] + index[at]);
        memcpy(index + PAGE, index, PAGE);
    }
    for (size_t frame = 1; !card->shape->pak && frame <= card->shape->slots; frame++)
        card->bytes[frame * FRAME + 127] = bytes_xor(card->bytes + frame * FRAME, 127);
    for (size_t at = real_size; at < size; at += real_size)
        memcpy(card->bytes + at, card->bytes, DX_MIN(real_size, size - at));
}

/* As random_fill, but eight bytes at a time. */
static void fill_with_noise(uint64_t *random, uint8_t *out, size_t size)
{
    uint64_t word = random_below(random, UINT32_MAX) * 0x9E3779B97F4A7C15U | 1;
    for (size_t at = 0; at < size; at += sizeof word) {
        word ^= word << 13;
        word ^= word >> 7;
        word ^= word << 17;
        memcpy(out + at, &word, sizeof word);
    }
}

static void give_serial_number(uint8_t *pak, uint64_t *random)
{
    static const size_t copies[] = { 0x60, 0x80, 0xC0 };
    uint8_t *id = pak + 0x20;
    uint32_t sum = 0;
    random_fill(random, id + 4, 20);
    for (size_t at = 0; at < 28; at += 2)
        sum += get_be16(id + at);
    put_be16(id + 28, (uint16_t)sum);
    put_be16(id + 30, (uint16_t)(0xFFF2 - sum));
    for (size_t i = 0; i < ARRAY_LEN(copies); i++)
        memcpy(pak + copies[i], id, 32);
}

void raw_format(struct raw_card *card, uint64_t *random)
{
    static struct buffer empty[2];
    const struct card_shape *shape = card->shape;
    const size_t data_at = shape->first_unit * shape->unit_frames * shape->frame_size;
    const size_t data_size = raw_bytes(card).size - data_at;
    const uint32_t leftovers = random_below(random, 4);
    if (empty[shape->pak].size == 0)
        empty[shape->pak] = made_image(shape->type, NULL, 0);
    memcpy(card->bytes, empty[shape->pak].data, data_at);
    if (leftovers == 0)
        fill_with_noise(random, card->bytes + data_at, data_size);
    else
        memset(card->bytes + data_at, leftovers == 1 ? 0xFF : 0x00, data_size);
    /* The banks of a third-party pak often have one and the same. */
    if (shape->pak && random_below(random, 2))
        give_serial_number(card->bytes, random);
    settle(card);
}

static size_t unit_size(const struct card_shape *shape)
{
    return shape->unit_frames * shape->frame_size;
}

void raw_refill(struct raw_card *card, uint64_t *random, uint32_t slot)
{
    const struct chain chain = raw_chain(card, slot);
    const size_t size = unit_size(card->shape);
    /* Games often use only the start of their save. */
    const size_t whole = chain.count * size;
    size_t used = random_below(random, 3) ? whole : 8 * random_below(random, (uint32_t)whole / 32);
    const int blank = random_below(random, 3) ? 0x00 : 0xFF;
    for (uint32_t i = 0; i < chain.count; i++) {
        uint8_t *data = card->bytes + chain.units[i] * size;
        const size_t noisy = DX_MIN(used, size);
        fill_with_noise(random, data, noisy);
        memset(data + noisy, blank, size - noisy);
        used -= noisy;
    }
    if (!card->shape->pak) {
        uint8_t *head = card->bytes + slot * BLOCK;
        memset(head, 0, 0x60);
        memcpy(head, (const uint8_t[]){ 'S', 'C', 0x11, (uint8_t)chain.count, 'G', 'o' }, 6);
    }
    settle(card);
}

void raw_stir_free_space(struct raw_card *card, uint64_t *random)
{
    const struct card_shape *shape = card->shape;
    for (uint32_t frame = shape->first_unit * shape->unit_frames; frame < shape->frames; frame++) {
        if (is_free(card, frame / shape->unit_frames) && raw_has_noise(card, frame))
            fill_with_noise(random, card->bytes + frame * shape->frame_size, sizeof(uint64_t));
    }
    settle(card);
}

void raw_alter(struct raw_card *card, uint64_t *random, uint32_t slot)
{
    const struct card_shape *shape = card->shape;
    const struct chain chain = raw_chain(card, slot);
    for (uint32_t count = 1 + random_below(random, 2); count > 0; count--) {
        uint8_t data[PAGE];
        const uint32_t unit = chain.units[random_below(random, chain.count)];
        const uint32_t within = shape->pak ? 0 : 1 + random_below(random, shape->unit_frames - 1);
        fill_with_noise(random, data, shape->frame_size);
        raw_store(card, unit * shape->unit_frames + within,
                  (struct bytes){ data, shape->frame_size });
    }
}

static uint8_t *name_of(struct raw_card *card, uint32_t slot)
{
    return card->bytes + entry_at(card->shape, slot) + (card->shape->pak ? 16 : 10);
}

static bool is_listed(const struct raw_card *card, uint32_t slot)
{
    const uint8_t first = card->bytes[entry_at(card->shape, slot)];
    return card->shape->pak ? first != 0 : first == FIRST;
}

static bool has_name(struct raw_card *card, const char *name)
{
    uint8_t encoded[NAME_SIZE - 1];
    encode_name(card->shape, name, encoded);
    for (uint32_t slot = 1; slot <= card->shape->slots; slot++) {
        if (is_listed(card, slot) && memcmp(name_of(card, slot), encoded, sizeof encoded) == 0)
            return true;
    }
    return false;
}

/* Mostly the first that are free, as on a console; else scattered, as after years of use. */
static struct chain take_units(const struct raw_card *card, uint64_t *random, uint32_t wanted)
{
    const struct card_shape *shape = card->shape;
    struct chain chain = { 0 };
    for (uint32_t unit = shape->first_unit; unit < card->real_frames / shape->unit_frames; unit++) {
        if (is_free(card, unit))
            chain.units[chain.count++] = unit;
    }
    const bool scattered = random_below(random, 4) == 0;
    for (uint32_t i = 0; scattered && i < DX_MIN(wanted, chain.count); i++) {
        const uint32_t other = i + random_below(random, chain.count - i);
        const uint32_t unit = chain.units[other];
        chain.units[other] = chain.units[i];
        chain.units[i] = unit;
    }
    chain.count = chain.count < wanted ? 0 : wanted;
    return chain;
}

static uint32_t list_save(struct raw_card *card, const struct chain *chain)
{
    for (uint32_t i = 0; i < chain->count; i++) {
        uint8_t *entry = card->bytes + chain->units[i] * FRAME;
        memset(entry, 0, FRAME);
        entry[0] = state_in_chain(i, chain->count);
        put_le32(entry + 4, i == 0 ? chain->count * BLOCK : 0);
        put_le16(entry + 8, (uint16_t)(i + 1 < chain->count ? chain->units[i + 1] - 1 : NO_LINK));
    }
    return chain->units[0];
}

static uint32_t list_note(struct raw_card *card, uint64_t *random, const struct chain *chain)
{
    const uint32_t slots = card->shape->slots;
    const uint32_t start = random_below(random, 4) ? 0 : random_below(random, slots);
    for (uint32_t tried = 0; tried < slots; tried++) {
        const uint32_t slot = 1 + (start + tried) % slots;
        uint8_t *entry = card->bytes + entry_at(card->shape, slot);
        if (is_listed(card, slot))
            continue;
        memset(entry, 0, NOTE);
        memcpy(entry, (const uint8_t[]){ 'N', 'T', 'S', 'E', '0', '1', 0, 0, 2 }, 9);
        put_be16(entry + 6, (uint16_t)chain->units[0]);
        for (uint32_t i = 0; i < chain->count; i++)
            put_be16(card->bytes + PAGE + 2 * chain->units[i],
                     (uint16_t)(i + 1 < chain->count ? chain->units[i + 1] : PAGE_LAST));
        return slot;
    }
    return 0;
}

uint32_t raw_add(struct raw_card *card, uint64_t *random, const char *name, uint32_t units)
{
    const struct chain chain = take_units(card, random, units);
    if (chain.count == 0 || has_name(card, name))
        return 0;
    const uint32_t slot =
        card->shape->pak ? list_note(card, random, &chain) : list_save(card, &chain);
    if (slot != 0) {
        encode_name(card->shape, name, name_of(card, slot));
        raw_refill(card, random, slot);
    }
    return slot;
}

void raw_delete(struct raw_card *card, uint32_t slot)
{
    const struct chain chain = raw_chain(card, slot);
    for (uint32_t i = 0; i < chain.count; i++) {
        if (card->shape->pak)
            put_be16(card->bytes + PAGE + 2 * chain.units[i], PAGE_FREE);
        else
            card->bytes[chain.units[i] * FRAME] += DELETED;
    }
    if (card->shape->pak)
        memset(card->bytes + entry_at(card->shape, slot), 0, NOTE);
    settle(card);
}

void raw_rename(struct raw_card *card, uint32_t slot, const char *name)
{
    if (!has_name(card, name))
        encode_name(card->shape, name, name_of(card, slot));
    settle(card);
}

void raw_boot(struct raw_card *card, uint64_t *random)
{
    uint8_t data[FRAME];
    if (card->shape->pak)
        return;
    fill_with_noise(random, data, sizeof data);
    raw_store(card, WRITE_TEST_FRAME, (struct bytes){ data, sizeof data });
}
