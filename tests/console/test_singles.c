#include "console/n64/descriptor.h"
#include "dexc/console/card_file.h"
#include "support/format_cards.h"
#include "support/unit.h"

static const char rush[] =
    "4E534645 3544 CAFE 02 00 0000 00000000 2C3C1F3C0F2B2E2C21 00000000000000";
static const char cartridge[] =
    "3BADD1E5 FADE 0005 02 00 0000 00000000 1D281D28 000000000000000000000000";
static const char *const ps1_formats[] = { "mcs", "psv", "psx", "rawsave" };

static void encode(struct fixture *f, struct save save, const char *format)
{
    save_release(&f->save);
    buffer_release(&f->file);
    f->save = save;
    f->file = encoded_save(format, &f->save);
}

static const char *file_name(const struct fixture *f, const char *format)
{
    static char name[NAME_MAX];
    save_format_file_name(save_format_find(f->save.info.type, format), &f->save.info, name,
                          sizeof name);
    return name;
}

static void assert_round_trip(struct fixture *f, const char *format)
{
    card_file_release(&f->read);
    assert_ok(
        card_file_decode(buffer_bytes(&f->file), file_name(f, format), 0, &f->read, &last_error));
    require(f->read.save_format);
    assert_string_equal(f->read.save_format->name, format);
    assert_int_equal(f->read.faults.count, 0);
    assert_int_equal(f->read.save.info.size, f->save.info.size);
    assert_string_equal(f->read.save.info.title, f->save.info.title);
    assert_memory_equal(f->read.save.info.native, f->save.info.native, SAVE_NATIVE_SIZE);
    assert_buffers_equal(&f->read.save.payload, &f->save.payload);
    assert_buffers_equal(&f->read.save.comment, &f->save.comment);
}

static void playstation_saves_round_trip_under_safe_names(void **state)
{
    struct fixture *f = *state;
    static const char *const awkward[] = { "../../etc/passwd", "-rf", "A.bin", "100%41", "end. " };
    for (uint32_t round = 0; round < 160; round++) {
        const char *format = ps1_formats[round % 4];
        char name[21] = "";
        for (uint32_t i = random_below(&f->seed, 20) + 1; i-- > 0;)
            name[i] = (char)(1 + random_below(&f->seed, 255));
        encode(f,
               sample_ps1_save(&f->seed, round / 4 < ARRAY_LEN(awkward) ? awkward[round / 4] : name,
                               1 + round % 15),
               format);
        assert_round_trip(f, format);
        assert_null(strpbrk(file_name(f, format), "/\\:<>\033\n"));
        assert_null(strchr(".-", file_name(f, format)[0]));
    }
}

static void notes_round_trip(void **state)
{
    struct fixture *f = *state;
    for (uint32_t round = 0; round < 40; round++) {
        struct save note = sample_note(&f->seed, rush, 1 + random_below(&f->seed, 123));
        for (uint32_t i = 0; round % 2 == 0 && i < round * 2; i++)
            buffer_printf(&note.comment, "ほ\n");
        encode(f, note, round % 2 ? "barenote" : "note");
        assert_round_trip(f, round % 2 ? "barenote" : "note");
    }
    assert_string_equal(file_name(f, "note"), "S.F. RUSH-NSFE.note");
}

static void headers_have_the_documented_bytes(void **state)
{
    struct fixture *f = *state;
    encode(f, sample_ps1_save(&f->seed, "BASLUS-01105SYSTEM", 2), "psv");
    assert_bytes_at(&f->file, 0, "0056535000000000");
    assert_bytes_at(&f->file, 0x38, "14000000 01000000 00400000 84000000 00020000 00");
    assert_bytes_at(&f->file, 0x5C, "00400000 03900000 4241");
    assert_string_equal(file_name(f, "psv"), "BASLUS-0110553595354454D.PSV");
    encode(f, sample_ps1_save(&f->seed, "BASCUS-94194GT", 5), "mcs");
    assert_bytes_at(&f->file, 0, "51000000 00A00000 FFFF 4241");
    assert_int_equal(bytes_xor(f->file.data, 128), 0);
    assert_string_equal(file_name(f, "ps1"), "BASCUS-94194GT.mcs");
    encode(f, sample_ps1_save(&f->seed, "BASCUS-94194GT", 1), "psx");
    assert_string_equal((const char *)f->file.data + 0x15, "GT game");
    assert_bytes_at(&f->file, 0x36, "5343");

    struct save note = sample_note(&f->seed, cartridge, 1);
    buffer_printf(&note.comment, "exactly 16 bytes");
    encode(f, note, "note");
    assert_bytes_at(&f->file, 0, "01 4D504B4E6F7465 000000 00000000 01");
    assert_bytes_at(&f->file, 32, "3BADD1E5 FADE CAFE");
}

static void short_and_long_saves_open_with_a_fault(void **state)
{
    struct fixture *f = *state;
    for (size_t i = 0; i < ARRAY_LEN(ps1_formats); i++) {
        encode(f, sample_ps1_save(&f->seed, "BASLUS-00001", 3), ps1_formats[i]);
        buffer_append(&f->file, "\r\n", 2);
        fixture_read(f, 0, ps1_formats[i]);
        assert_buffers_equal(&f->read.save.payload, &f->save.payload);
        assert_true(lines_mention(&f->read.faults, "last 2 bytes of the file"));
        buffer_truncate(&f->file, f->file.size - 9002);
        fixture_read(f, 0, ps1_formats[i]);
        assert_int_equal(f->read.save.info.size, 3 * 8192);
        assert_true(lines_mention(&f->read.faults, "last 9000 bytes of the save"));
    }
    encode(f, sample_note(&f->seed, rush, 3), "note");
    buffer_truncate(&f->file, f->file.size - 56);
    fixture_read(f, 0, "note");
    assert_int_equal(f->read.save.info.size, 768);
    assert_true(lines_mention(&f->read.faults, "200 bytes into a page"));
    buffer_truncate(&f->file, 48);
    assert_refused(&f->file, DX_ERR_DAMAGED, "cut short");
}

static void odd_headers_open(void **state)
{
    struct fixture *f = *state;
    encode(f, sample_ps1_save(&f->seed, "BASLUS-00001", 3), "mcs");
    f->file.data[0] = 0xA1;
    put_le32(f->file.data + 4, 8192);
    fixture_read(f, 0, "mcs");
    assert_buffers_equal(&f->read.save.payload, &f->save.payload);
    assert_true(lines_mention(&f->read.faults, "wrong checksum"));
    put_le32(f->file.data + 4, 3 * 8192);
    buffer_truncate(&f->file, 128 + 8192);
    fixture_read(f, 0, "mcs");
    assert_true(lines_mention(&f->read.faults, "last 16384 bytes"));

    encode(f, sample_ps1_save(&f->seed, "BASLUS-00001", 1), "psv");
    f->file.data[0x1C] ^= 1;
    fixture_read(f, 0, "psv");
    assert_true(lines_mention(&f->read.faults, "signature is wrong"));
    f->file.data[0x3C] = 2;
    assert_refused(&f->file, DX_ERR_FORMAT, "PlayStation 2");
}

static void a_raw_save_is_named_by_its_file(void **state)
{
    struct fixture *f = *state;
    static const char *const names[][2] = {
        { "saves/BASCUS-94194RT.bin", "BASCUS-94194RT" },
        { "BASLUS-00001DATA.SAV", "BASLUS-00001DATA.SAV" },
        { "BISLPS-00040%3CTEKKEN%3E", "BISLPS-00040<TEKKEN>" },
        { "my favourite save of them all", "my favourite save of" },
    };
    encode(f, sample_ps1_save(&f->seed, "", 1), "rawsave");
    memcpy(f->file.data, hex("43 00").data, 2);
    for (size_t i = 0; i < ARRAY_LEN(names); i++) {
        card_file_release(&f->read);
        assert_ok(card_file_decode(buffer_bytes(&f->file), names[i][0], 0, &f->read, &last_error));
        assert_string_equal(f->read.save.info.name, names[i][1]);
        assert_int_equal(f->read.faults.count, i == 3);
    }
}

static void a_version_0_note_has_a_latin_1_comment(void **state)
{
    struct fixture *f = *state;
    struct save note = sample_note(&f->seed, rush, 2);
    buffer_printf(&note.comment, "%256s", "");
    encode(f, note, "note");
    memcpy(f->file.data + 15, hex("00 63 61 66 E9 00").data, 6);
    f->file.data[0] = 0;
    fixture_read(f, 0, "note");
    assert_string_equal(buffer_text(&f->read.save.comment), "café");
    assert_buffers_equal(&f->read.save.payload, &f->save.payload);
    f->file.data[0] = 2;
    assert_refused(&f->file, DX_ERR_UNSUPPORTED, "version 2");
}

static void cartridge_notes_export_as_eeprom(void **state)
{
    struct fixture *f = *state;
    for (uint32_t pages = 1; pages <= 8; pages++) {
        encode(f, sample_note(&f->seed, cartridge, pages), "eep");
        assert_int_equal(f->file.size, pages <= 2 ? 512 : 2048);
        assert_memory_equal(f->file.data, f->save.payload.data, f->save.info.size);
        assert_true(
            bytes_all(f->file.data + f->save.info.size, f->file.size - f->save.info.size, 0));
    }
    assert_string_equal(save_format_default(&f->save.info)->name, "note");
    assert_string_equal(file_name(f, "eep"), "DODO.eep");
    encode(f, sample_note(&f->seed, rush, 2), "rawnote");
    assert_buffers_equal(&f->file, &f->save.payload);
    assert_fails(
        save_format_find(&n64_save_type, "eep")->encode(&f->save, &f->written, &last_error),
        DX_ERR_MISMATCH, "not a copy of a cartridge");
}

static void only_a_whole_save_of_the_right_console_is_written(void **state)
{
    struct fixture *f = *state;
    encode(f, sample_ps1_save(&f->seed, "BASLUS-00001", 1), "payload");
    assert_buffers_equal(&f->file, &f->save.payload);
    assert_fails(save_format_find(NULL, "note")->encode(&f->save, &f->written, &last_error),
                 DX_ERR_MISMATCH, "Nintendo 64");
    buffer_truncate(&f->save.payload, 100);
    assert_fails(save_format_default(&f->save.info)->encode(&f->save, &f->written, &last_error),
                 DX_ERR_DAMAGED, "100 of the 8192");
    for (size_t i = 0; save_format_at(i); i++) {
        const struct save_format *row = save_format_at(i);
        assert_ptr_equal(save_format_find(row->type, row->name), row);
    }
}

static void formats_with_least_to_know_them_by_come_last(void **state)
{
    (void)state;
    struct buffer names = { 0 };
    for (size_t i = 0; save_format_at(i); i++)
        buffer_printf(&names, "%s ", save_format_at(i)->name);
    assert_string_equal(
        buffer_text(&names),
        "mcs psv note barenote psx rawsave eep rawnote payload sta eep sra fla ares mpk file png ");
    buffer_release(&names);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(formats_with_least_to_know_them_by_come_last),
        fixture_test(playstation_saves_round_trip_under_safe_names),
        fixture_test(notes_round_trip),
        fixture_test(headers_have_the_documented_bytes),
        fixture_test(short_and_long_saves_open_with_a_fault),
        fixture_test(odd_headers_open),
        fixture_test(a_raw_save_is_named_by_its_file),
        fixture_test(a_version_0_note_has_a_latin_1_comment),
        fixture_test(cartridge_notes_export_as_eeprom),
        fixture_test(only_a_whole_save_of_the_right_console_is_written),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
