#include "support/format_cards.h"
#include "support/unit.h"

#include "console/ps1/descriptor.h"
#include "console/ps1/formats/crypto.h"

static void headers_have_the_documented_bytes(void **state)
{
    struct fixture *f = *state;
    fixture_encode(f, &ps1_card_type, "gme");
    assert_int_equal(f->file.size, 134976);
    assert_bytes_at(&f->file, 0, "3132332D3435362D53544400 00000000 0000010001 4D5151A0");
    assert_bytes_at(&f->file, 0x24, "A0 00FFFF");
    assert_bytes_at(&f->file, 0xF40, "4D43");
    fixture_encode(f, &ps1_card_type, "vgs");
    assert_int_equal(f->file.size, 131136);
    assert_bytes_at(&f->file, 0, "5667734D 01000000 01000000 01000000 00020000 00");
    fixture_encode(f, &ps1_card_type, "vmp");
    assert_int_equal(f->file.size, 131200);
    assert_bytes_at(&f->file, 0, "00504D56 80000000");
    fixture_encode(f, &ps1_card_type, "mcx");
    assert_int_equal(f->file.size, 131232);
    assert_bytes_at(&f->file, 0, "13045303E6F20923");
    fixture_encode(f, &ps1_card_type, "psvcard");
    assert_int_equal(f->file.size, 131328);
    fixture_encode(f, &ps1_card_type, "rzip");
    assert_bytes_at(&f->file, 0, "23525A4950760123 00000200 0000020000000000");
}

static void keys_follow_from_the_salt(void **state)
{
    (void)state;
    static const struct {
        uint8_t first, step;
        const char *key;
    } vectors[] = {
        { 0x00, 0, "71b61141282c3eb8240401760922122f7543deb5" },
        { 0x00, 1, "3c5b9c7212e35191f5f29df8473e017f624681a4" },
        { 0x3C, 1, "3a275d47594c685c532e648bc19acb49852e5363" },
    };
    for (size_t i = 0; i < ARRAY_LEN(vectors); i++) {
        uint8_t salt[SIGNING_SALT_SIZE];
        uint8_t key[SIGNING_SALT_SIZE];
        for (size_t at = 0; at < sizeof salt; at++)
            salt[at] = (uint8_t)(vectors[i].first + vectors[i].step * at);
        signing_key(salt, key);
        assert_memory_equal(key, hex(vectors[i].key).data, sizeof key);
    }
}

/* The value comes from Python's hmac module and the key for a salt of zeros. */
static void a_vmp_is_signed_over_the_whole_file(void **state)
{
    struct fixture *f = *state;
    f->card.type = &ps1_card_type;
    require(buffer_extend(&f->card.frames, 131072));
    f->file = encoded_card("vmp", &f->card);
    assert_bytes_at(&f->file, 0x20, "16ec5503555c891de195640eb6da3dbbd64dca6f");
}

static void a_wrong_signature_is_mended_with_the_same_salt(void **state)
{
    struct fixture *f = *state;
    fixture_encode(f, &ps1_card_type, "vmp");
    f->file.data[0x0C] = 0x3C;
    fixture_read(f, 0, "vmp");
    assert_true(lines_mention(&f->read.faults, "signature is wrong"));
    fixture_update(f, &f->card);
    fixture_accept(f);
    fixture_read(f, 0, "vmp");
    assert_int_equal(f->read.faults.count, 0);
    assert_bytes_at(&f->file, 0x0C, "3C");
}

static void a_wrong_mcx_hash_is_mended(void **state)
{
    struct fixture *f = *state;
    fixture_encode(f, &ps1_card_type, "mcx");
    f->file.data[f->file.size - 1] ^= 1;
    fixture_read(f, 0, "mcx");
    assert_true(lines_mention(&f->read.faults, "checksum is wrong"));
    fixture_update(f, &f->card);
    f->file.data[f->file.size - 1] ^= 1;
    assert_buffers_equal(&f->written, &f->file);
}

static void a_gme_keeps_what_a_change_does_not_concern(void **state)
{
    struct fixture *f = *state;
    fixture_encode(f, &ps1_card_type, "gme");
    memset(f->file.data + 0x0C, 0x4A, 0x34);
    memcpy(f->file.data + 0x40, hex("63 61 66 E9 00 6A 75 6E 6B").data, 9);
    memset(f->file.data + 0x140, 'x', 256);
    fixture_read(f, 0, "gme");
    assert_string_equal(buffer_text(&f->read.card.comments[0]), "café");
    assert_int_equal(f->read.card.comments[1].size, 256);

    buffer_printf(&f->card.comments[0], "café");
    buffer_printf(&f->card.comments[1], "y");
    f->card.frames.data[0x100] = 0xA1;
    fixture_update(f, &f->card);
    memset(f->file.data + 0x140, 0, 256);
    f->file.data[0x140] = 'y';
    f->file.data[0x17] = 0xA1;
    f->file.data[0xF40 + 0x100] = 0xA1;
    assert_buffers_equal(&f->written, &f->file);
}

static void a_header_alone_is_refused(void **state)
{
    struct fixture *f = *state;
    fixture_encode(f, &ps1_card_type, "gme");
    buffer_truncate(&f->file, 0xF40);
    assert_refused(&f->file, DX_ERR_DAMAGED, "cut short");
}

static void a_raw_card_opens_by_its_header_or_its_directory(void **state)
{
    struct fixture *f = *state;
    for (size_t torn = 1; torn <= 128; torn *= 2) {
        fixture_encode(f, &ps1_card_type, "raw");
        random_fill(&f->seed, f->file.data, torn);
        fixture_read(f, 0, "raw");
        assert_buffers_equal(&f->read.card.frames, &f->file);
    }
    fixture_encode(f, &ps1_card_type, "raw");
    memcpy(f->file.data, f->file.data + 128, 128);
    fixture_read(f, 0, "raw");
    fixture_encode(f, &ps1_card_type, "raw");
    random_fill(&f->seed, f->file.data + 128, 8064);
    fixture_read(f, 0, "raw");
    memset(f->file.data, 0, 128);
    assert_refused(&f->file, DX_ERR_FORMAT, "FlashRAM");
}

static void joined_pages_are_parts(void **state)
{
    struct fixture *f = *state;
    fixture_encode(f, &ps1_card_type, "raw");
    buffer_append(&f->file, f->card.frames.data, f->card.frames.size);
    fixture_read(f, 0, "raw");
    assert_true(lines_mention(&f->read.warnings, "card 2 has saves too"));
    fixture_read(f, 1, "raw");
    assert_int_equal(f->read.part_count, 2);
    f->card.frames.data[9000] ^= 1;
    fixture_update(f, &f->card);
    f->file.data[131072 + 9000] ^= 1;
    assert_buffers_equal(&f->written, &f->file);
}

static void rzip_claims_are_bounded(void **state)
{
    struct fixture *f = *state;
    fixture_encode(f, &ps1_card_type, "rzip");
    put_le32(f->file.data + 12, FILE_SIZE_LIMIT + 1);
    assert_refused(&f->file, DX_ERR_FORMAT, "256 MiB");
    put_le32(f->file.data + 12, FILE_SIZE_LIMIT);
    assert_refused(&f->file, DX_ERR_FORMAT, "too many for a card");
    put_le32(f->file.data + 12, 131072);
    f->file.data[19] = 0x80;
    assert_refused(&f->file, DX_ERR_FORMAT, "256 MiB");
    f->file.data[19] = 0;
    put_le32(f->file.data + 12, 16384);
    fixture_read(f, 0, "rzip");
    assert_true(lines_mention(&f->read.faults, "compressed data is damaged"));
    buffer_truncate(&f->file, 26);
    assert_refused(&f->file, DX_ERR_DAMAGED, "compressed data is damaged");
    buffer_truncate(&f->file, 19);
    assert_refused(&f->file, DX_ERR_DAMAGED, "header");
}

static void a_short_rzip_gives_what_it_has(void **state)
{
    struct fixture *f = *state;
    fixture_encode(f, &ps1_card_type, "rzip");
    buffer_truncate(&f->file, 12000);
    fixture_read(f, 0, "rzip");
    assert_memory_equal(f->read.card.frames.data, f->card.frames.data, 16384);
    assert_true(lines_mention(&f->read.faults, "end of BASLUS-00002"));
    fixture_update(f, &f->card);
    fixture_accept(f);
    fixture_read(f, 0, "rzip");
    assert_int_equal(f->read.faults.count, 0);
}

static void an_rzip_of_something_else_says_what(void **state)
{
    struct fixture *f = *state;
    f->card.type = &ps1_card_type;
    require(buffer_extend(&f->card.frames, 131072));
    random_fill(&f->seed, f->card.frames.data, 4096);
    f->file = encoded_card("rzip", &f->card);
    assert_refused(&f->file, DX_ERR_FORMAT, "inside this RZIP file: not a memory card");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        fixture_test(headers_have_the_documented_bytes),
        cmocka_unit_test(keys_follow_from_the_salt),
        fixture_test(a_vmp_is_signed_over_the_whole_file),
        fixture_test(a_wrong_signature_is_mended_with_the_same_salt),
        fixture_test(a_wrong_mcx_hash_is_mended),
        fixture_test(a_gme_keeps_what_a_change_does_not_concern),
        fixture_test(a_header_alone_is_refused),
        fixture_test(a_raw_card_opens_by_its_header_or_its_directory),
        fixture_test(joined_pages_are_parts),
        fixture_test(rzip_claims_are_bounded),
        fixture_test(a_short_rzip_gives_what_it_has),
        fixture_test(an_rzip_of_something_else_says_what),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
