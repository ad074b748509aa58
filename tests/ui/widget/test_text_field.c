/* Typing in a field. */
#include "support/unit.h"

#include "ui/term/key.h"
#include "ui/widget/text_field.h"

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

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_field_is_edited_by_characters_and_words),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
