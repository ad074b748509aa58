/* `dexc sim` serves each serial model on a pty, where another dexc finds it as it would a port. */
#include <signal.h>
#include <sys/wait.h>

#include "console/ps1/descriptor.h"
#include "dexc/base/text.h"
#include "support/emulator.h"
#include "support/jobs.h"

static const struct emulator_options terminal = { .width = 200 };
static struct emulator server;
static char port[64];

static void serve(const char *model, const char *file)
{
    put_card("card", &ps1_card_type, "ONE:1");
    put_card("other", &ps1_card_type, "TWO:1");
    require(emulator_start(&server, &terminal,
                           (const char *const[]){ DEXC_PROGRAM, "sim", model, file, NULL }));
    require(emulator_wait_for(&server, "/dev/pts/"));
    const char *text = emulator_text(&server);
    text_copy(port, DX_MIN(sizeof port, strcspn(text, " \n") + 1), text);
}

static void assert_ends(struct emulator *program, int status, const char *words)
{
    require(emulator_wait_for_exit(program));
    assert_contains(emulator_text(program), words);
    assert_true(WIFEXITED(program->status));
    assert_int_equal(WEXITSTATUS(program->status), status);
    emulator_stop(program);
}

static void assert_runs(const char *const *arguments, int status, const char *words)
{
    struct emulator client;
    require(emulator_start(&client, &terminal, arguments));
    assert_ends(&client, status, words);
}

#define DEXC(...) ((const char *const[]){ DEXC_PROGRAM, __VA_ARGS__, NULL })

static int teardown(void **state)
{
    kill(server.pid, SIGTERM);
    assert_ends(&server, 0, port);
    return scratch_teardown(state);
}

static void assert_serves(const char *label)
{
    assert_runs(DEXC("info", port), 0, label);
    assert_runs(DEXC("cp", "other", port), 0, "Copied");
    assert_card_holds("card", &ps1_card_type, "ONE:1 TWO:1");
}

static void a_dexdrive(void **state)
{
    (void)state;
    serve("ps1", "card,speed=0");
    assert_serves("DexDrive PS1 1.12");
}

static void a_slow_memcarduino(void **state)
{
    (void)state;
    serve("memcarduino", "card,speed=0,version=0.4");
    assert_serves("MemCARDuino 0.4");
}

static void a_fast_memcarduino_with_a_pocketstation(void **state)
{
    (void)state;
    serve("memcarduino", "card,speed=0,pocket");
    assert_serves("A01234567");
    assert_runs(DEXC("pocketstation", "bios", port, "bios.bin"), 0, "checksum");
    assert_true(file_exists("bios.bin"));
}

static void a_console_with_two_cards(void **state)
{
    char second[sizeof port + 2];
    (void)state;
    serve("cardlink", "card,speed=0,slot2=other");
    text_format(second, sizeof second, "%s#2", port);
    assert_runs(DEXC("ls", second), 0, "TWO");
    assert_runs(DEXC("cp", port, second), 0, "Copied");
    assert_card_holds("other", &ps1_card_type, "TWO:1 ONE:1");
}

static void a_usb_model_is_refused(void **state)
{
    (void)state;
    put_card("card", &ps1_card_type, "");
    assert_runs(DEXC("sim", "ps3mca", "card"), 2, "a pty cannot carry");
}

#define served_test(test) cmocka_unit_test_setup_teardown(test, scratch_setup, teardown)

int main(void)
{
    const struct CMUnitTest tests[] = {
        served_test(a_dexdrive),
        served_test(a_slow_memcarduino),
        served_test(a_fast_memcarduino_with_a_pocketstation),
        served_test(a_console_with_two_cards),
        scratch_test(a_usb_model_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
