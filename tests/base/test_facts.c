#include "dexc/base/facts.h"

#include "support/unit.h"

static void values_keep_their_types(void **state)
{
    (void)state;
    struct facts facts = { 0 };
    facts_add_flag(&facts, "locked", NULL, true);
    facts_add_number(&facts, "free", "Free", 12, " of %d", 15);
    facts_add_flag(&facts, "full", "Full", false);
    facts_add_text(NULL, "name", "Name", "nowhere");
    assert_true(facts_find(&facts, "locked")->flag);
    assert_int_equal(facts_find(&facts, "free")->number, 12);
    assert_null(facts_find(&facts, "Free"));
    assert_string_equal(fact_wording(facts_shown_at(&facts, 0)).text, "12 of 15");
    assert_string_equal(fact_wording(facts_shown_at(&facts, 1)).text, "no");
    assert_null(facts_shown_at(&facts, 2));
    facts_release(&facts);
}

static void merging_keeps_the_first_of_a_key(void **state)
{
    (void)state;
    struct facts facts = { 0 };
    struct facts more = { 0 };
    facts_add_text(&facts, "name", "Name", "first");
    facts_add_text(&more, "name", "Name", "second");
    facts_add_number(&more, "banks", "Banks", 4, NULL);
    facts_add_all(&facts, &more);
    facts_release(&more);
    assert_int_equal(facts.count, 2);
    assert_string_equal(shown_fact(&facts, "Name"), "first");
    assert_string_equal(shown_fact(&facts, "Banks"), "4");
    facts_release(&facts);
}

static void main_facts_come_by_rank_and_without_details(void **state)
{
    (void)state;
    struct facts all = { 0 };
    struct facts few = { 0 };
    facts_add_number(&all, "area", "Area", 100, " bytes");
    facts_set_detail(&all, "area", ", LBA %d", 7);
    facts_add_text(&all, "layout", "Layout", "dump");
    facts_add_text(&all, "code", "Code", "DMTJ");
    facts_mark_main(&all, "code", 1);
    facts_mark_main(&all, "absent", 2);
    facts_mark_main(&all, "area", 3);
    facts_add_main(&few, &all);
    assert_int_equal(few.count, 2);
    assert_string_equal(few.items[0].key, "code");
    assert_string_equal(shown_fact(&few, "Area"), "100 bytes");
    assert_string_equal(shown_fact(&all, "Area"), "100 bytes, LBA 7");
    facts_release(&all);
    facts_release(&few);
}

static void a_copy_of_an_incomplete_list_is_incomplete(void **state)
{
    (void)state;
    struct facts all = { 0 };
    struct facts few = { 0 };
    struct lines lines = { 0 };
    facts_add_all(&all, &(struct facts){ .failed = true });
    facts_add_main(&few, &all);
    lines_add_all(&lines, &(struct lines){ .failed = true });
    assert_true(all.failed && few.failed && lines.failed);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(values_keep_their_types),
        cmocka_unit_test(merging_keeps_the_first_of_a_key),
        cmocka_unit_test(main_facts_come_by_rank_and_without_details),
        cmocka_unit_test(a_copy_of_an_incomplete_list_is_incomplete),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
