/* From a terminal's bytes to keys, and their names. */
#include "support/unit.h"

#include "ui/term/decoder.h"
#include "ui/term/renderer.h"

static const struct key_table no_keys;

static struct bytes bytes_of(const char *text, size_t length)
{
    return (struct bytes){ (const uint8_t *)text, length };
}

static void every_terminal_is_understood_however_its_bytes_are_split(void **state)
{
    static const char *const cases[][2] = {
        { "\033OP", "F1" },
        { "\033[11~", "F1" },
        { "\033[[A", "F1" },
        { "\033[[E", "F5" },
        { "\033[15~", "F5" },
        { "\033Ot", "F5" },
        { "\0335", "F5" },
        { "\0330", "F10" },
        { "\033[21~", "F10" },
        { "\033[1;2Q", "Shift-F2" },
        { "\033O2Q", "Shift-F2" },
        { "\033[26~", "Shift-F4" },
        { "\033[28~", "Shift-F5" },
        { "\033[23$", "Shift-F11" },
        { "\033[A", "Up" },
        { "\033OB", "Down" },
        { "\033[1;2B", "Shift-Down" },
        { "\033[1~", "Home" },
        { "\033[7~", "Home" },
        { "\033OH", "Home" },
        { "\033[4~", "End" },
        { "\033[5;5~", "Ctrl-PgUp" },
        { "\033[5^", "Ctrl-PgUp" },
        { "\033[Z", "Shift-Tab" },
        { "\033Ok", "+" },
        { "\033z", "Alt-z" },
        { "\033\033", "Esc" },
        { "\b", "Backspace" },
        { "\177", "Backspace" },
        { "\r", "Enter" },
        { "\023", "Ctrl-s" },
        { "\034", "Ctrl-\\" },
        { "ほ", "ほ" },
        { "ĉ", "ĉ" },
    };
    (void)state;
    for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
        const size_t length = strlen(cases[i][0]);
        struct input input;
        for (size_t part = 0; part < length; part++)
            assert_int_equal(decode_input(&no_keys, bytes_of(cases[i][0], part), false, &input), 0);
        assert_int_equal(decode_input(&no_keys, bytes_of(cases[i][0], length), false, &input),
                         length);
        char name[KEY_NAME_SIZE];
        key_name(input.key, name);
        assert_string_equal(name, cases[i][1]);
        assert_int_equal(key_parse(name), input.key);
    }
}

static void terminfo_decides_what_a_function_key_is(void **state)
{
    static const char *const cases[][4] = {
        { "linux", "\033[26~", "Shift-F2", "" },
        { "linux", "\033[31~", "Shift-F5", "" },
        { "linux", "\033[34~", "Shift-F8", "" },
        { "linux", "\033[24~", "F12", "" },
        { "putty-256color", "\033[24~", "F12", "Shift-F2" },
        { "putty-256color", "\033[28~", "Shift-F5", "" },
        { "putty-256color", "\033[29~", "Shift-F6", "" },
        { "putty-256color", "\033[32~", "Shift-F8", "" },
        { "putty-sco", "\033[Q", "F5", "" },
        { "putty-sco", "\033[c", "Shift-F5", "" },
        { "rxvt", "\033[31~", "Shift-F7", "" },
        { "rxvt", "\033[24$", "Shift-F12", "" },
        { "rxvt", "\033[11^", "Ctrl-F1", "" },
        { "xterm", "\033[15;2~", "Shift-F5", "" },
        { "xterm", "\033[24~", "F12", "" },
        { "xterm", "\033[32~", "Shift-F8", "" },
    };
    (void)state;
    for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
        const size_t length = strlen(cases[i][1]);
        struct renderer *renderer = NULL;
        struct key_table table;
        struct input input;
        setenv("TERM", cases[i][0], 1);
        assert_ok(renderer_create(&renderer, &last_error));
        key_table_fill(&table, renderer_capability);
        renderer_destroy(renderer);
        for (size_t part = 0; part < length; part++)
            assert_int_equal(decode_input(&table, bytes_of(cases[i][1], part), false, &input), 0);
        assert_int_equal(decode_input(&table, bytes_of(cases[i][1], length), false, &input),
                         length);
        assert_int_equal(input.key, key_parse(cases[i][2]));
        assert_int_equal(input.alternative, key_parse(cases[i][3]));
    }
}

static void both_kinds_of_mouse_report_give_a_place(void **state)
{
    static const char *const reports[] = { "\033[<0;12;5M", "\033[M ,%" };
    (void)state;
    for (size_t i = 0; i < ARRAY_LEN(reports); i++) {
        struct input input;
        assert_int_equal(
            decode_input(&no_keys, bytes_of(reports[i], strlen(reports[i])), false, &input),
            strlen(reports[i]));
        assert_int_equal(input.key, K_CLICK);
        assert_int_equal(input.x, 11);
        assert_int_equal(input.y, 4);
    }
}

static void unknown_sequences_are_swallowed_whole(void **state)
{
    static const char *const sequences[] = { "\033[?1;2c", "\033[99~", "\033[<0;1;1m", "\033[I" };
    (void)state;
    for (size_t i = 0; i < ARRAY_LEN(sequences); i++) {
        struct input input;
        const size_t length = strlen(sequences[i]);
        assert_int_equal(decode_input(&no_keys, bytes_of(sequences[i], length), false, &input),
                         length);
        assert_int_equal(input.key, K_NONE);
    }
}

static void any_bytes_are_used_up(void **state)
{
    static const char alphabet[] = "\033\033\033[[O<;19~MAm\xE3\x81\xFF";
    uint64_t seed = 5;
    (void)state;
    for (int round = 0; round < 20000; round++) {
        char noise[8];
        const size_t length = 1 + random_below(&seed, sizeof noise);
        for (size_t i = 0; i < length; i++)
            noise[i] = alphabet[random_below(&seed, sizeof alphabet)];
        struct input input;
        assert_in_range(decode_input(&no_keys, bytes_of(noise, length), true, &input), 1, length);
    }
}

static void every_key_has_a_name_that_reads_back(void **state)
{
    static const uint32_t modifiers[] = { 0, K_SHIFT, K_ALT, K_CTRL, K_AFTER_CTRL_X };
    (void)state;
    for (uint32_t key = K_ESCAPE; key <= K_F0 + FUNCTION_KEYS; key++) {
        for (size_t i = 0; i < ARRAY_LEN(modifiers) && !key_is_mouse(key) && key != K_F0; i++) {
            char name[KEY_NAME_SIZE];
            key_name(key | modifiers[i], name);
            assert_int_equal(key_parse(name), key | modifiers[i]);
        }
    }
    for (uint32_t key = ' '; key <= '~'; key++) {
        char name[KEY_NAME_SIZE];
        key_name(key, name);
        assert_int_equal(key_parse(name), key);
        assert_null(strpbrk(name, " ,;#"));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_terminal_is_understood_however_its_bytes_are_split),
        cmocka_unit_test(both_kinds_of_mouse_report_give_a_place),
        cmocka_unit_test(terminfo_decides_what_a_function_key_is),
        cmocka_unit_test(unknown_sequences_are_swallowed_whole),
        cmocka_unit_test(any_bytes_are_used_up),
        cmocka_unit_test(every_key_has_a_name_that_reads_back),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
