/* The backups of ruined cards go back, and a backup that lacks something says so. */
#include <string.h>
#include <unistd.h>

#include "console/n64/descriptor.h"
#include "console/ps1/descriptor.h"
#include "dexc/base/text.h"
#include "dexc/card/format_helpers.h"
#include "support/jobs.h"

static const struct card_type *const types[] = { &ps1_card_type, &n64_card_type };

static const struct ruin {
    int fill;           /* a byte, or -1 for noise */
    struct bytes start; /* overwrites the beginning */
    size_t shift;       /* if set, a sound card begins there */
} ruins[] = {
    { .fill = 0x00 },
    { .fill = 0xFF },
    { .fill = -1 },
    { .fill = -1, .start = DEXDRIVE_SIGNATURE },
    { .fill = -1, .start = SIGNATURE("VgsM") },
    { .fill = -1, .start = SIGNATURE("\0VSP") },
    { .fill = -1, .start = SIGNATURE("#RZIPv\1#") },
    { .fill = -1, .start = SIGNATURE("SC\x11\x04\0") },
    { .fill = -1, .start = SIGNATURE("PK\3\4") },
    { .fill = 0x00, .shift = 0x800 },
    { .fill = 0x00, .start = DEXDRIVE_SIGNATURE, .shift = 0xF40 },
    { .fill = 0x00, .start = DEXDRIVE_SIGNATURE, .shift = 0x1040 },
};

static void put_ruin(const char *path, const struct card_type *type, const struct ruin *ruin)
{
    uint64_t seed = 1;
    put_card(path, type, "LOST:2");
    struct buffer card = get_file(path);
    const size_t filled = ruin->shift > 0 ? ruin->shift : card.size;
    memmove(card.data + ruin->shift, card.data, card.size - ruin->shift);
    memset(card.data, ruin->fill, filled);
    if (ruin->fill < 0)
        random_fill(&seed, card.data, filled);
    if (ruin->start.size > 0)
        memcpy(card.data, ruin->start.data, ruin->start.size);
    put_file(path, card.data, card.size);
    buffer_release(&card);
}

static enum dx_status restore(const char *from, const char *to, bool raw)
{
    the_jobs.answer = ANSWER_NO; /* to the offer of a repair */
    return DO(.kind = JOB_RESTORE, .store = AT(to), .restore = { .source = AT(from), .raw = raw },
              .confirmed = true);
}

static void start_again(void)
{
    jobs_end(&the_jobs);
    jobs_start(&the_jobs);
}

static void go_back(const struct card_type *type, const struct ruin *ruin)
{
    char backup[16];
    char drive[32];
    text_format(backup, sizeof backup, "out.%s", type->backup_extension);
    text_format(drive, sizeof drive, "sim:%s:card", type->key);
    put_ruin("ruin", type, ruin);
    copy_file("ruin", "card");
    assert_ok(DO(.kind = JOB_BACKUP, .store = AT(drive), .backup.path = backup, .confirmed = true));
    start_again();

    put_card("good", type, "GOOD:1");
    copy_file("good", "card");
    copy_file("good", "image");
    assert_ok(restore(backup, drive, false));
    assert_true(lines_mention(&the_jobs.result->warnings, "to be written raw"));
    assert_files_equal("card", "ruin");
    assert_ok(restore(backup, "image", false));
    assert_files_equal("image", "ruin");
    start_again();

    assert_ok(DO(.kind = JOB_UNDO, .store = AT("image"), .confirmed = true));
    assert_files_equal("image", "good");
    start_again();
}

static void a_ruin_goes_back_byte_for_byte(void **state)
{
    (void)state;
    for (size_t i = 0; i < ARRAY_LEN(types) * ARRAY_LEN(ruins); i++)
        go_back(types[i / ARRAY_LEN(ruins)], &ruins[i % ARRAY_LEN(ruins)]);
}

static void a_ruined_card_goes_back_from_every_format(void **state)
{
    (void)state;
    put_ruin("ruin", &ps1_card_type, &(struct ruin){ .shift = 0x80 });
    for (size_t i = 0; i < ps1_card_type.format_count; i++) {
        assert_ok(DO(.kind = JOB_BACKUP, .store = AT("sim:ps1:ruin"), .confirmed = true,
                     .backup = { .path = "out.srm", .format = ps1_card_type.formats[i].name }));
        put_card("card", &ps1_card_type, "GOOD:1");
        assert_ok(restore("out.srm", "sim:ps1:card", false));
        assert_files_equal("card", "ruin");
        start_again();
    }
}

static void what_belongs_elsewhere_is_refused(void **state)
{
    static const char *const names[] = { "a.sra", "b.SRM", "c.sav", "d.ram" };
    (void)state;
    put_card("pak", &n64_card_type, "NOTE:1");
    put_card("card", &ps1_card_type, "FOUR:4");
    for (size_t i = 0; i < ARRAY_LEN(names); i++) {
        put_ruin(names[i], &n64_card_type, &ruins[i * 3]);
        assert_fails(restore(names[i], "pak", false), DX_ERR_FORMAT, "named as a cartridge's");
    }
    put_ruin("game.fla", &ps1_card_type, &ruins[2]);
    assert_fails(restore("game.fla", "card", false), DX_ERR_FORMAT, "named as a cartridge's");
    assert_fails(restore("a.sra", "card", false), DX_ERR_FORMAT, "a.sra: not a memory card");

    assert_ok(DO(.kind = JOB_CONVERT, .store = AT("pak"), .convert = { "four", "mpk4" }));
    assert_fails(restore("four", "card", false), DX_ERR_MISMATCH, "is a Nintendo 64 pak");
    assert_ok(DO(.kind = JOB_COPY, .store = AT("card"), .copy.path = "FOUR"));
    assert_fails(restore("FOUR", "pak", false), DX_ERR_MISMATCH, "is a single save");
    copy_file("card", "short.mpk");
    require(truncate("short.mpk", 32768) == 0);
    assert_fails(restore("short.mpk", "pak", false), DX_ERR_MISMATCH, "is a PlayStation card");
    assert_fails(restore("card", "pak", true), DX_ERR_MISMATCH, "exactly the size");
    assert_card_holds("pak", &n64_card_type, "NOTE:1");
    assert_card_holds("card", &ps1_card_type, "FOUR:4");

    /* Two letters do not make a PlayStation card. */
    static const uint8_t ruin[32768] = "MC";
    put_file("ruin.mpk", ruin, sizeof ruin);
    copy_file("pak", "second");
    assert_ok(restore("ruin.mpk", "second", false));
    assert_files_equal("second", "ruin.mpk");

    assert_ok(restore("short.mpk", "sim:n64:pak", true));
    assert_files_equal("pak", "short.mpk");
}

static void put_swapped(const char *path, size_t from, size_t size)
{
    struct buffer pak = get_file("sound");
    bytes_reverse_words(pak.data + from, size, 2);
    put_file(path, pak.data, pak.size);
    buffer_release(&pak);
}

static void only_a_sound_id_block_shows_a_pak_to_be_byte_swapped(void **state)
{
    (void)state;
    put_card("sound", &n64_card_type, "NOTE:1");
    put_card("pak", &n64_card_type, "");
    put_swapped("index.mpk", 0x100, 0x200);
    assert_ok(restore("index.mpk", "sim:n64:pak", false));
    assert_files_equal("pak", "index.mpk");

    put_swapped("whole.mpk", 0, 32768);
    assert_ok(restore("whole.mpk", "sim:n64:pak", false));
    assert_true(lines_mention(&the_jobs.result->warnings, "--raw"));
    assert_files_equal("pak", "sound");
    assert_ok(restore("whole.mpk", "sim:n64:pak", true));
    assert_files_equal("pak", "whole.mpk");
}

static void a_ruined_pak_does_not_open_as_a_shifted_one(void **state)
{
    (void)state;
    put_card("pak", &n64_card_type, "");
    struct buffer pak = get_file("pak");
    memcpy(pak.data + 0x1140, pak.data + 0x100, 0x100);
    memset(pak.data, 0, 0x300);
    put_file("pak", pak.data, pak.size);
    buffer_release(&pak);
    assert_int_equal(DO(.kind = JOB_LIST, .store = AT("pak")), DX_ERR_FORMAT);
}

static void assert_backup_lacks(const char *place, enum backup_extent extent, const char *path,
                                const char *warning)
{
    assert_ok(DO(.kind = JOB_BACKUP, .store = AT(place), .confirmed = true,
                 .backup = { .path = path, .extent = extent }));
    assert_true(the_jobs.result->found_fault);
    assert_contains(the_jobs.result->summary, "part of");
    assert_true(lines_mention(&the_jobs.result->warnings, warning));
}

static void the_backup_of_a_file_that_is_cut_short_says_so(void **state)
{
    (void)state;
    put_card("cut", &ps1_card_type, "ONE:1 TWO:1");
    assert_ok(DO(.kind = JOB_COPY, .store = AT("cut"), .copy.path = "one.mcs", SAVES("ONE")));
    assert_ok(DO(.kind = JOB_CONVERT, .store = AT("cut"), .convert.path = "packed.rzip"));
    require(truncate("cut", 3 * (off_t)8192) == 0);
    assert_ok(DO(.kind = JOB_BACKUP, .store = AT("cut"), .backup.path = "out.mcr"));
    assert_false(the_jobs.result->found_fault);
    assert_true(lines_mention(&the_jobs.result->warnings, "no save here is affected"));

    require(truncate("cut", 20000) == 0);
    assert_backup_lacks("cut", BACKUP_WHOLE, "out.mcr", "the end of TWO is lost");
    assert_files_equal("out.mcr", "cut");
    assert_backup_lacks("cut", BACKUP_QUICK, "out.gme", "the end of TWO is lost");
    assert_backup_lacks("cut", BACKUP_RESCUE, "out.vgs", "the end of TWO is lost");
    require(truncate("one.mcs", 4000) == 0 && truncate("packed.rzip", 9000) == 0);
    assert_backup_lacks("one.mcs", BACKUP_WHOLE, "out.mcr", "cut short");
    assert_backup_lacks("packed.rzip", BACKUP_WHOLE, "out.mcr", "damaged or cut short");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        jobs_test(a_ruin_goes_back_byte_for_byte),
        jobs_test(a_ruined_card_goes_back_from_every_format),
        jobs_test(what_belongs_elsewhere_is_refused),
        jobs_test(only_a_sound_id_block_shows_a_pak_to_be_byte_swapped),
        jobs_test(a_ruined_pak_does_not_open_as_a_shifted_one),
        jobs_test(the_backup_of_a_file_that_is_cut_short_says_so),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
