/* From a terminal's bytes to requests, and the bytes that go back. */
#include "support/unit.h"

#include "dexc/base/text.h"
#include "ui/action/request.h"
#include "ui/term/canvas.h"
#include "ui/term/colour_filter.h"
#include "ui/term/decoder.h"
#include "ui/term/renderer.h"
#include "ui/widget/text_field.h"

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

static void no_two_requests_share_a_name_a_key_or_a_hot_key(void **state)
{
    struct keymap keymap;
    (void)state;
    keymap_reset(&keymap);
    for (size_t i = 0; request_at(i); i++) {
        const struct request *request = request_at(i);
        struct keymap alone = { .count = 0 };
        assert_ok(keymap_bind(&alone, request, request->keys, &last_error));
        for (size_t key = 0; key < alone.count; key++)
            assert_int_equal(keymap_key(&keymap, request, key), alone.bindings[key].key);
        assert_ptr_equal(request_named(request->name), request);
        const bool in_menu = request->group <= GROUP_OPTIONS && !request->unlisted;
        assert_true(in_menu ? label_hotkey(request->label) != 0 : alone.count > 0);
        for (size_t other = 0; other < i && in_menu; other++) {
            if (request_at(other)->group == request->group)
                assert_int_not_equal(label_hotkey(request_at(other)->label),
                                     label_hotkey(request->label));
        }
    }
}

static void the_manual_names_every_request(void **state)
{
    struct buffer manual = get_file(DEXC_SOURCE "/docs/keys.md");
    (void)state;
    for (size_t i = 0; request_at(i); i++) {
        char name[64];
        text_format(name, sizeof name, "`%s`", request_at(i)->name);
        assert_contains(buffer_text(&manual), name);
    }
    buffer_release(&manual);
}

static void a_field_is_edited_by_characters_and_words(void **state)
{
    static const uint32_t keys[] = { K_LEFT, K_BACKSPACE,  K_END, K_CTRL | 'w',
                                     K_HOME, K_CTRL | 'y', L'é' };
    struct text_field field = { .caret = 0 };
    (void)state;
    text_field_set(&field, "saves/ほしの");
    for (size_t i = 0; i < ARRAY_LEN(keys); i++)
        assert_true(text_field_key(&field, keys[i]));
    assert_string_equal(field.text, "ほのésaves/");
    text_field_set(&field, "old");
    text_field_key(&field, 'n');
    assert_string_equal(field.text, "n");
}

static void only_colours_that_change_nothing_are_dropped(void **state)
{
    char frame[] = "\033[37m\033[44ma\033[2;3H\033[93m\033[44mb\033[0m\033[93m\033[48;5;1mc"
                   "\033[48;5;17m\033[48;5;17md\033[48;5;1m\0338\033[48;5;1m\033[";
    (void)state;
    frame[drop_repeated_colours(frame, strlen(frame))] = '\0';
    assert_string_equal(frame, "\033[37m\033[44ma\033[2;3H\033[93mb\033[0m\033[93m\033[48;5;1mc"
                               "\033[48;5;17md\033[48;5;1m\0338\033[48;5;1m\033[");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_terminal_is_understood_however_its_bytes_are_split),
        cmocka_unit_test(both_kinds_of_mouse_report_give_a_place),
        cmocka_unit_test(terminfo_decides_what_a_function_key_is),
        cmocka_unit_test(unknown_sequences_are_swallowed_whole),
        cmocka_unit_test(any_bytes_are_used_up),
        cmocka_unit_test(no_two_requests_share_a_name_a_key_or_a_hot_key),
        cmocka_unit_test(the_manual_names_every_request),
        cmocka_unit_test(a_field_is_edited_by_characters_and_words),
        cmocka_unit_test(only_colours_that_change_nothing_are_dropped),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
