#include "console/file_kind.h"
#include "dexc/card/format_helpers.h"
#include "support/format_cards.h"
#include "support/unit.h"

static const size_t card_sizes[] = { 8192, 8246, 8320, 32768, 36928, 131072, 131328, 134976 };

static void make_noise(struct fixture *f, size_t size)
{
    buffer_truncate(&f->file, 0);
    require(buffer_extend(&f->file, size));
    random_fill(&f->seed, f->file.data, size);
}

static void signatures_are_named_at_any_size(void **state)
{
    struct fixture *f = *state;
    static const char *const kinds[][2] = {
        { "80371240", "Nintendo 64 ROM" },
        { "37804012", "Nintendo 64 ROM" },
        { "40123780", "Nintendo 64 ROM" },
        { "504B0304", "ZIP" },
        { "377ABCAF271C", "7z" },
        { "526172211A07", "RAR" },
        { "1F8B08", "gzip" },
        { "FD377A585A00", "xz" },
        { "89504E47", "PNG" },
        { "FFD8FFE0", "JPEG" },
        { "474946383961", "GIF" },
        { "4D436F6D70724844", "CD image" },
        { "536F6E7920505332204D656D6F7279204361726420466F726D6174", "PlayStation 2 memory card" },
    };
    for (size_t size = 0; size < ARRAY_LEN(card_sizes); size++) {
        for (size_t i = 0; i < ARRAY_LEN(kinds); i++) {
            make_noise(f, card_sizes[size]);
            memcpy(f->file.data, hex(kinds[i][0]).data, hex(kinds[i][0]).size);
            assert_refused(&f->file, DX_ERR_FORMAT, kinds[i][1]);
        }
    }
}

/* No format takes a file of that kind, and no earlier row names it. */
static void every_row_is_reachable(void **state)
{
    struct fixture *f = *state;
    const struct file_kind *kind = NULL;
    assert_non_null(file_kind_at(0));
    for (size_t i = 0; (kind = file_kind_at(i)); i++) {
        const struct bytes signature = kind->signature;
        make_noise(f, kind->at + (signature.size > 0 ? 1000 : 0));
        if (signature.size > 0)
            memcpy(f->file.data + kind->at, signature.data, signature.size);
        /* The PlayStation's PSV files have this signature too, and give their console here. */
        if (bytes_equal(signature, hex("00565350")))
            put_le32(f->file.data + 0x3C, 2);
        assert_refused(&f->file, DX_ERR_FORMAT, kind->what);
        assert_string_equal(last_error.advice, kind->advice ? kind->advice : "");
        /* Rows with the same words would hide each other from the checks above. */
        for (size_t earlier = 0; earlier < i; earlier++) {
            const struct file_kind *other = file_kind_at(earlier);
            assert_false(bytes_have(buffer_bytes(&f->file), other->at, other->signature));
            assert_false(other->signature.size == 0 && other->at == f->file.size);
        }
    }
}

static void text_is_text_however_it_starts(void **state)
{
    struct fixture *f = *state;
    static const char *const starts[] = { "MC Hammer", "SCORE", "SC\r\n", "sc\t", "Q", "PSV", "B" };
    for (size_t size = 0; size < ARRAY_LEN(card_sizes); size++) {
        for (size_t i = 0; i < ARRAY_LEN(starts); i++) {
            buffer_truncate(&f->file, 0);
            buffer_printf(&f->file, "%-*s", (int)card_sizes[size], starts[i]);
            assert_refused(&f->file, DX_ERR_FORMAT, "text");
        }
    }
    buffer_truncate(&f->file, 0);
    buffer_printf(&f->file, "\n<!DOCTYPE html><title>404</title>");
    assert_refused(&f->file, DX_ERR_FORMAT, "HTML");
    assert_contains(last_error.advice, "downloaded");
}

static void cartridge_saves_are_known_by_size(void **state)
{
    struct fixture *f = *state;
    assert_refused(&f->file, DX_ERR_FORMAT, "empty");
    require(buffer_extend(&f->file, 131072));
    assert_refused(&f->file, DX_ERR_FORMAT, "blank");
    make_noise(f, 512);
    assert_refused(&f->file, DX_ERR_FORMAT, "EEPROM");
    make_noise(f, 32768);
    assert_refused(&f->file, DX_ERR_FORMAT, "SRAM");
    make_noise(f, 131072);
    assert_refused(&f->file, DX_ERR_FORMAT, "FlashRAM");
}

static void noise_is_never_a_card(void **state)
{
    struct fixture *f = *state;
    for (size_t round = 0; round < 400; round++) {
        make_noise(f, round % 2 ? round : card_sizes[round / 2 % ARRAY_LEN(card_sizes)]);
        assert_refused(&f->file, DX_ERR_FORMAT, "not a memory card");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        fixture_test(signatures_are_named_at_any_size),
        fixture_test(every_row_is_reachable),
        fixture_test(text_is_text_however_it_starts),
        fixture_test(cartridge_saves_are_known_by_size),
        fixture_test(noise_is_never_a_card),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
