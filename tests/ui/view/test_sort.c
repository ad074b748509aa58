/* Every order in which a pane can list its entries. */
#include "support/unit.h"

#include "ui/view/sort.h"

static void every_sort_key_has_a_label_and_orders_entries(void **state)
{
    static const struct entry first = {
        .info = { .name = "a.bin", .title = "Ant", .region = "EU", .size = 1 }, .modified = 1
    };
    static const struct entry second = {
        .info = { .name = "B.MCS", .title = "bee", .region = "US", .size = 2 }, .modified = 2
    };
    (void)state;
    for (enum sort_key key = 0; key < SORT_KEYS; key++) {
        require(sort_labels[key] && sort_labels[key][0] != '\0');
        for (enum sort_key other = 0; other < key; other++)
            assert_string_not_equal(sort_labels[other], sort_labels[key]);
        for (int in_folder = 0; in_folder < 2; in_folder++) {
            const bool orders = key != SORT_NATURAL && !(in_folder && key == SORT_TITLE);
            assert_int_equal(sort_compare(key, in_folder, &first, &second) < 0, orders);
            assert_int_equal(sort_compare(key, in_folder, &second, &first) > 0, orders);
            assert_int_equal(sort_compare(key, in_folder, &first, &first), 0);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_sort_key_has_a_label_and_orders_entries),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
