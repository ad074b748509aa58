#include <poll.h>
#include <signal.h>
#include <unistd.h>

#include "dexc/base/loop.h"
#include "support/unit.h"

static struct loop *loop;
static struct event bell;
static char order[16];

static int start(void **state)
{
    (void)state;
    loop = loop_create(LOOP_SIMULATED_TIME);
    order[0] = '\0';
    return loop ? 0 : -1;
}

static int end(void **state)
{
    (void)state;
    loop_destroy(loop);
    return 0;
}

static void note(void *letter)
{
    strncat(order, letter, 1);
}

static void timers_fire_in_order_and_can_be_moved_or_stopped(void **state)
{
    struct timer timers[4] = { { 0 } };
    (void)state;
    timer_start(loop, &timers[0], SECONDS(3), note, "a");
    timer_start(loop, &timers[1], SECONDS(1), note, "b");
    timer_start(loop, &timers[2], SECONDS(2), note, "c");
    timer_start(loop, &timers[3], SECONDS(2), note, "d");
    timer_start(loop, &timers[1], SECONDS(4), note, "b");
    timer_stop(&timers[2]);
    task_sleep(loop, SECONDS(47));
    assert_string_equal(order, "dab");
    assert_int_equal(loop_now(loop), SECONDS(47));
    assert_false(timer_running(&timers[0]));
}

static void tick_twice(void *letter)
{
    for (int i = 0; i < 2; i++) {
        task_sleep(loop, *(char *)letter == 'a' ? SECONDS(2) : SECONDS(3));
        note(letter);
    }
}

static void tasks_take_turns(void **state)
{
    (void)state;
    assert_true(task_start(loop, tick_twice, "a"));
    assert_true(task_start(loop, tick_twice, "b"));
    task_sleep(loop, SECONDS(10));
    assert_string_equal(order, "abab");
}

static void wait_a_second(void *context)
{
    (void)context;
    note(event_wait(loop, &bell, SECONDS(1)) ? "r" : "t");
}

static void an_event_wakes_those_waiting_and_is_not_remembered(void **state)
{
    (void)state;
    event_raise(&bell);
    assert_true(task_start(loop, wait_a_second, NULL));
    task_sleep(loop, SECONDS(2));
    assert_true(task_start(loop, wait_a_second, NULL));
    assert_true(task_start(loop, wait_a_second, NULL));
    task_sleep(loop, MILLISECONDS(10));
    event_raise(&bell);
    task_sleep(loop, SECONDS(2));
    assert_string_equal(order, "trr");
}

static void a_descriptor_is_waited_for(void **state)
{
    int ends[2];
    (void)state;
    require(pipe(ends) == 0);
    assert_int_equal(task_wait_fd(loop, ends[0], POLLIN, SECONDS(5)), 0);
    assert_int_equal(write(ends[1], "x", 1), 1);
    assert_int_equal(task_wait_fd(loop, ends[0], POLLIN, SECONDS(5)), POLLIN);
    assert_int_equal(loop_now(loop), SECONDS(5));
    close(ends[0]);
    close(ends[1]);
}

static void note_signal(void *letter, int number)
{
    note(number == SIGUSR1 ? letter : "?");
}

static void a_signal_arrives_on_the_loop_and_not_before(void **state)
{
    (void)state;
    assert_true(loop_catch_signal(loop, SIGUSR1, note_signal, "s"));
    raise(SIGUSR1);
    assert_string_equal(order, "");
    task_sleep(loop, 1);
    assert_string_equal(order, "s");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(timers_fire_in_order_and_can_be_moved_or_stopped, start,
                                        end),
        cmocka_unit_test_setup_teardown(tasks_take_turns, start, end),
        cmocka_unit_test_setup_teardown(an_event_wakes_those_waiting_and_is_not_remembered, start,
                                        end),
        cmocka_unit_test_setup_teardown(a_descriptor_is_waited_for, start, end),
        cmocka_unit_test_setup_teardown(a_signal_arrives_on_the_loop_and_not_before, start, end),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
