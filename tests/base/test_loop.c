#include <poll.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "dexc/base/loop.h"
#include "support/unit.h"

static struct loop *loop;
static struct event event;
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
    note(event_wait(loop, &event, SECONDS(1)) ? "r" : "t");
}

static void an_event_wakes_those_waiting_and_is_not_remembered(void **state)
{
    (void)state;
    event_raise(&event);
    assert_true(task_start(loop, wait_a_second, NULL));
    task_sleep(loop, SECONDS(2));
    assert_true(task_start(loop, wait_a_second, NULL));
    assert_true(task_start(loop, wait_a_second, NULL));
    task_sleep(loop, MILLISECONDS(10));
    event_raise(&event);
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

static void sleep_while_forbidden(void *context)
{
    (void)context;
    loop_forbid_waits(loop, true);
    task_sleep(loop, 0);
}

static void wait_outside_a_task(void)
{
    sleep_while_forbidden(NULL);
}

static void wait_in_a_task(void)
{
    if (task_start(loop, sleep_while_forbidden, NULL))
        loop_turn(loop);
}

static void turn_the_loop(void)
{
    struct timer timer = { 0 };
    timer_start(loop, &timer, 0, note, "t");
    loop_forbid_waits(loop, true);
    loop_turn(loop);
    timer_stop(&timer);
}

static void assert_aborts(void (*misuse)(void))
{
    int ends[2];
    int status = 0;
    DX_AUTO(buffer) message = { 0 };
    require(pipe(ends) == 0);
    const pid_t child = fork();
    require(child >= 0);
    if (child == 0) {
        setrlimit(RLIMIT_CORE, &(struct rlimit){ 0 });
        signal(SIGABRT, SIG_DFL);
        dup2(ends[1], STDERR_FILENO);
        misuse();
        _exit(0);
    }
    close(ends[1]);
    assert_ok(file_read_fd(ends[0], "the child", &message, &last_error));
    close(ends[0]);
    require(waitpid(child, &status, 0) == child);
    assert_true(WIFSIGNALED(status));
    assert_int_equal(WTERMSIG(status), SIGABRT);
    assert_contains(buffer_text(&message), "a wait where none is allowed");
}

static void a_forbidden_wait_aborts(void **state)
{
    (void)state;
    assert_aborts(wait_outside_a_task);
    assert_aborts(wait_in_a_task);
    assert_aborts(turn_the_loop);
}

static void waits_can_be_allowed_again(void **state)
{
    (void)state;
    loop_forbid_waits(loop, true);
    assert_true(task_start(loop, note, "a"));
    loop_forbid_waits(loop, false);
    task_sleep(loop, 1);
    assert_string_equal(order, "a");
}

#define loop_test(test) cmocka_unit_test_setup_teardown(test, start, end)

int main(void)
{
    const struct CMUnitTest tests[] = {
        loop_test(timers_fire_in_order_and_can_be_moved_or_stopped),
        loop_test(tasks_take_turns),
        loop_test(an_event_wakes_those_waiting_and_is_not_remembered),
        loop_test(a_descriptor_is_waited_for),
        loop_test(a_signal_arrives_on_the_loop_and_not_before),
        loop_test(a_forbidden_wait_aborts),
        loop_test(waits_can_be_allowed_again),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
