/* The file of settings. */
#include "support/screen_test.h"

#include "dexc/base/text.h"
#include "dexc/ui/ui.h"
#include "support/program.h"
#include "ui/action/actions.h"

static void check_usual_settings(void)
{
    struct settings settings;
    struct lines mistakes = { 0 };
    settings_load(&settings, action_table, &mistakes);
    assert_string_equal(mistakes.count > 0 ? mistakes.items[0] : "", "");
    assert_true(text_has_word("dark", settings.theme));
    assert_false(settings.on[SETTING_ANIMATION]);
    assert_ptr_equal(keymap_find(&settings.keymap, K_CTRL | 'k', false),
                     keymap_action(&settings.keymap, "copy"));
    assert_null(keymap_find(&settings.keymap, K_F0 + 5, false));
}

static void the_way_a_file_was_saved_changes_nothing(void **state)
{
    static const char *const spellings[] = {
        "[screen]\ntheme = dark\nanimation = no\n[keys]\ncopy = Ctrl-k\n",
        "\xEF\xBB\xBF[screen]\r\ntheme = dark\r\nanimation = no\r\n[keys]\r\ncopy = Ctrl-k",
        "  [screen]\r\ttheme=dark\r    animation : off\r\r  [ keys ]\r  copy = C-k\r",
        "[SCREEN]\nTHEME ＝ ＤＡＲＫ\nAnimation = No\n[Keys]\nCOPY = CTRL+K\n",
        "; caf\xE9\ntheme = \"dark\" ; night\nanimation = false # slow\n[keys]\ncopy =\240Ctrl-k\n",
    };
    (void)state;
    for (size_t i = 0; i < ARRAY_LEN(spellings); i++) {
        put_settings("settings.ini", spellings[i]);
        check_usual_settings();
    }
    uint8_t wide[256] = { 0xFF, 0xFE };
    for (size_t i = 0; spellings[0][i] != '\0'; i++)
        wide[2 + 2 * i] = (uint8_t)spellings[0][i];
    put_file(settings_path(), wide, 2 + 2 * strlen(spellings[0]));
    check_usual_settings();
}

static void each_mistake_is_named_with_its_line_and_the_rest_holds(void **state)
{
    static const char *const wanted[] = {
        "line 2: there is no theme \"neon\"", "line 3: mouse is yes or no",
        "line 4: expected [section]",         "line 5: there is no setting \"speed\"",
        "line 8: there is no key \"F13\"",    "line 9: there is no request \"fly\"",
    };
    (void)state;
    put_settings("settings.ini", "[screen]\ntheme = neon\nmouse = maybe\nnonsense\nspeed = 3\n"
                                 "animation = no\n[keys]\ncopy = F13\nfly = F5\n");
    struct settings settings;
    struct lines mistakes = { 0 };
    settings_load(&settings, action_table, &mistakes);
    require(mistakes.count == ARRAY_LEN(wanted));
    for (size_t i = 0; i < ARRAY_LEN(wanted); i++)
        assert_contains(mistakes.items[i], wanted[i]);
    assert_false(settings.on[SETTING_ANIMATION]);
    assert_ptr_equal(keymap_find(&settings.keymap, K_F0 + 5, false),
                     keymap_action(&settings.keymap, "copy"));
    lines_release(&mistakes);
}

static void storing_a_setting_keeps_the_users_other_lines(void **state)
{
    (void)state;
    put_settings("settings.ini", "; mine\n[Screen]\n  Theme = dark\n\n[keys]\ntheme = F12\n");
    assert_ok(settings_store("theme", "light", &last_error));
    assert_ok(settings_store("mouse", "no", &last_error));
    struct buffer text = get_file(settings_path());
    assert_string_equal(buffer_text(&text),
                        "; mine\n[Screen]\ntheme = light\nmouse = no\n\n[keys]\ntheme = F12\n");
    buffer_release(&text);
}

static void ports_never_to_probe_add_up_wherever_they_stand(void **state)
{
    static const char *const wanted[] = { "/dev/ttyUSB1", "2C99:0002", "ttyACM*",
                                          "/dev/serial/by-id/usb-Prusa_MK3-if00" };
    struct lines ports = { 0 };
    struct lines mistakes = { 0 };
    (void)state;
    put_settings("settings.ini", "[Ports]\r\nNever-Probe = /dev/ttyUSB1, 2C99:0002\r\n"
                                 "never_probe = printer \"ttyACM*\"\r\n[keys]\r\n"
                                 "never_probe = /dev/serial/by-id/usb-Prusa_MK3-if00\r\n");
    ui_read_never_probe(&ports, &mistakes);
    require(ports.count == ARRAY_LEN(wanted) && mistakes.count == 1);
    for (size_t i = 0; i < ARRAY_LEN(wanted); i++)
        assert_string_equal(ports.items[i], wanted[i]);
    assert_contains(mistakes.items[0], "line 3: \"printer\" is neither a port");
    lines_release(&ports);
    lines_release(&mistakes);
    assert_int_equal(dexc("devices"), 0);
    assert_contains(program_errors, "line 3");
    assert_int_equal(dexc("history"), 0);
    assert_string_equal(program_errors, "");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(the_way_a_file_was_saved_changes_nothing),
        scratch_test(each_mistake_is_named_with_its_line_and_the_rest_holds),
        scratch_test(storing_a_setting_keeps_the_users_other_lines),
        scratch_test(ports_never_to_probe_add_up_wherever_they_stand),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
