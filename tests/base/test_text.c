#include "dexc/base/text.h"
#include "support/unit.h"

static const char *decoded(const char *digits, enum text_encoding encoding)
{
    static char text[64];
    text_decode(hex(digits), encoding, text, sizeof text);
    return text;
}

static void legacy_text_is_decoded_up_to_its_nul(void **state)
{
    char title[64];
    (void)state;
    text_copy(title, sizeof title,
              decoded("8140 8266 8273 8140 8287 817C 8160 8140 00 41", TEXT_CP932));
    text_normalise(title, sizeof title);
    assert_string_equal(title, "GT g-~");
    assert_string_equal(decoded("955C BF 86A5", TEXT_CP932), "表ｿ♥");
    assert_string_equal(decoded("815F 8160 8161 817C 8191 8192 81CA", TEXT_CP932), "＼～∥－￠￡￢");
    assert_string_equal(decoded("63 61 66 E9", TEXT_UTF8_OR_CP1252), "café");
    assert_string_equal(decoded("63 61 66 C3A9", TEXT_UTF8_OR_CP1252), "café");
    assert_string_equal(decoded("C9F1 D3CE", TEXT_GB2312), "神游");
}

static void what_could_steer_a_terminal_is_replaced(void **state)
{
    char text[64];
    (void)state;
    assert_string_equal(decoded("1B 5B 32 4A 0A 82", TEXT_CP932), "�[2J��");
    assert_string_equal(decoded("82 1B 41", TEXT_CP932), "��A");
    text_printable("a\x1B"
                   "b\xC2\x9B"
                   "c\xFF"
                   "d\ne",
                   text, sizeof text);
    assert_string_equal(text, "a�b�c�d e");
    assert_string_equal(decoded("E2 80 AE 61", TEXT_UTF8), "�a");
}

static void text_is_cut_only_between_characters(void **state)
{
    char text[6];
    (void)state;
    text_copy(text, sizeof text, "ほしの");
    assert_string_equal(text, "ほ");
    text_format(text, sizeof text, "ab%s", "ほし");
    assert_string_equal(text, "abほ");
    text_decode(hex("82D9 82B5"), TEXT_CP932, text, sizeof text);
    assert_string_equal(text, "ほ");
}

static void encoding_is_all_or_nothing(void **state)
{
    uint8_t out[4];
    size_t length = 0;
    (void)state;
    assert_true(text_encode("表♥", TEXT_CP932, out, sizeof out, &length));
    assert_true(bytes_equal((struct bytes){ out, length }, hex("955C 86A5")));
    assert_false(text_encode("表表表", TEXT_CP932, out, sizeof out, &length));
    assert_false(text_encode("한", TEXT_CP932, out, sizeof out, &length));
}

static void a_file_name_stays_one_harmless_component(void **state)
{
    static const char *const cases[][2] = {
        { "../../etc/passwd", "_._.._etc_passwd" },
        { "..", "__" },
        { "", "_" },
        { "-rf", "_rf" },
        { "A<B>:\"C\"\x07", "A_B___C__" },
        { "ほしのたび 1", "ほしのたび 1" },
    };
    (void)state;
    for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
        char name[64];
        text_file_name(cases[i][0], name, sizeof name);
        assert_string_equal(name, cases[i][1]);
    }
}

static void matching_ignores_case_and_width(void **state)
{
    uint32_t number = 0;
    (void)state;
    assert_true(text_matches("moon*", "ＭＯＯＮ Rally"));
    assert_false(text_matches("moon", "Moon Rally"));
    assert_true(text_contains("ガンバレ", "ｶﾞﾝ"));
    assert_int_equal(text_width("aほｿ"), 4);
    assert_true(text_has_word("mcr mcd", "MCD"));
    assert_false(text_has_word("mcr mcd", "mc"));
    assert_false(text_to_number("4294967296", &number));
    assert_false(text_to_number("-1", &number));
}

static void text_too_long_to_fold_is_matched_as_it_is(void **state)
{
    static char text[PATH_MAX + 1];
    (void)state;
    memset(text, 'A', PATH_MAX - 1);
    assert_true(text_contains(text, "aa"));
    text[PATH_MAX - 1] = 'A';
    assert_false(text_contains(text, "aa"));
    assert_true(text_contains(text, "AA"));
}

static void a_line_is_found_only_whole(void **state)
{
    DX_AUTO(lines) ports = { 0 };
    (void)state;
    lines_add(&ports, "/dev/ttyUSB10");
    assert_true(lines_have(&ports, "/dev/ttyUSB10"));
    assert_false(lines_have(&ports, "/dev/ttyUSB1"));
    assert_false(lines_have(&ports, ""));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(legacy_text_is_decoded_up_to_its_nul),
        cmocka_unit_test(what_could_steer_a_terminal_is_replaced),
        cmocka_unit_test(text_is_cut_only_between_characters),
        cmocka_unit_test(encoding_is_all_or_nothing),
        cmocka_unit_test(a_file_name_stays_one_harmless_component),
        cmocka_unit_test(matching_ignores_case_and_width),
        cmocka_unit_test(text_too_long_to_fold_is_matched_as_it_is),
        cmocka_unit_test(a_line_is_found_only_whole),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
