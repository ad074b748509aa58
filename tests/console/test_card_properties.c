/* Seeded runs of random operations on cards and paks, sound and damaged. After every single write
 * the harness has the strict reader look for a save that is neither old nor new, or is missing. */
#include "console/n64/descriptor.h"
#include "console/ps1/descriptor.h"
#include "dexc/base/text.h"
#include "support/card_edits.h"

enum { RUNS = 600 };

struct kind {
    const struct card_type *type;
    uint32_t banks;
    uint32_t most_units; /* of a save */
    uint32_t names;
    uint32_t runs;
};

static const struct kind kinds[] = {
    { &ps1_card_type, 0, 4, 8, 4 },
    { &n64_card_type, 1, 14, 24, 20 },
    { &n64_card_type, 3, 70, 12, 2 },
};

static struct fs_harness empty_card(const struct kind *kind)
{
    if (kind->banks <= 1)
        return harness_with(kind->type, 0);
    struct fs_harness harness = { .type = kind->type };
    require(buffer_extend(&harness.image, kind->banks * 32768));
    assert_ok(harness_format(&harness));
    return harness;
}

static void assert_others_unchanged(const struct strict_card *before,
                                    const struct fs_harness *harness, uint32_t slot)
{
    const struct strict_card after = harness_strict(harness);
    for (size_t i = 0; i < before->count; i++)
        assert_true(before->saves[i].slot == slot || strict_lists(&after, &before->saves[i]));
}

static void add_one(struct fs_harness *harness, const char *name, uint32_t units, uint64_t seed)
{
    const struct strict_card before = harness_strict(harness);
    struct save save = made_save(harness->type, name, units, seed);
    uint32_t room = harness->listing.free_units;
    uint32_t replaced = 0;
    for (size_t i = 0; i < harness->listing.count; i++) {
        const struct entry *entry = &harness->listing.entries[i];
        if (!entry->deleted && strcmp(entry->info.name, name) == 0) {
            replaced = entry->slot;
            room += entry->units;
        }
    }
    const bool fits = units <= room && (replaced != 0 || before.count < STRICT_MOST_SAVES);
    assert_int_equal(harness_add(harness, &save, true), fits ? DX_OK : DX_ERR_FULL);
    const struct strict_card after = harness_strict(harness);
    assert_int_equal(strict_holds(&after, &save), fits);
    assert_others_unchanged(&before, harness, fits ? replaced : 0);
    save_release(&save);
}

/* Whatever undelete brings back must have been on the card before, byte for byte. */
struct past {
    uint64_t hashes[1024];
    size_t count;
};

static bool remember(struct past *past, const struct fs_harness *harness)
{
    const struct strict_card card = harness_strict(harness);
    bool all_known = true;
    for (size_t i = 0; i < card.count; i++) {
        size_t at = 0;
        while (at < past->count && past->hashes[at] != card.saves[i].hash)
            at++;
        require(at < ARRAY_LEN(past->hashes));
        all_known &= at < past->count;
        past->hashes[at] = card.saves[i].hash;
        past->count += at == past->count;
    }
    return all_known;
}

static void change_at_random(const struct kind *kind, struct fs_harness *harness, struct past *past,
                             uint64_t *seed)
{
    char name[8];
    text_format(name, sizeof name, "S%u", random_below(seed, kind->names));
    assert_ok(harness_list(harness, LIST_NAMES));
    if (harness->listing.count == 0 || random_below(seed, 2) == 0) {
        const uint32_t units = 1 + random_below(seed, kind->most_units);
        add_one(harness, name, units, random_below(seed, UINT32_MAX));
        remember(past, harness);
        return;
    }
    const struct strict_card before = harness_strict(harness);
    const struct entry entry =
        harness->listing.entries[random_below(seed, (uint32_t)harness->listing.count)];
    enum dx_status status;
    if (random_below(seed, 4) == 0)
        status = harness_edit(harness, entry.slot, name, NULL);
    else if (entry.deleted)
        status = harness_undelete(harness, entry.slot);
    else
        status = harness_remove(harness, entry.slot);
    assert_true(status == DX_OK || status == DX_ERR_EXISTS);
    assert_others_unchanged(&before, harness, entry.slot);
    assert_true(remember(past, harness));
}

static void random_operations_leave_a_clean_card(void **state)
{
    (void)state;
    for (const struct kind *kind = kinds; kind != kinds + ARRAY_LEN(kinds); kind++) {
        for (uint64_t run = 1; run <= kind->runs; run++) {
            uint64_t seed = run;
            struct past past = { 0 };
            struct fs_harness harness = empty_card(kind);
            struct buffer earlier = harness_snapshot(&harness);
            if (kind->type == &ps1_card_type && run % 2 == 0)
                card_replace_frame(&harness, 2, 64 + random_below(&seed, 256));
            for (int step = 1; step <= 48; step++) {
                change_at_random(kind, &harness, &past, &seed);
                assert_clean(&harness);
                if (random_below(&seed, 8) != 0)
                    continue;
                struct buffer now = harness_snapshot(&harness);
                assert_ok(harness_restore(&harness, buffer_bytes(&earlier)));
                assert_ok(harness_restore(&harness, buffer_bytes(&now)));
                buffer_release(&earlier);
                earlier = now;
            }
            assert_ok(harness_format(&harness));
            assert_clean(&harness);
            assert_int_equal(harness.listing.free_units, harness.listing.total_units);
            buffer_release(&earlier);
            harness_release(&harness);
        }
    }
}

static void damage_card(struct fs_harness *harness, uint64_t *seed)
{
    static const uint8_t states[] = { 0x51, 0x52, 0x53, 0xA0, 0xA1, 0xA2, 0xA3, 0x00 };
    const uint32_t slot = 1 + random_below(seed, 15);
    uint8_t *frame = harness_frame(harness, slot);
    switch (random_below(seed, 6)) {
    case 0:
        frame[0] = states[random_below(seed, ARRAY_LEN(states))];
        break;
    case 1:
        put_le32(frame + 4, random_below(seed, 5) * 8192);
        break;
    case 2:
        frame[10] = (uint8_t)('A' + random_below(seed, 3));
        break;
    case 3:
        random_fill(seed, frame + random_below(seed, 2) * 8, 64);
        return;
    default:
        put_le16(frame + 8, (uint16_t)(random_below(seed, 17) - 1));
    }
    card_poke(harness, slot, 126, "00");
}

static void damage_pak(struct fs_harness *harness, uint64_t *seed)
{
    uint8_t *entry = pak_entry(harness, 1 + random_below(seed, 6));
    switch (random_below(seed, 7)) {
    case 0:
        random_fill(seed,
                    harness_frame(harness, 1 + random_below(seed, 4)) + random_below(seed, 64), 8);
        break;
    case 1:
        put_be16(entry + 6, (uint16_t)random_below(seed, 24));
        break;
    case 2:
        put_be16(entry + 4, 0);
        break;
    case 3:
        put_be32(entry, 0);
        break;
    default: {
        const uint32_t page = 5 + random_below(seed, 16);
        pak_poke_link(harness, page, (uint16_t)random_below(seed, 24));
    }
    }
}

static struct fs_harness damaged(const struct card_type *type, uint64_t *seed)
{
    struct fs_harness harness = harness_with(type, 3, 1, 3, 2, 2);
    for (uint32_t count = 1 + random_below(seed, 5); count > 0; count--)
        (type == &ps1_card_type ? damage_card : damage_pak)(&harness, seed);
    return harness;
}

/* Reads the live saves that are listed as whole. */
static size_t read_whole(struct fs_harness *harness, struct save *saves)
{
    size_t count = 0;
    assert_ok(harness_list(harness, LIST_NAMES));
    struct listing listing = harness->listing;
    harness->listing = (struct listing){ 0 };
    for (size_t i = 0; i < listing.count; i++) {
        const struct entry *entry = &listing.entries[i];
        if (!entry->deleted && !entry->damaged)
            assert_ok(harness_read(harness, entry->slot, &saves[count++]));
    }
    listing_release(&listing);
    return count;
}

static bool has_payload(const struct save *saves, size_t count, const struct save *save)
{
    for (size_t i = 0; i < count; i++) {
        if (bytes_equal(buffer_bytes(&saves[i].payload), buffer_bytes(&save->payload)))
            return true;
    }
    return false;
}

static void assert_harms_no_whole_save(struct fs_harness *harness, bool repair)
{
    struct save before[STRICT_MOST_SAVES] = { 0 };
    struct save after[STRICT_MOST_SAVES] = { 0 };
    const size_t had = read_whole(harness, before);
    const enum dx_status status =
        repair ? harness_repair(harness) : harness_add_made(harness, "NEW", 2);
    assert_true(status == DX_OK || (!repair && status == DX_ERR_FULL));
    const bool deleted_namesake = lines_mention(&harness->lines, "an earlier save has its name");
    const size_t has = read_whole(harness, after);
    for (size_t i = 0; i < had; i++)
        assert_true(deleted_namesake || has_payload(after, has, &before[i]));
    for (size_t i = 0; i < STRICT_MOST_SAVES; i++) {
        save_release(&before[i]);
        save_release(&after[i]);
    }
}

static void one_repair_mends_any_damage(void **state)
{
    (void)state;
    for (uint64_t run = 1; run <= RUNS; run++) {
        uint64_t seed = run;
        struct fs_harness harness = damaged(run % 2 ? &ps1_card_type : &n64_card_type, &seed);
        if (run % 3 == 0)
            assert_harms_no_whole_save(&harness, false);
        assert_harms_no_whole_save(&harness, true);
        assert_clean(&harness);
        assert_ok(harness_repair(&harness));
        assert_int_equal(harness.plan->count, 0);
        harness_release(&harness);
    }
}

static void restore_is_exact_whatever_either_side_holds(void **state)
{
    (void)state;
    for (uint64_t run = 1; run <= RUNS / 2; run++) {
        uint64_t seed = run;
        const struct card_type *type = run % 2 ? &ps1_card_type : &n64_card_type;
        struct fs_harness harness = damaged(type, &seed);
        struct fs_harness other = damaged(type, &seed);
        if (run % 5 == 0)
            random_fill(&seed, other.image.data, other.image.size);
        struct buffer start = harness_snapshot(&harness);
        assert_ok(harness_restore(&harness, buffer_bytes(&other.image)));
        assert_ok(harness_restore(&harness, buffer_bytes(&start)));
        buffer_release(&start);
        harness_release(&other);
        harness_release(&harness);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_operations_leave_a_clean_card),
        cmocka_unit_test(one_repair_mends_any_damage),
        cmocka_unit_test(restore_is_exact_whatever_either_side_holds),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
