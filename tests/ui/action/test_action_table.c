/* Every row of the table of actions, and the menus, hints and key bar that are made from it. */
#include "support/unit.h"

#include "dexc/base/text.h"
#include "ui/action/actions.h"

static bool is_in_a_menu(const struct action *action)
{
    return action->group <= GROUP_OPTIONS && !action->unlisted;
}

static void no_two_actions_share_a_name_a_key_or_a_hot_key(void **state)
{
    struct keymap keymap;
    (void)state;
    keymap_reset(&keymap, action_table);
    for (const struct action *action = action_table; action->name; action++) {
        struct keymap alone = { .count = 0 };
        assert_ok(keymap_bind(&alone, action, action->keys, &last_error));
        for (size_t key = 0; key < alone.count; key++)
            assert_int_equal(keymap_key(&keymap, action, key), alone.bindings[key].key);
        assert_ptr_equal(keymap_action(&keymap, action->name), action);
        assert_true(is_in_a_menu(action) ? label_hotkey(action->label) != 0 : alone.count > 0);
        for (const struct action *other = action_table; other < action && is_in_a_menu(action);
             other++) {
            if (other->group == action->group)
                assert_int_not_equal(label_hotkey(other->label), label_hotkey(action->label));
        }
    }
}

static void every_action_is_complete(void **state)
{
    struct keymap keymap;
    (void)state;
    keymap_reset(&keymap, action_table);
    for (const struct action *action = action_table; action->name; action++) {
        const uint32_t key = keymap_key(&keymap, action, 0);
        assert_int_equal(strspn(action->name, "abcdefghijklmnopqrstuvwxyz_"), strlen(action->name));
        assert_true(action->label[0] != '\0');
        assert_int_equal(!!action->run + !!action->run_with + (action->motion != MOTION_NONE), 1);
        assert_true(action->run_with || action->argument == 0);
        assert_int_equal(action->ticked, action->run_with == do_toggle);
        assert_int_equal(action->bar != NULL, key > K_F0 && key <= K_F0 + KEYS_ON_BAR);
        assert_true(is_in_a_menu(action) || !action->after_rule);
        /* Needs are checked only in the panes. */
        assert_true(action->needs == 0 || (action->group != GROUP_VIEWER && !action->anywhere));
        assert_true(action == action_table || action->group >= action[-1].group);
    }
}

static void every_setting_has_a_name_and_an_action(void **state)
{
    struct keymap keymap;
    (void)state;
    keymap_reset(&keymap, action_table);
    for (int setting = 0; setting < SETTING_COUNT; setting++) {
        require(setting_names[setting]);
        const struct action *action = keymap_action(&keymap, setting_names[setting]);
        require(action && action->ticked);
        assert_int_equal(action->argument, setting);
    }
}

static void the_manual_names_every_action(void **state)
{
    DX_AUTO(buffer) manual = get_file(DEXC_SOURCE "/docs/keys.md");
    (void)state;
    for (const struct action *action = action_table; action->name; action++)
        assert_contains(buffer_text(&manual), phrase("`%s`", action->name).text);
}

static struct ui ui;

static int set_up(void **state)
{
    require(scratch_setup(state) == 0);
    memset(&ui, 0, sizeof ui);
    ui.loop = loop_create(LOOP_SIMULATED_TIME);
    ui.session = session_create(ui.loop, &(struct session_options){ .no_hardware = true });
    settings_load(&ui.settings, action_table, NULL);
    return 0;
}

static int tear_down(void **state)
{
    session_destroy(ui.session);
    loop_destroy(ui.loop);
    return scratch_teardown(state);
}

static void the_menus_hold_every_listed_action(void **state)
{
    struct menu *menu = &ui.screen.menu;
    int seen[MOST_BINDINGS] = { 0 };
    (void)state;
    for (int index = 0; index < MENU_COUNT; index++) {
        menu_open(menu, index, true);
        fill_menu(&ui);
        require(menu->scroll.count > 0);
        assert_true(menu->items[0].label && menu->items[menu->scroll.count - 1].label);
        for (size_t i = 0; i < menu->scroll.count; i++) {
            if (menu->items[i].label)
                seen[(const struct action *)menu->items[i].value - action_table]++;
        }
        assert_int_not_equal(label_hotkey(menu->titles[index]), 0);
        for (int other = 0; other < index; other++)
            assert_int_not_equal(label_hotkey(menu->titles[other]),
                                 label_hotkey(menu->titles[index]));
    }
    for (const struct action *action = action_table; action->name; action++) {
        const int menus = action->group == GROUP_PANE ? 2 : 1;
        assert_int_equal(seen[action - action_table], is_in_a_menu(action) ? menus : 0);
    }
}

static void a_pane_with_no_place_allows_only_options_and_quitting(void **state)
{
    (void)state;
    for (const struct action *action = action_table; action->name; action++)
        assert_int_equal(!unmet_need(action, &(struct pane){ 0 }, false),
                         action->group == GROUP_OPTIONS || action->run == do_quit);
}

/* A hint that names a key that is not there is empty. */
static void every_hint_has_its_keys_and_fits(void **state)
{
    static const struct demo demo;
    (void)state;
    for (int kind = 0; kind < 3; kind++) {
        ui.demo = kind == 1 ? &demo : NULL;
        ui.screen.viewer.open = kind == 2;
        for (ui.hint_number = 0; ui.hint_number < 20; ui.hint_number++) {
            fill_labels(&ui);
            const char *hint = ui.screen.bars.message.text.text;
            assert_in_range(text_width(hint), 1, 78);
            assert_true(hint[0] != ' ' && !strstr(hint, "  "));
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_two_actions_share_a_name_a_key_or_a_hot_key),
        cmocka_unit_test(every_action_is_complete),
        cmocka_unit_test(every_setting_has_a_name_and_an_action),
        cmocka_unit_test(the_manual_names_every_action),
        cmocka_unit_test(a_pane_with_no_place_allows_only_options_and_quitting),
        cmocka_unit_test_setup_teardown(the_menus_hold_every_listed_action, set_up, tear_down),
        cmocka_unit_test_setup_teardown(every_hint_has_its_keys_and_fits, set_up, tear_down),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
