/* The bytes that go to the terminal. */
#include "support/unit.h"

#include "ui/term/renderer.h"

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
        cmocka_unit_test(only_colours_that_change_nothing_are_dropped),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
