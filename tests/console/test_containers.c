/* What must hold for every container, whatever its format. */
#include "support/format_cards.h"
#include "support/unit.h"

#include "console/n64/descriptor.h"
#include "console/ps1/descriptor.h"
#include "console/ps1/formats/crypto.h"
#include "dexc/card/format_helpers.h"
#include "dexc/console/card_file.h"

static void for_each_format(void (*check)(const struct card_format *format, uint64_t *seed))
{
    uint64_t seed = 3;
    for (size_t i = 0; card_format_at(i); i++)
        check(card_format_at(i), &seed);
}

static void round_trip(const struct card_format *format, uint64_t *seed)
{
    for (uint32_t saves = 0; saves <= 15; saves += 3) {
        struct card_image card = sample_card(seed, format->type, saves);
        for (uint32_t slot = 0; format->has_comments && slot < saves; slot++)
            buffer_printf(&card.comments[slot], "café ほし\r\n%u", random_below(seed, 1000));
        struct buffer file = encoded_card(format->name, &card);
        struct card_file read = decoded_part(&file, 0);
        assert_ptr_equal(read.card_format, format);
        assert_null(read.save_format);
        assert_int_equal(read.warnings.count + read.faults.count, 0);
        assert_buffers_equal(&read.card.frames, &card.frames);
        for (size_t slot = 0; slot < CARD_COMMENT_SLOTS; slot++)
            assert_buffers_equal(&read.card.comments[slot], &card.comments[slot]);

        struct card_image other = sample_card(seed, format->type, random_below(seed, 16));
        struct buffer changed = updated_file(&read, &other, NULL);
        struct buffer fresh = encoded_card(format->name, &other);
        assert_buffers_equal(&changed, &fresh);
        buffer_release(&fresh);
        buffer_release(&changed);
        card_image_release(&other);
        card_file_release(&read);
        buffer_release(&file);
        card_image_release(&card);
    }
}

static void every_format_round_trips(void **state)
{
    (void)state;
    for_each_format(round_trip);
}

static struct buffer sample_file(const struct card_format *format, uint64_t *seed, uint32_t saves)
{
    struct card_image card = sample_card(seed, format->type, saves);
    struct buffer file = encoded_card(format->name, &card);
    card_image_release(&card);
    return file;
}

static void keeps_junk(const struct card_format *format, uint64_t *seed)
{
    struct buffer file = sample_file(format, seed, 2);
    buffer_append(&file, "\x1A\x1A junk", 7);
    struct card_file read = decoded_part(&file, 0);
    assert_ptr_equal(read.card_format, format);
    assert_int_equal(read.faults.count, 0);
    struct buffer same = updated_file(&read, &read.card, NULL);
    assert_buffers_equal(&same, &file);
    if (format->envelope != &rzip_envelope)
        assert_true(lines_mention(&read.warnings, "7 bytes more"));
    buffer_release(&same);
    card_file_release(&read);
    buffer_release(&file);
}

static void trailing_junk_is_kept(void **state)
{
    (void)state;
    for_each_format(keeps_junk);
}

static void opens_cut_short(const struct card_format *format, uint64_t *seed)
{
    if (format->envelope == &rzip_envelope)
        return;
    const bool ps1 = format->type == &ps1_card_type;
    const size_t two_saves = format->card_at + (ps1 ? 3 * 8192 : 9 * 256);
    struct card_image card = sample_card(seed, format->type, 2);
    struct card_image fuller = sample_card(seed, format->type, 3);
    struct buffer file = encoded_card(format->name, &card);
    buffer_truncate(&file, two_saves);
    struct card_file read = decoded_part(&file, 0);
    assert_buffers_equal(&read.card.frames, &card.frames);
    assert_true(lines_mention(&read.warnings, "bytes early"));
    assert_false(lines_mention(&read.faults, "cut short"));

    struct buffer same = updated_file(&read, &card, NULL);
    struct buffer grown = updated_file(&read, &fuller, NULL);
    if (!format->must_be_whole) {
        assert_buffers_equal(&same, &file);
        assert_int_equal(grown.size, two_saves + (ps1 ? 8192 : 512));
    }
    card_file_release(&read);
    read = decoded_part(&grown, 0);
    assert_buffers_equal(&read.card.frames, &fuller.frames);
    assert_int_equal(read.faults.count, 0);
    card_file_release(&read);
    buffer_release(&same);
    buffer_release(&grown);
    buffer_release(&file);
    card_image_release(&fuller);
    card_image_release(&card);
}

static void short_files_grow_only_as_needed(void **state)
{
    (void)state;
    for_each_format(opens_cut_short);
}

static void reports_lost_end(const struct card_format *format, uint64_t *seed)
{
    if (format->envelope == &rzip_envelope)
        return;
    const bool ps1 = format->type == &ps1_card_type;
    struct buffer file = sample_file(format, seed, 2);
    buffer_truncate(&file, format->card_at + (ps1 ? 3 * 8192 : 9 * 256) - 99);
    struct card_file read = decoded_part(&file, 0);
    assert_true(lines_mention(&read.faults, ps1 ? "end of BASLUS-00002" : "end of B "));
    assert_false(lines_mention(&read.faults, ps1 ? "BASLUS-00001" : "end of A "));

    struct lines notes = { 0 };
    struct buffer mended = updated_file(&read, &read.card, &notes);
    assert_true(lines_mention(&notes, "filled with zeros"));
    card_file_release(&read);
    read = decoded_part(&mended, 0);
    assert_int_equal(read.faults.count, 0);
    card_file_release(&read);

    buffer_truncate(&file, format->card_at + 512);
    read = decoded_part(&file, 0);
    assert_true(lines_mention(&read.faults, "cut short"));
    card_file_release(&read);
    lines_release(&notes);
    buffer_release(&mended);
    buffer_release(&file);
}

static void a_save_in_the_missing_part_is_a_fault(void **state)
{
    (void)state;
    for_each_format(reports_lost_end);
}

static void opens_without_signature(const struct card_format *format, uint64_t *seed)
{
    if (format->signature.size == 0)
        return;
    struct buffer file = sample_file(format, seed, 4);
    memset(file.data, 0, format->card_at);
    struct card_file read = decoded_part(&file, 0);
    assert_ptr_equal(read.card_format, format);
    assert_true(lines_mention(&read.warnings, "header is blank"));
    struct buffer same = updated_file(&read, &read.card, NULL);
    assert_int_equal(bytes_equal(buffer_bytes(&same), buffer_bytes(&file)), read.faults.count == 0);
    buffer_release(&same);
    card_file_release(&read);
    buffer_release(&file);
}

static void blank_headers_open(void **state)
{
    (void)state;
    for_each_format(opens_without_signature);
}

static void opens_unformatted(const struct card_format *format, uint64_t *seed)
{
    if (format->signature.size == 0 && format->envelope != &mcx_envelope)
        return;
    struct card_image card = sample_card(seed, format->type, 0);
    for (int round = 0; round < 3; round++) {
        memset(card.frames.data, round == 0 ? 0 : 0xFF, card.frames.size);
        if (round == 2)
            random_fill(seed, card.frames.data, card.frames.size);
        struct buffer file = encoded_card(format->name, &card);
        struct card_file read = decoded_part(&file, 0);
        assert_ptr_equal(read.card_format, format);
        assert_buffers_equal(&read.card.frames, &card.frames);
        card_file_release(&read);
        buffer_release(&file);
    }
    card_image_release(&card);
}

static void a_signature_vouches_for_a_spoilt_card(void **state)
{
    (void)state;
    for_each_format(opens_unformatted);
}

static void refuses_misfits(const struct card_format *format, uint64_t *seed)
{
    struct buffer file = sample_file(format, seed, 1);
    struct card_file read = decoded_part(&file, 0);
    struct card_image wrong =
        sample_card(seed, format->type == &ps1_card_type ? &n64_card_type : &ps1_card_type, 1);
    struct buffer out = { 0 };
    assert_fails(card_format_encode(format, &wrong, &out, NULL, &last_error), DX_ERR_MISMATCH,
                 "PlayStation");
    assert_fails(card_file_update(&read, &wrong, &out, NULL, &last_error), DX_ERR_MISMATCH,
                 "Nintendo 64");
    wrong.type = format->type;
    buffer_truncate(&wrong.frames, 1000);
    assert_fails(card_format_encode(format, &wrong, &out, NULL, &last_error), DX_ERR_MISMATCH,
                 "1000 bytes");
    assert_fails(card_file_update(&read, &wrong, &out, NULL, &last_error), DX_ERR_MISMATCH, "1000");
    assert_int_equal(out.size, 0);
    card_file_release(&read);
    assert_fails(card_file_decode(buffer_bytes(&file), "", 4, &read, &last_error), DX_ERR_NOT_FOUND,
                 " 5");
    card_image_release(&wrong);
    buffer_release(&file);
}

static void the_wrong_card_is_refused(void **state)
{
    (void)state;
    for_each_format(refuses_misfits);
}

static void tells_of_comments(const struct card_format *format, uint64_t *seed)
{
    struct card_image card = sample_card(seed, format->type, 1);
    struct buffer file = { 0 };
    struct lines notes = { 0 };
    for (int i = 0; i < 100; i++)
        buffer_printf(&card.comments[0], "aほ");
    assert_ok(card_format_encode(format, &card, &file, &notes, &last_error));
    assert_true(lines_mention(&notes, format->has_comments ? "cut to 253" : "1 comment left out"));
    lines_release(&notes);
    buffer_release(&file);
    card_image_release(&card);
}

static void lost_comments_are_reported(void **state)
{
    (void)state;
    for_each_format(tells_of_comments);
}

static void formats_are_found_by_name_then_extension(void **state)
{
    (void)state;
    for (size_t i = 0; card_format_at(i); i++)
        assert_ptr_equal(card_format_find(NULL, card_format_at(i)->name), card_format_at(i));
    assert_string_equal(card_format_find(&ps1_card_type, "SRM")->name, "raw");
    assert_string_equal(card_format_find(&n64_card_type, "srm")->name, "srm");
    assert_string_equal(card_format_find(&n64_card_type, "rzip")->name, "rzip64");
    assert_string_equal(card_format_find(NULL, "bin")->name, "raw");
    assert_string_equal(card_format_find(NULL, "Mem")->name, "vgs");
    assert_null(card_format_find(&n64_card_type, "gme"));
    assert_null(card_format_find(NULL, ""));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_format_round_trips),
        cmocka_unit_test(trailing_junk_is_kept),
        cmocka_unit_test(short_files_grow_only_as_needed),
        cmocka_unit_test(a_save_in_the_missing_part_is_a_fault),
        cmocka_unit_test(blank_headers_open),
        cmocka_unit_test(a_signature_vouches_for_a_spoilt_card),
        cmocka_unit_test(the_wrong_card_is_refused),
        cmocka_unit_test(lost_comments_are_reported),
        cmocka_unit_test(formats_are_found_by_name_then_extension),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
