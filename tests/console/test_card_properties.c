/* Seeded runs of random operations on cards and paks, sound and damaged. After every single write
 * the bench has the strict reader look for a save that is neither old nor new, or is missing. */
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

static struct bench empty_card(const struct kind *kind)
{
    if (kind->banks <= 1)
        return bench_with(kind->type, 0);
    struct bench bench = { .type = kind->type };
    require(buffer_extend(&bench.image, kind->banks * 32768));
    assert_ok(bench_format(&bench));
    return bench;
}

static void assert_others_unchanged(const struct strict_card *before, const struct bench *bench,
                                    uint32_t slot)
{
    const struct strict_card after = bench_strict(bench);
    for (size_t i = 0; i < before->count; i++)
        assert_true(before->saves[i].slot == slot || strict_lists(&after, &before->saves[i]));
}

static void add_one(struct bench *bench, const char *name, uint32_t units, uint64_t seed)
{
    const struct strict_card before = bench_strict(bench);
    struct save save = made_save(bench->type, name, units, seed);
    uint32_t room = bench->listing.free_units;
    uint32_t replaced = 0;
    for (size_t i = 0; i < bench->listing.count; i++) {
        const struct entry *entry = &bench->listing.entries[i];
        if (!entry->deleted && strcmp(entry->info.name, name) == 0) {
            replaced = entry->slot;
            room += entry->units;
        }
    }
    const bool fits = units <= room && (replaced != 0 || before.count < STRICT_MOST_SAVES);
    assert_int_equal(bench_add(bench, &save, true), fits ? DX_OK : DX_ERR_FULL);
    const struct strict_card after = bench_strict(bench);
    assert_int_equal(strict_holds(&after, &save), fits);
    assert_others_unchanged(&before, bench, fits ? replaced : 0);
    save_release(&save);
}

/* Whatever undelete brings back must have been on the card before, byte for byte. */
struct past {
    uint64_t hashes[1024];
    size_t count;
};

static bool remember(struct past *past, const struct bench *bench)
{
    const struct strict_card card = bench_strict(bench);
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

static void change_at_random(const struct kind *kind, struct bench *bench, struct past *past,
                             uint64_t *seed)
{
    char name[8];
    text_format(name, sizeof name, "S%u", random_below(seed, kind->names));
    assert_ok(bench_list(bench, LIST_NAMES));
    if (bench->listing.count == 0 || random_below(seed, 2) == 0) {
        const uint32_t units = 1 + random_below(seed, kind->most_units);
        add_one(bench, name, units, random_below(seed, UINT32_MAX));
        remember(past, bench);
        return;
    }
    const struct strict_card before = bench_strict(bench);
    const struct entry entry =
        bench->listing.entries[random_below(seed, (uint32_t)bench->listing.count)];
    enum dx_status status;
    if (random_below(seed, 4) == 0)
        status = bench_edit(bench, entry.slot, name, NULL);
    else if (entry.deleted)
        status = bench_undelete(bench, entry.slot);
    else
        status = bench_remove(bench, entry.slot);
    assert_true(status == DX_OK || status == DX_ERR_EXISTS);
    assert_others_unchanged(&before, bench, entry.slot);
    assert_true(remember(past, bench));
}

static void random_operations_leave_a_clean_card(void **state)
{
    (void)state;
    for (const struct kind *kind = kinds; kind != kinds + ARRAY_LEN(kinds); kind++) {
        for (uint64_t run = 1; run <= kind->runs; run++) {
            uint64_t seed = run;
            struct past past = { 0 };
            struct bench bench = empty_card(kind);
            struct buffer earlier = bench_snapshot(&bench);
            if (kind->type == &ps1_card_type && run % 2 == 0)
                card_replace_frame(&bench, 2, 64 + random_below(&seed, 256));
            for (int step = 1; step <= 48; step++) {
                change_at_random(kind, &bench, &past, &seed);
                assert_clean(&bench);
                if (random_below(&seed, 8) != 0)
                    continue;
                struct buffer now = bench_snapshot(&bench);
                assert_ok(bench_restore(&bench, buffer_bytes(&earlier)));
                assert_ok(bench_restore(&bench, buffer_bytes(&now)));
                buffer_release(&earlier);
                earlier = now;
            }
            assert_ok(bench_format(&bench));
            assert_clean(&bench);
            assert_int_equal(bench.listing.free_units, bench.listing.total_units);
            buffer_release(&earlier);
            bench_release(&bench);
        }
    }
}

static void damage_card(struct bench *bench, uint64_t *seed)
{
    static const uint8_t states[] = { 0x51, 0x52, 0x53, 0xA0, 0xA1, 0xA2, 0xA3, 0x00 };
    const uint32_t slot = 1 + random_below(seed, 15);
    uint8_t *frame = bench_frame(bench, slot);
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
    card_poke(bench, slot, 126, "00");
}

static void damage_pak(struct bench *bench, uint64_t *seed)
{
    uint8_t *entry = pak_entry(bench, 1 + random_below(seed, 6));
    switch (random_below(seed, 7)) {
    case 0:
        random_fill(seed, bench_frame(bench, 1 + random_below(seed, 4)) + random_below(seed, 64),
                    8);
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
        pak_poke_link(bench, page, (uint16_t)random_below(seed, 24));
    }
    }
}

static struct bench damaged(const struct card_type *type, uint64_t *seed)
{
    struct bench bench = bench_with(type, 3, 1, 3, 2, 2);
    for (uint32_t count = 1 + random_below(seed, 5); count > 0; count--)
        (type == &ps1_card_type ? damage_card : damage_pak)(&bench, seed);
    return bench;
}

/* Reads the live saves that are listed as whole. */
static size_t read_whole(struct bench *bench, struct save *saves)
{
    size_t count = 0;
    assert_ok(bench_list(bench, LIST_NAMES));
    struct listing listing = bench->listing;
    bench->listing = (struct listing){ 0 };
    for (size_t i = 0; i < listing.count; i++) {
        const struct entry *entry = &listing.entries[i];
        if (!entry->deleted && !entry->damaged)
            assert_ok(bench_read(bench, entry->slot, &saves[count++]));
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

static void assert_harms_no_whole_save(struct bench *bench, bool repair)
{
    struct save before[STRICT_MOST_SAVES] = { 0 };
    struct save after[STRICT_MOST_SAVES] = { 0 };
    const size_t had = read_whole(bench, before);
    const enum dx_status status = repair ? bench_repair(bench) : bench_add_made(bench, "NEW", 2);
    assert_true(status == DX_OK || (!repair && status == DX_ERR_FULL));
    const bool deleted_namesake = lines_mention(&bench->lines, "an earlier save has its name");
    const size_t has = read_whole(bench, after);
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
        struct bench bench = damaged(run % 2 ? &ps1_card_type : &n64_card_type, &seed);
        if (run % 3 == 0)
            assert_harms_no_whole_save(&bench, false);
        assert_harms_no_whole_save(&bench, true);
        assert_clean(&bench);
        assert_ok(bench_repair(&bench));
        assert_int_equal(bench.plan->count, 0);
        bench_release(&bench);
    }
}

static void restore_is_exact_whatever_either_side_holds(void **state)
{
    (void)state;
    for (uint64_t run = 1; run <= RUNS / 2; run++) {
        uint64_t seed = run;
        const struct card_type *type = run % 2 ? &ps1_card_type : &n64_card_type;
        struct bench bench = damaged(type, &seed);
        struct bench other = damaged(type, &seed);
        if (run % 5 == 0)
            random_fill(&seed, other.image.data, other.image.size);
        struct buffer start = bench_snapshot(&bench);
        assert_ok(bench_restore(&bench, buffer_bytes(&other.image)));
        assert_ok(bench_restore(&bench, buffer_bytes(&start)));
        buffer_release(&start);
        bench_release(&other);
        bench_release(&bench);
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
