#include "support/format_cards.h"
#include "support/unit.h"

#include "console/n64/descriptor.h"
#include "dexc/card/format_helpers.h"
#include "dexc/console/card_file.h"

static const char *const four_pak_formats[] = { "mpk4", "srm", "rzip64" };

static void files_have_the_documented_layout(void **state)
{
    struct fixture *f = *state;
    fixture_encode(f, &n64_card_type, "n64");
    assert_int_equal(f->file.size, 36928);
    assert_bytes_at(&f->file, 0, "3132332D3435362D53544400");
    assert_memory_equal(f->file.data + 0x1040, f->card.frames.data, 32768);
    fixture_encode(f, &n64_card_type, "srm");
    assert_int_equal(f->file.size, 296960);
    assert_memory_equal(f->file.data + 0x800, f->card.frames.data, 32768);
    assert_bytes_at(&f->file, 0x18820,
                    "FFFFFFFF 051A5F13 0000000000000000 FFFFFFFFFFFFFFFF FFFF 01 FF 6625 99CD");
    assert_bytes_at(&f->file, 0x18A00, "0071 0000 0000 0000 0000 0003");
}

static void each_of_four_paks_changes_alone(void **state)
{
    struct fixture *f = *state;
    for (size_t i = 0; i < ARRAY_LEN(four_pak_formats); i++) {
        struct card_image third = sample_pak(&f->seed, 5, 1);
        fixture_encode(f, &n64_card_type, four_pak_formats[i]);
        fixture_read(f, 2, four_pak_formats[i]);
        assert_int_equal(f->read.part_count, 4);
        fixture_update(f, &third);
        fixture_accept(f);
        fixture_read(f, 2, four_pak_formats[i]);
        assert_buffers_equal(&f->read.card.frames, &third.frames);
        fixture_read(f, 0, four_pak_formats[i]);
        assert_buffers_equal(&f->read.card.frames, &f->card.frames);
        assert_true(lines_mention(&f->read.warnings, "pak 3 has saves too"));
        card_image_release(&third);
    }
}

static void cartridge_data_beside_the_paks_is_kept(void **state)
{
    struct fixture *f = *state;
    fixture_encode(f, &n64_card_type, "srm");
    random_fill(&f->seed, f->file.data, 0x800);
    random_fill(&f->seed, f->file.data + 0x20800, 0x28000);
    fixture_read(f, 0, "srm");
    f->card.frames.data[0x500] ^= 1;
    fixture_update(f, &f->card);
    f->file.data[0xD00] ^= 1;
    assert_buffers_equal(&f->written, &f->file);
    memset(f->file.data + 0x800, 0, 0x20000);
    assert_refused(&f->file, DX_ERR_FORMAT, "no formatted pak");
}

static void chunks_after_a_bad_one_survive(void **state)
{
    struct fixture *f = *state;
    fixture_encode(f, &n64_card_type, "rzip64");
    f->file.data[24 + get_le32(f->file.data + 20) - 20] ^= 0x55;
    fixture_read(f, 0, "rzip64");
    assert_true(lines_mention(&f->read.faults, "compressed data is damaged"));
    assert_buffers_equal(&f->read.card.frames, &f->card.frames);
    fixture_update(f, &f->card);
    assert_int_equal(get_le32(f->written.data + 12), 296960);
}

static void a_spoilt_first_pak_hides_no_other(void **state)
{
    struct fixture *f = *state;
    fixture_encode(f, &n64_card_type, "mpk4");
    memset(f->file.data, 0, 32768);
    fixture_read(f, 1, "mpk4");
    assert_memory_equal(f->read.card.frames.data, f->file.data + 32768, 32768);
}

static void four_paks_behind_one_header(void **state)
{
    struct fixture *f = *state;
    fixture_encode(f, &n64_card_type, "n64");
    f->file.data[0x40] = 'x';
    for (int i = 0; i < 3; i++)
        buffer_append(&f->file, f->card.frames.data, 32768);
    fixture_read(f, 3, "n64");
    assert_int_equal(f->read.card.comments[0].size, 0);
    buffer_printf(&f->card.comments[0], "y");
    fixture_update(f, &f->card);
    assert_buffers_equal(&f->written, &f->file);
    assert_true(lines_mention(&f->notes, "only the first pak"));
}

static void a_stray_top_bit_in_a_comment_is_cleared(void **state)
{
    struct fixture *f = *state;
    fixture_encode(f, &n64_card_type, "n64");
    memcpy(f->file.data + 0xF40, hex("4D 43 E8 69").data, 4);
    fixture_read(f, 0, "n64");
    assert_string_equal(buffer_text(&f->read.card.comments[15]), "MChi");
}

static void swapped_paks_are_written_back_swapped(void **state)
{
    struct fixture *f = *state;
    static const char *const formats[] = { "mpk", "mpk4", "n64", "srm" };
    for (size_t i = 0; i < 2 * ARRAY_LEN(formats); i++) {
        const uint32_t word = i % 2 ? 4 : 2;
        const size_t at = card_format_find(&n64_card_type, formats[i / 2])->card_at;
        fixture_encode(f, &n64_card_type, formats[i / 2]);
        bytes_reverse_words(f->file.data + at, f->file.size - at, word);
        assert_bytes_at(&f->file, at + 0x300, word == 4 ? "4546534E" : "534E4546");
        fixture_read(f, 0, formats[i / 2]);
        assert_buffers_equal(&f->read.card.frames, &f->card.frames);
        assert_true(lines_mention(&f->read.warnings, word == 4 ? "32-bit" : "16-bit"));
        f->card.frames.data[0x500] ^= 1;
        fixture_update(f, &f->card);
        f->file.data[at + 0x500 + word - 1] ^= 1;
        assert_buffers_equal(&f->written, &f->file);
    }
}

static void an_id_block_or_an_index_is_enough(void **state)
{
    struct fixture *f = *state;
    fixture_encode(f, &n64_card_type, "mpk");
    memset(f->file.data, 0, 0x200);
    fixture_read(f, 0, "mpk");
    memset(f->file.data, 0, 0x300);
    assert_refused(&f->file, DX_ERR_FORMAT, "SRAM");
    memcpy(f->file.data + 0x38, hex("0001 01 00 0101 FEFD").data, 8);
    fixture_read(f, 0, "mpk");
    assert_int_equal(f->read.warnings.count, 0);
}

static void banks_are_told_from_separate_paks(void **state)
{
    struct fixture *f = *state;
    static const uint32_t counts[] = { 2, 4, 16, 62 };
    for (size_t i = 0; i < ARRAY_LEN(counts); i++) {
        card_image_release(&f->card);
        buffer_release(&f->file);
        f->card = sample_pak(&f->seed, counts[i] < 62 ? 2 : 0, counts[i]);
        f->file = encoded_card("mpk", &f->card);
        fixture_read(f, 0, "mpk");
        assert_buffers_equal(&f->read.card.frames, &f->card.frames);

        memset(f->file.data, 0, 256);
        fixture_read(f, 0, "mpk");
        assert_int_equal(f->read.card.frames.size, f->card.frames.size);

        memcpy(f->file.data, f->card.frames.data, 256);
        buffer_truncate(&f->file, 40000);
        fixture_read(f, 0, "mpk");
        assert_buffers_equal(&f->read.card.frames, &f->card.frames);

        buffer_truncate(&f->file, 32768);
        fixture_read(f, 0, "mpk");
        assert_int_equal(f->read.card.frames.size, 32768);
    }
    assert_fails(card_format_encode(card_format_find(&n64_card_type, "srm"), &f->card, &f->written,
                                    NULL, &last_error),
                 DX_ERR_MISMATCH, "2031616 bytes");
}

static void a_trailer_stays_until_the_notes_change(void **state)
{
    struct fixture *f = *state;
    fixture_encode(f, &n64_card_type, "mpk");
    const struct bytes trailer = hex("4D504B4D65746100 12345678 000000 01 F2 07 534645 0002 6869");
    buffer_append(&f->file, trailer.data, trailer.size);
    fixture_read(f, 0, "mpk");
    assert_int_equal(f->read.warnings.count, 0);
    assert_string_equal(buffer_text(&f->read.card.comments[1]), "hi");
    fixture_update(f, &f->read.card);
    assert_buffers_equal(&f->written, &f->file);
    assert_int_equal(f->notes.count, 0);

    memset(f->card.frames.data + 0x300, 0, 32);
    fixture_update(f, &f->card);
    assert_buffers_equal(&f->written, &f->card.frames);
    assert_true(lines_mention(&f->notes, "comments were dropped"));

    buffer_truncate(&f->file, f->file.size - 1);
    fixture_read(f, 0, "mpk");
    assert_true(lines_mention(&f->read.warnings, "cannot be read"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        fixture_test(files_have_the_documented_layout),
        fixture_test(each_of_four_paks_changes_alone),
        fixture_test(cartridge_data_beside_the_paks_is_kept),
        fixture_test(chunks_after_a_bad_one_survive),
        fixture_test(a_spoilt_first_pak_hides_no_other),
        fixture_test(four_paks_behind_one_header),
        fixture_test(a_stray_top_bit_in_a_comment_is_cleared),
        fixture_test(swapped_paks_are_written_back_swapped),
        fixture_test(an_id_block_or_an_index_is_enough),
        fixture_test(banks_are_told_from_separate_paks),
        fixture_test(a_trailer_stays_until_the_notes_change),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
